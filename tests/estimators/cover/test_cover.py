"""Cover from counts of vehicles down, against closed forms and plain counting."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from replay_logs import down_counts
from scipy.stats import binom

from roadcall.estimators.cover import DownCounts, cover_findings, estimate_cover
from roadcall.models import InputError, Task

HOUR = 3_600_000_000
MONDAY = int(dt.datetime(2024, 1, 1, tzinfo=dt.UTC).timestamp()) * 1_000_000
PEAK = Task(required=85, target=0.95, at="07:30")


def daily(down, present=100):
    """A history whose counts change at midnight."""
    times = MONDAY + 24 * HOUR * np.arange(len(down) + 1)
    return DownCounts(times, np.append(down, 0), np.append(np.broadcast_to(present, len(down)), 0))


def holds(interval, truth):
    return interval.lower <= truth <= (np.inf if interval.upper is None else interval.upper)


def codes(cover):
    return [finding.code for finding in cover_findings("peak", cover)]


def test_independent_days_give_the_binomial():
    cover = estimate_cover(daily(np.random.default_rng(0).binomial(100, 0.08, 20_000)), PEAK, 100)
    assert cover.probability.estimate == pytest.approx(binom.cdf(15, 100, 0.08), abs=0.002)
    assert cover.required_fleet_size.estimate == 85 + binom.ppf(0.95, 100, 0.08) == 98
    assert cover.required_spare_ratio.estimate == pytest.approx(13 / 85)
    assert (cover.met, cover.doubt, codes(cover)) == (True, None, [])
    for point in cover.by_fleet_size:
        if point.fleet_size <= 100:
            assert point.probability.estimate == pytest.approx(
                binom.cdf(point.fleet_size - 85, 100, 0.08), abs=0.01
            )


def test_the_intervals_hold_where_bad_days_come_together():
    """Each count lasts ten days, which would leave an interval for independent days a third as wide as is right."""
    rng, fleets, covers = np.random.default_rng(1), [], []
    for _ in range(100):
        cover = estimate_cover(daily(rng.binomial(100, 0.1, 146).repeat(10)), PEAK, 100)
        fleets.append(holds(cover.required_fleet_size, 85 + binom.ppf(0.95, 100, 0.1)))
        covers.append(holds(cover.probability, binom.cdf(15, 100, 0.1)))
    assert np.mean(fleets) >= 0.92
    assert np.mean(covers) >= 0.92


@pytest.mark.parametrize("seed", range(30))
def test_the_figures_agree_with_each_other_on_any_history(seed):
    rng = np.random.default_rng(seed)
    size, days = int(rng.integers(1, 60)), int(rng.choice([1, 2, 3, 9, 40, 400]))
    down = rng.binomial(size, rng.beta(0.5, 3, days))
    task = Task(required=int(rng.integers(1, size + 5)), target=[None, 0.5, 0.95][seed % 3], at="07:30")
    cover = estimate_cover(daily(down, size), task, size)
    least, probability = cover.required_fleet_size, cover.probability
    assert probability.estimate == np.mean(size - down >= task.required)
    assert 0 <= probability.lower <= probability.estimate <= probability.upper <= 1
    assert (np.diff([point.probability.estimate for point in cover.by_fleet_size]) >= 0).all()
    if least.estimate is not None:
        assert task.required <= least.lower <= least.estimate <= (least.upper or np.inf)
        assert cover.met == (least.estimate <= size)
        assert (probability.lower >= cover.target) == ((least.upper or np.inf) <= size)


def test_a_fleet_that_grew_is_judged_at_todays_size():
    present = np.repeat([60, 100], 400)
    cover = estimate_cover(daily(present // 10, present), PEAK, 100)
    assert (cover.probability.estimate, cover.required_fleet_size.estimate) == (1, 95)
    assert (cover.smallest_fleet, cover.largest_fleet, codes(cover)) == (60, 100, ["cover_rescaled"])
    (finding,) = cover_findings("peak", cover)
    assert (finding.severity, "about 93, not 95" in finding.message) == ("warning", True)


def test_days_with_a_fraction_of_the_fleet_are_left_out():
    cover = estimate_cover(daily([1] * 50 + [5] * 400, [1] * 50 + [100] * 400), PEAK, 100)
    assert (cover.days, cover.required_fleet_size.estimate) == (400, 90)


def test_vehicles_added_to_a_fleet_far_too_small_fail_too():
    cover = estimate_cover(daily([10] * 400, 50), Task(required=80, target=0.9), 50)
    assert (cover.probability.upper, cover.required_fleet_size.estimate) == (0, 100)


def test_a_fleet_that_is_never_available_has_no_least_fleet():
    cover = estimate_cover(daily([3] * 400, 3), Task(required=2, target=0.9), 3)
    assert (cover.met, cover.required_fleet_size.estimate) == (False, None)


def test_each_weekday_has_its_own_figures():
    cover = estimate_cover(daily([20, 5, 5, 5, 5, 5, 5] * 60), PEAK, 100)
    assert {
        day: own.probability.estimate for day, own in cover.by_weekday.items() if not own.probability.estimate
    } == {"mon": 0}
    assert (cover.by_weekday["sun"].days, cover.by_weekday["sun"].required_fleet_size.estimate) == (60, 90)


def test_the_hour_is_the_local_one_all_year():
    """Two vehicles are down from 06:00 to 07:00 UTC, which holds Warsaw's 07:30 only in winter."""
    starts = np.repeat(MONDAY + HOUR * (6 + 24 * np.arange(366)), 2)
    counts = down_counts((MONDAY, MONDAY + 366 * 24 * HOUR), 10, starts, starts + HOUR)
    cover = estimate_cover(counts, Task(required=9, at="07:30"), 10, ZoneInfo("Europe/Warsaw"))
    assert cover.probability.estimate == (dt.date(2024, 10, 27) - dt.date(2024, 3, 31)).days / 366
    assert estimate_cover(counts, Task(required=9), 10).probability.estimate == pytest.approx(23 / 24)


@pytest.mark.parametrize(
    ("down", "target", "doubt"),
    [
        ([5] * 19, 0.5, "too_short"),
        ([5] * 200, 0.95, "under_a_year"),
        ([5] * 730, 0.999, "rare_target"),
        ([5] * 200 + [14] * 50 + [5] * 480, 0.95, "one_backlog"),
        ([5, 5, 19] * 243, 0.95, "cut_service"),
        (([14] * 90 + [3] * 275) * 2, 0.95, "wide_interval"),
        ([5] * 730, 0.95, None),
    ],
)
def test_a_history_that_cannot_settle_the_fleet_says_why(down, target, doubt):
    cover = estimate_cover(daily(down), Task(required=85, target=target, at="07:30"), 100)
    assert cover.doubt == doubt
    assert codes(cover) == ["cover_unsettled"] * (doubt is not None)
    if doubt == "one_backlog":
        assert cover.backlog.first_day <= dt.date(2024, 8, 1) <= cover.backlog.last_day
        assert (cover.backlog.required_fleet_size_without, cover.required_fleet_size.estimate) == (90, 99)


def test_a_history_without_the_tasks_hour_has_no_cover():
    counts = DownCounts(MONDAY + HOUR * np.array([8, 20]), np.array([0, 0]), np.array([100, 100]))
    assert estimate_cover(counts, PEAK, 100) is None


def test_counts_out_of_order_are_refused():
    with pytest.raises(InputError, match="should rise"):
        DownCounts(np.array([2, 1]), np.array([0, 0]), np.array([1, 1]))
