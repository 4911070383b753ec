"""Failures, warnings and thin data, on logs made by hand."""

import pytest
from fleets import CHANGES, ORDERS, STATES

DAYS = "[fleet]\nstart = 2026-01-01\nend = 2026-01-11\n"


def said(summary, text):
    return any(text in warning for warning in summary["warnings"])


def test_episodes_components_and_the_plain_rule(fleet):
    related = '[failures]\nwindow_days = 1\nrelated = { brakes = ["013*", "air"] }\n'
    fleet.configure(DAYS + 'base_state = "service"\n' + STATES + ORDERS + 'component = "part"\n' + related)
    orders = [
        ("A", -2, 1, "breakdown", "doors"),  # under way when the window opens
        *[
            ("A", 10, 11, "breakdown", "0131"),
            ("A", 10, 12, "breakdown", "Doors"),
            ("A", 12, 14, "repair", "seats"),
        ],
        *[("A", 38, 39, "breakdown", ""), ("A", 39, 40, "repair", "AIR"), ("A", 39.5, 41, "repair", "seats")],
        *[("A", 50, 55, "repair", "doors"), ("A", 70, None, "breakdown", "doors")],
    ]
    fleet.orders(orders, extra=",part")
    summary = fleet.analyse("guards", "classify")
    assert fleet.sql("""
        SELECT component, down_hours, cost, secondary_by_rule, gap_operating_hours, censored
        FROM failures ORDER BY time, component""") == [
        ("brakes", 2, 150, False, None, False),
        ("doors", 2, 150, True, 9, False),
        ("brakes", 3, 200, True, 24, False),
        ("doors", 170, 17000, False, 48, True),
    ]
    assert (summary["failures"]["count"], summary["failures"]["secondary_by_rule"]) == (4, 2)
    assert summary["failures"]["secondary_share"]["estimate"] is None


def test_two_failures_in_one_minute_keep_their_own_components(fleet):
    fleet.configure(STATES + CHANGES + 'component = "part"')
    steps = [
        ("00", "service", ""),
        ("05", "breakdown", "doors"),
        ("05", "service", ""),
        ("05", "breakdown", "engine"),
    ]
    steps.append(("07", "service", ""))
    fleet.write(
        "log.csv", "bus,time,state,part", [("A", f"2026-01-01 {hour}:00", *rest) for hour, *rest in steps]
    )
    fleet.analyse("guards", "classify")
    assert fleet.sql("SELECT component, down_hours FROM failures ORDER BY episode") == [
        ("doors", 0),
        ("engine", 2),
    ]


def test_flaws_in_the_data_are_counted_and_told(fleet):
    states = STATES.replace("[states.depot]", '[states.depot]\nnext = ["service"]')
    fleet.configure(
        DAYS.replace("01-11", "02-26")
        + states
        + CHANGES
        + ORDERS
        + "[tasks.peak]\nrequired = 19\nat = '12:00'"
    )
    days = [day for day in range(56) if day != 30]
    rows = [
        (bus, 24 * day + hour, state)
        for day in days
        for bus in range(20)
        for hour, state in ((6, "service"), (20, "depot"))
    ]
    rows += [
        (bus, 24 * day + hour, state)
        for day in days
        for bus in range(20)
        for hour, state in ((21, "repair"), (23, "depot"))
    ]
    fleet.changes([*rows, ("01", 6, "service"), (3, 11, "breakdown"), (3, 12, "service")])
    fleet.orders([(3, 10, 13, "repair"), (3, 12, 14, "repair")])
    summary = fleet.run()
    quality = summary["quality"]
    assert quality["forbidden_transitions"] == [{"from": "depot", "to": "repair", "count": 20 * 55}]
    assert [day["day"] for day in quality["thin_days"]] == ["2026-01-31"]
    assert (quality["overlaps"], quality["hidden_failure_records"]) == (1, 1)
    assert (quality["stuck_vehicles"], quality["look_alike_vehicles"]) == (["01"], ["01", "1"])
    for text in (
        "depot -> repair (1,100)",
        "2026-01-31",
        "for 1 failure record,",
        "max_hours",
        "leading zeros",
    ):
        assert said(summary, text)
    # Every repair is at night, so the binomial is wrong about noon.
    assert summary["tasks"]["peak"]["observed_probability"] == 1
    assert said(summary, "prefer the observed figure")
    assert fleet.sql("SELECT subject FROM quality_results WHERE finding = 'stuck_vehicles'") == [("01",)]


def test_window_days_and_since_see_a_change(fleet):
    scenarios = "[scenarios.shop]\nsince = 2026-01-31\n[scenarios.later]\nsince = 2027-01-01\n"
    fleet.configure(
        "[fleet]\nstart = 2026-01-01\nend = 2026-03-02\nwindow_days = 30\n" + STATES + CHANGES + scenarios
    )
    rows = []
    for day in range(60):
        for bus in range(3):
            down = (6 if day < 30 else 3) + (day + bus) % 3 - 1
            rows += [(bus, 24 * day, "service"), (bus, 24 * day + 24 - down, "breakdown")]
    fleet.changes(rows)
    summary = fleet.run()
    assert summary["observed_availability"] == pytest.approx(21 / 24)
    assert (summary["data"]["rows_used"], summary["failures"]["count"]) == (360, 90)
    shop = summary["scenarios"]["shop"]
    assert shop["availability_change"]["estimate"] == pytest.approx(3 / 24, abs=0.005)
    assert shop["exceeds_noise"]
    assert summary["scenarios"]["later"]["availability"]["estimate"] is None
    assert said(summary, "scenarios.later: since: there is no data from 2027-01-01 on")


@pytest.mark.parametrize(
    "rows",
    [
        [("A", 0, "service"), ("A", 5, "breakdown")],
        [
            ("A", 0, "service"),
            ("A", 1, "depot"),
            ("A", 2, "service"),
            ("B", 0, "repair"),
            ("B", 1, "breakdown"),
            ("B", 2, "repair"),
        ],
    ],
    ids=["never left", "two parts"],
)
def test_a_chain_with_no_long_run_gives_nulls_and_names_its_states(fleet, rows):
    fleet.configure(STATES + CHANGES + "[tasks.peak]\nrequired = 5\n[scenarios.M2]\nremove_secondary = 0.5")
    fleet.changes(rows)
    summary = fleet.run()
    assert summary["availability"]["estimate"] is None
    assert summary["observed_availability"] is not None
    assert said(summary, "breakdown")
    assert not (fleet.out / "model.toml").exists()


def test_who_counts_towards_a_task_a_group_and_a_source(fleet):
    task = "[tasks.peak]\nrequired = 3\nat = '12:00'\n"
    fleet.configure(DAYS + 'base_state = "service"\nsize = 3\n' + STATES + ORDERS + task)
    # Four ids in a fleet of three, as one bus was replaced; and one is down every noon.
    fleet.orders([("ABCD"[day % 4], 24 * day + 11, 24 * day + 13, "repair") for day in range(10)])
    assert (
        fleet.analyse("guards", "estimate", "headcount", "tasks")["tasks"]["peak"]["observed_probability"]
        == 0
    )

    roster = '[roster]\npath = "roster.csv"\nvehicle = "bus"\nstart = "from"\ngroup = "type"\n'
    fleet.configure(DAYS + 'base_state = "service"\n' + STATES + ORDERS + CHANGES + roster)
    lines = [
        ("A", "2020-01-01", "diesel"),
        ("A", "2026-09-01", "electric"),
        ("B", "", "diesel"),
        ("B", "2026-01-05", "gas"),
    ]
    fleet.write("roster.csv", "bus,from,type", lines)
    fleet.changes([("A", hours, ["service", "depot"][hours % 2]) for hours in range(100)])
    summary = fleet.run()
    assert list(summary["groups"]) == ["(none)", "diesel", "gas"]
    assert summary["quality"]["vehicles_in_several_groups"] == ["B"]
    assert said(summary, "sources[2] has no row in the last 6 days")


def test_ids_that_are_not_one_record_and_stays_of_no_time_are_told(fleet):
    fleet.configure(DAYS + 'base_state = "service"\n' + STATES + ORDERS + 'id = "no"')
    ids = [("A", 1), ("B", 1), ("A", "N/A"), ("A", "N/A"), ("A", "2.02601E+11"), ("A", "2.02601E+11")]
    fleet.orders([(bus, 24 * day, 24 * day, "repair", no) for day, (bus, no) in enumerate(ids)], extra=",no")
    summary = fleet.analyse("guards", "estimate", "classify", "quality")
    assert (summary["data"]["rows_used"], summary["quality"]["shared_ids"]) == (5, ["1"])
    assert said(summary, "different vehicles, times or components share an id (1)")
    assert said(summary, "Most stays in repair last no time")


@pytest.mark.parametrize("last_order", [(744, 744), (740, 744), (744, None)])
def test_a_log_that_ends_at_midnight_on_the_first_of_a_month_counts_its_last_failure(fleet, last_order):
    fleet.configure('[fleet]\nbase_state = "service"\n' + STATES + ORDERS)
    fleet.orders([("A", 216, 264, "breakdown"), ("A", *last_order, "breakdown")])
    summary = fleet.run()
    assert summary["data"]["end"] == "2026-02-01T00:00:00+00:00"
    assert summary["failures"]["count"] == 2


def test_a_failure_at_the_last_midnight_belongs_to_the_month_that_begins_then(fleet):
    fleet.configure('[fleet]\nbase_state = "service"\nstart = 2026-01-01\n' + STATES + ORDERS)
    in_january = [
        (f"B{n}", 24 * day + n, 24 * day + n + 4, "breakdown") for n in range(12) for day in (3, 20)
    ]
    fleet.orders([*in_january, *((f"B{n}", 744, 744, "breakdown") for n in range(12))])
    (january,) = fleet.analyse("estimate", "parts")["months"]
    assert january["mean_hours_between_failures"]["estimate"] == pytest.approx(744 / 2)


def test_before_and_after_give_no_availability_where_failures_have_no_duration(fleet):
    events = '[[sources]]\npath = "log*"\nvehicle = "bus"\ntime = "time"\nstate = "breakdown"\n'
    fleet.configure(
        f'[fleet]\nbase_state = "service"\n{STATES}{events}[scenarios.later]\nsince = 2026-01-20\n'
    )
    fleet.changes([(f"B{n % 4}", 20 * n, "") for n in range(50)])
    later = fleet.run()["scenarios"]["later"]
    unknown = [later["availability"], later["before"]["availability"], later["availability_change"]]
    assert [figure["estimate"] for figure in unknown] == [None] * 3
    assert later["warnings"] == ["since: has no figures, as most failures have no duration."]
