"""What is assumed around the rows: the window, who is in the fleet, and durations that are missing or absurd."""

import random

import numpy as np
import pytest
from fleets import CHANGES, ORDERS, STATES, Fleet, at

from roadcall.estimators.turnover import silent_at_edge
from roadcall.models import InputError

BASE = '[fleet]\nbase_state = "service"\n' + STATES
MINUTES = ORDERS.replace('end = "end"', 'duration = "minutes"\nduration_unit = "minutes"')
EVENTS = CHANGES.replace('code = "state"', 'state = "breakdown"')
DAY = 24


def by_code(summary):
    return {finding["code"]: finding for finding in summary["findings"]}


def write_minutes(fleet, rows):
    """Rows are (state, minutes), one a day."""
    cells = [(f"B{n % 5}", at(n * DAY), *row) for n, row in enumerate(rows)]
    fleet.write("orders.csv", "bus,time,state,minutes", cells)


def test_failures_with_no_duration_give_a_rate_and_no_availability(tmp_path):
    fleet = Fleet(
        tmp_path, BASE + EVENTS + "[tasks.peak]\nrequired = 3\n[scenarios.a]\nscale_mean.repair = 0.5"
    )
    fleet.changes([(f"B{n % 4}", n * 10, "") for n in range(41)])
    summary = fleet.run()
    assert summary["failures"]["count"] == 41
    assert summary["mean_hours_between_failures"]["estimate"] == pytest.approx(4 * 400 / 40)
    assert summary["failures"]["secondary_share"]["estimate"] is not None
    claims = [summary[key]["estimate"] for key in ("availability", "risk_per_hour", "mean_down_hours")]
    claims += [summary["observed_availability"], summary["months"][0]["availability"]["estimate"]]
    claims += [
        summary["tasks"]["peak"]["observed_probability"],
        summary["scenarios"]["a"]["availability"]["estimate"],
    ]
    assert set(claims) == {None}
    assert (summary["down_time_known"], summary["hours_of_day"]) == (False, [])
    assert summary["tasks"]["peak"]["status"] == "unknown"
    assert "serious" not in [finding["severity"] for finding in summary["findings"]]
    for view in ("vehicle", "group", "day"):
        assert fleet.sql(f"SELECT DISTINCT availability FROM availability_by_{view}") == [(None,)]


def test_a_code_with_empty_durations_is_lost_or_counted(tmp_path):
    fleet = Fleet(tmp_path, BASE + MINUTES)
    write_minutes(fleet, [("breakdown", "") if n % 10 == 0 else ("repair", 15) for n in range(40)])
    lost = by_code(fleet.analyse("guards"))["code_lost"]
    assert (lost["severity"], lost["subject"]) == ("serious", "breakdown")
    assert 'unknown_duration = "count"' in lost["message"]
    fleet.configure(BASE + MINUTES + 'unknown_duration = "count"')
    summary = fleet.analyse("guards", "estimate", "classify", "quality")
    assert (summary["failures"]["count"], summary["data"]["rows_rejected"]) == (4, 0)
    assert summary["mean_down_hours"]["estimate"] is None
    assert "code_lost" not in by_code(summary)


def test_an_absurd_duration_is_named_and_a_few_empty_ones_are_told(tmp_path):
    fleet = Fleet(tmp_path, BASE + MINUTES + 'unknown_duration = "count"')
    write_minutes(fleet, [("breakdown", {7: 15203, 20: 9000, 30: ""}.get(n, 20 + n)) for n in range(40)])
    summary = fleet.analyse("guards", "estimate")
    found = by_code(summary)
    assert found["outlying_duration"]["severity"] == "serious"
    assert "orders.csv, line 9 (253" in found["outlying_duration"]["message"]
    assert "orders.csv, line 22 (150" in found["outlying_duration"]["message"]
    assert "1 of 40" in found["unknown_durations"]["message"]
    assert summary["availability"]["estimate"] is not None


def test_intervals_that_give_every_state_leave_their_gaps_unobserved(tmp_path):
    fleet = Fleet(tmp_path, STATES + ORDERS)
    rows = [("A", 0, 4, "service"), ("A", 4, 5 - 1 / 60, "repair"), ("A", 5, 8, "service")]
    fleet.orders(rows)
    fleet.load()
    fleet.orders([("A", 20, 22, "repair"), ("A", 22, 30, "service")], "orders2.csv")
    summary = fleet.analyse("guards", "estimate")
    assert fleet.stays() == [("service", 4), ("repair", 1), ("service+", 3), ("repair", 2), ("service+", 8)]
    assert summary["observed_availability"] == pytest.approx(15 / 18)
    assert "40.0%" in by_code(summary)["time_unobserved"]["message"]


def test_work_orders_alone_still_need_a_base_state(tmp_path):
    fleet = Fleet(tmp_path, STATES + ORDERS)
    fleet.orders([("A", 0, 4, "repair"), ("A", 9, 12, "breakdown")])
    with pytest.raises(InputError, match="fleet.base_state: is missing"):
        fleet.load()


@pytest.mark.parametrize("straggler", ["closes late", "opened early"])
def test_a_straggler_does_not_stretch_the_window(straggler, tmp_path):
    """Each bus is down for three days in fifteen."""
    fleet = Fleet(tmp_path, BASE + ORDERS)
    days = [[f"B{n}", first, first + 3] for n in range(40) for first in (n % 5 * 3, n % 5 * 3 + 15)]
    if straggler == "closes late":
        days[-1][2] = 180
    else:
        days[0][1] = -150
    fleet.orders([(bus, start * DAY, end * DAY, "breakdown") for bus, start, end in days])
    fleet.load()
    assert fleet.sql("SELECT availability FROM availability_by_group") == [(pytest.approx(0.8),)]


def test_vehicles_that_were_replaced(tmp_path):
    """Ten buses give way to ten others at mid-year. Each is down for a day in nine."""
    rng, rows = random.Random(3), []
    for name, first in (("OLD", 0), ("NEW", 180)):
        for number in range(10):
            starts = [day + rng.randrange(9) for day in range(first, first + 180, 9)]
            rows += [(f"{name}{number}", day * DAY, (day + 1) * DAY, "breakdown") for day in starts]
    task = "[tasks.peak]\nrequired = 10\ntarget = 0.95"
    fleet = Fleet(tmp_path, BASE + ORDERS + task)
    fleet.orders(rows)
    summary = fleet.analyse("guards", "estimate", "headcount", "tasks")
    assert by_code(summary)["fleet_turnover"]["severity"] == "serious"
    assert summary["tasks"]["peak"]["status"] == "unknown"
    assert not summary["tasks"]["peak"]["met"]
    fleet.edit("[fleet]", '[fleet]\npresence = "first_to_last"')
    summary = fleet.analyse("guards", "estimate", "headcount", "tasks")
    assert "fleet_turnover" not in by_code(summary)
    assert summary["observed_availability"] == pytest.approx(8 / 9, abs=0.005)
    assert (summary["fleet_size"], summary["tasks"]["peak"]["status"]) == (10, "not_met")


@pytest.mark.parametrize(("vehicles", "records"), [(10, 40), (100, 4), (300, 15)])
def test_steady_fleets_seldom_show_turnover_and_changed_ones_do(vehicles, records):
    rng = np.random.default_rng(vehicles)

    def left(times):
        first, last = times.min(axis=1), times.max(axis=1)
        return silent_at_edge(np.full(vehicles, records), last - first, 1 - last)

    assert sum(left(rng.random((vehicles, records))).any() for _ in range(1000)) <= 10
    leaves = np.arange(vehicles) < vehicles // 2
    assert left(rng.random((vehicles, records)) * np.where(leaves, 0.5, 1)[:, None])[leaves].mean() > 0.7


def test_order_numbers_taken_for_vehicles_and_costs_that_are_words(tmp_path):
    fleet = Fleet(tmp_path, BASE + ORDERS + 'cost = "cost"')
    rows = [(f"W{n}", n * 5, n * 5 + 2, "breakdown", "tbc" if n == 3 else 100) for n in range(20)]
    fleet.orders(rows, extra=",cost")
    found = by_code(fleet.analyse("guards"))
    assert found["vehicles_as_rows"]["severity"] == "serious"
    assert "orders.csv, line 5" in found["unreadable_costs"]["message"]
