"""Scenarios replayed through a run and `what-if`, on a simulated depot whose true gains are simulated too."""

from dataclasses import replace

import pytest
from fleets import CHANGES, ORDERS, STATES, Fleet, at, cli

from roadcall.models import InputError, Scenario, load_model, solve
from roadcall.pipelines import what_if
from roadcall.pipelines.config import load_config
from roadcall.pipelines.report import render_report
from roadcall.sample_data.depot import Depot, simulate

DEPOT = Depot(buses=40, peak=30, bays=2, short_first=0, parts=0)
FIFTY_DAYS = '[fleet]\nbase_state = "service"\nstart = 2026-01-01\nend = 2026-02-20\n'
WORKSHOP = """
[workshop]
bays = 2
hours = "06:00-18:00"
days = ["mon", "tue", "wed", "thu", "fri"]
work = ["repair"]
queue = ["queue"]
"""
CONFIG = f"""
[fleet]
timezone = "Europe/Warsaw"
{STATES}
[states.queue]
available = false
[states.inspection]
available = false
{CHANGES}component = "component"
{WORKSHOP}
[tasks.peak]
required = 30
target = 0.95
at = "07:30"
days = ["mon", "tue", "wed", "thu", "fri"]

[scenarios.third_bay]
bays = 3
annual_cost = 1000
[scenarios.better]
remove_secondary = 0.5
scale_mean = {{ repair = 0.8 }}
[scenarios.longer_duties]
scale_mean = {{ service = 1.2 }}
"""


def depot_fleet(folder, days=140):
    fleet = Fleet(folder, CONFIG)
    simulate(DEPOT, days, seed=1).changes[["bus", "time", "state", "component"]].to_csv(
        folder / "log.csv", index=False
    )
    return fleet


@pytest.fixture(scope="module")
def depot(tmp_path_factory):
    fleet = depot_fleet(tmp_path_factory.mktemp("depot"))
    return fleet, fleet.run()


def codes(figures):
    return {finding["code"]: finding["message"] for finding in figures["findings"]}


def test_a_bay_gains_what_the_simulator_gains(depot):
    _, summary = depot
    before, after = (
        simulate(one, 1500, 2, log=False).availability for one in (DEPOT, replace(DEPOT, bays=3))
    )
    replayed = summary["scenarios"]["third_bay"]["replayed"]
    assert abs(summary["workshop"]["replay_error"]) < 0.02
    assert (
        0
        < replayed["availability_change"]["lower"]
        < after - before
        < replayed["availability_change"]["upper"]
    )
    assert replayed["net_yearly_gain"]["estimate"] == pytest.approx(
        replayed["yearly_gain"]["estimate"] - 1000
    )
    least = [
        cover["required_fleet_size"]["estimate"]
        for cover in (replayed["tasks"]["peak"], summary["tasks"]["peak"]["logged"])
    ]
    assert least[0] < least[1]


def test_the_model_has_no_figure_for_a_workshop_lever_and_its_file_still_loads(depot):
    fleet, summary = depot
    scenario = summary["scenarios"]["third_bay"]
    assert (scenario["availability_change"]["estimate"], scenario["warnings"]) == (None, [])
    assert set(solve(load_model(fleet.out / "model.toml")).scenarios) == {"better", "longer_duties"}


def test_a_lever_that_cannot_be_replayed_keeps_the_models_figures(depot):
    scenario = depot[1]["scenarios"]["longer_duties"]
    assert scenario["availability_change"]["estimate"] > 0
    assert scenario["replayed"]["withheld"] and "'service'" in codes(scenario)["not_replayed"]


def test_changes_are_ranked_in_the_summary_the_tables_and_the_report(depot):
    fleet, summary = depot
    ranked = {
        one["name"]: one["replayed"]["vehicles_gained"]["estimate"] for one in summary["ranked_changes"]
    }
    assert list(ranked.values()) == sorted(ranked.values(), reverse=True)
    assert [one["same_as"] for one in summary["ranked_changes"] if one["same_as"]] == ["One more bay"]
    assert "One more bay" not in ranked and "third_bay" in ranked
    assert ranked["One more vehicle"] == pytest.approx(1, abs=0.2)
    assert [name for (name,) in fleet.sql("SELECT change FROM latest_changes ORDER BY rank")] == list(ranked)
    assert fleet.sql("SELECT basis FROM latest_tasks WHERE scenario = 'third_bay'") == [("replay",)]
    page = render_report(summary)
    assert all(text in page for text in ("One more bay", "Waiting for a bay", "3 bays"))


def test_what_if_gives_the_figures_of_the_run(depot):
    fleet, summary = depot
    tried = what_if(Scenario(remove_secondary=0.5, scale_mean={"repair": 0.8}), fleet.out)
    assert tried["replayed"] == summary["scenarios"]["better"]["replayed"]


def test_a_probability_is_replayed_as_the_rate_that_it_comes_to(depot):
    fleet, summary = depot
    (logged,) = [t["probability"]["estimate"] for t in summary["transitions"] if t["to"] == "breakdown"]
    by_probability, by_rate = (
        what_if(Scenario(**{lever: {"service -> breakdown": value}}), fleet.out)["replayed"][
            "availability_change"
        ]
        for lever, value in (("probability", logged / 2), ("scale_rate", 0.5))
    )
    assert by_probability["estimate"] == pytest.approx(by_rate["estimate"], rel=0.02)


@pytest.mark.parametrize(
    ("flags", "status", "text"),
    [
        (
            "--workshop-days mon,tue,wed,thu,fri,sat --workshop-hours 06:00-22:00 --json",
            0,
            '"withheld": false',
        ),
        ("--bays 0", 2, "bays: should be 1 or more, not 0"),
        ("--workshop-days mon,fry", 2, "unknown day 'fry'"),
        ("--workshop-hours 7-16", 2, 'not "7-16"'),
        ("--bays 3 --scale-mean queue=0.5", 2, "the wait in 'queue' follows from bays"),
    ],
)
def test_the_workshops_flags(depot, capsys, flags, status, text):
    found, *printed = cli(capsys, "what-if", "--out", depot[0].out, *flags.split())
    assert found == status and text in " ".join("".join(printed).split())


@pytest.mark.parametrize(
    ("old", "new", "text"),
    [
        ("bays = 2", "bays = 0", "workshop.bays: should be 1 or more"),
        ("bays = 2\n", "", "workshop.bays: is missing"),
        (
            'work = ["repair"]',
            'work = ["repairs"]',
            "workshop.work: unknown state 'repairs'. Did you mean 'repair'",
        ),
        ('queue = ["queue"]', 'queue = ["depot"]', "'depot' counts as available"),
        ('queue = ["queue"]', 'queue = ["repair"]', "'repair' is in both"),
        ('"fri"]\nwork', '"fry"]\nwork', "workshop.days: unknown day 'fry'"),
        (WORKSHOP, "", r"scenarios.third_bay.bays: needs \[workshop\]"),
    ],
)
def test_a_wrong_workshop_is_named(tmp_path, old, new, text):
    fleet = Fleet(tmp_path, CONFIG)
    fleet.edit(old, new)
    with pytest.raises(InputError, match=text):
        load_config(fleet.path)


def test_gains_are_withheld_where_the_workshop_does_not_fit_the_log(tmp_path):
    fleet = depot_fleet(tmp_path, days=40)
    fleet.edit("06:00-18:00", "08:00-12:00")
    fleet.edit("bays = 2", "bays = 1")
    summary = fleet.run()
    assert {"replay_far_off", "work_outside_hours", "bays_exceeded"} <= codes(summary).keys()
    assert all(scenario["replayed"]["withheld"] for scenario in summary["scenarios"].values())
    assert summary["ranked_changes"] == []
    with pytest.raises(InputError, match="gains are withheld"):
        what_if(Scenario(bays=3), fleet.out)


def test_work_orders_alone_are_replayed_without_queues(tmp_path):
    config = f"{FIFTY_DAYS}window_days = 40\n{STATES}{ORDERS}"
    fleet = Fleet(
        tmp_path,
        config + '[workshop]\nbays = 1\nwork = "repair"\n[scenarios.quick]\nscale_mean.repair = 0.5\n',
    )
    fleet.orders([(bus, hour, hour + 10, "repair") for bus in "AB" for hour in range(35, 1150, 100)])
    summary = fleet.run()
    # The window begins at hour 240, halfway through a repair of each bus, and nine more of each follow.
    quick = summary["scenarios"]["quick"]
    assert quick["replayed"]["availability_change"]["estimate"] == pytest.approx((5 + 9 * 10) / 2 / 960)
    assert "queues_left_out" in codes(quick) and "waiting_not_logged" in codes(summary)
    with pytest.raises(InputError, match="needs a log that tells waiting from work"):
        what_if(Scenario(scale_work=0.8), fleet.out)


def test_a_long_history_is_ranked_on_its_newest_part(tmp_path, monkeypatch):
    monkeypatch.setattr("roadcall.pipelines.analysis.scenarios.analysis.RANKED_STAYS", 10)
    config = f'{FIFTY_DAYS}{STATES}{ORDERS}cost = "cost"\n'
    fleet = Fleet(tmp_path, config + '[scenarios.none]\nscale_rate = { "service -> breakdown" = 0 }\n')
    early, late = range(10, 610, 60), range(610, 1200, 40)
    fleet.orders([("A", hour, hour + 4, "breakdown", 30) for hour in (*early, *late)], extra=",cost")
    summary = fleet.run()
    whole, (newest,) = (
        summary["scenarios"]["none"],
        [one for one in summary["ranked_changes"] if one["is_scenario"]],
    )
    assert whole["replayed"]["availability_change"]["estimate"] == pytest.approx(25 * 4 / 1200)
    assert whole["replayed"]["yearly_gain"]["estimate"] == pytest.approx(25 * (4 * 100 + 30) * 8760 / 1200)
    assert summary["ranked_from"].startswith("2026-02-02T02")  # hour 770
    assert newest["replayed"]["availability_change"]["estimate"] == pytest.approx(11 * 4 / 430)


def test_a_day_that_a_task_excepts_wants_no_vehicles(fleet):
    """Both buses are down on each of ten Mondays. Shorter repairs bring service back only on a day of the task."""
    mondays = [4 + 7 * week for week in range(10)]
    fleet.orders([(bus, 24 * day + 4, 24 * day + 20, "breakdown") for day in mondays for bus in "AB"])

    def hours_gained(holidays):
        dates = ", ".join(f"{at(24 * day):%Y-%m-%d}" for day in holidays)
        fleet.configure(
            f'[fleet]\nbase_state = "service"\n{STATES}{ORDERS}'
            f"[tasks.all_day]\nrequired = 2\nexcept_dates = [{dates}]\n"
            "[scenarios.quicker]\nscale_mean = { breakdown = 0.5 }\n"
        )
        summary = fleet.analyse("guards", "estimate", "classify", "headcount", "scenarios")
        return summary["scenarios"]["quicker"]["replayed"]["service_hours_gained"]["estimate"]

    assert hours_gained(mondays[:4]) == pytest.approx(0.6 * (every_day := hours_gained([])))
    assert every_day > 0


def test_a_window_that_begins_between_two_stays_of_a_visit_replays_the_rest(fleet):
    fleet.configure(
        FIFTY_DAYS.replace("[fleet]", "[fleet]\nwindow_days = 40")
        + f"{STATES}{ORDERS}[scenarios.quick]\nscale_mean.repair = 0.5\n"
    )
    fleet.orders([("A", 236, 240, "breakdown"), ("A", 240, 250, "repair"), ("A", 500, 520, "repair")])
    replayed = fleet.run()["scenarios"]["quick"]["replayed"]
    assert replayed["availability_change"]["estimate"] == pytest.approx((5 + 10) / 960)
