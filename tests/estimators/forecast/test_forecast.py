"""The forecast and its backtest, on fleets whose future is known."""

import datetime as dt
import math
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from roadcall.estimators.forecast import OPEN_US, DownStays, History, Membership, Need, forecast_pull_outs
from roadcall.models import Task
from roadcall.models.instants import HOUR_US

MONDAY = dt.datetime(2024, 1, 1, tzinfo=dt.UTC)
START_US = int(MONDAY.timestamp()) * 10**6
SEVEN = dt.time(7)


def us(hours):
    hours = np.asarray(hours, dtype=float)
    return np.where(np.isinf(hours), OPEN_US, START_US + np.nan_to_num(hours, posinf=0) * HOUR_US).astype(
        np.int64
    )


def history(starts, ends, as_of, *, size=200, zone="UTC"):
    """Repairs from and to these hours. Each has a vehicle of its own name, so that none overlap."""
    count = len(starts)
    stays = DownStays(
        np.arange(count), np.zeros(count, int), us(starts), us(ends), np.isfinite(ends), np.ones(count, bool)
    )
    fleet = Membership.constant(size, START_US)
    names = {number: str(number) for number in range(count)}
    return History(stays, fleet, names, {0: "repair"}, START_US, int(us(as_of)), ZoneInfo(zone))


def repairs(days, seed=0, a_day=10, mean_hours=48):
    rng = np.random.default_rng(seed)
    starts = rng.uniform(0, 24 * days, rng.poisson(a_day * days))
    return starts, starts + rng.exponential(mean_hours, len(starts))


def made(history, need=None):
    return forecast_pull_outs(history, {"peak": need or Need(SEVEN, 178)})


def test_the_expected_count_is_that_of_the_queue_with_unlimited_bays():
    # Of n down, n exp(−t/m) are still down at t, and λ m (1 − exp(−t/m)) have come.
    starts, ends = repairs(500)
    errors = []
    for day in range(420, 500, 20):
        forecast = made(history(starts, ends, 24 * day + 5)).forecast
        left = np.exp(-(2 + 24 * np.arange(7)) / 48)
        expected = 200 - len(forecast.down) * left - 20 * (1 - left)
        errors.append([one.available.estimate for one in forecast.tasks["peak"]] - expected)
    assert np.sqrt(np.mean(np.square(errors))) < 0.9  # the count's own standard deviation is 4.5
    record = forecast.backtest.tasks["peak"]
    assert record.days == 365
    assert 0.93 < record.range_held < 0.99
    assert record.leads[1].crps_ratio < 0.92
    for band in record.calibration:
        assert band.forecasts < 300 or abs(band.forecast_shortfall - band.observed_shortfall) < 0.1


@pytest.mark.parametrize(("days", "seed"), [(100, 1), (2300, 3)])
def test_each_night_of_the_backtest_is_the_forecast_that_was_possible_then(days, seed):
    rng = np.random.default_rng(seed)
    whole = history(*repairs(days, seed, a_day=3), 24 * (days - 1) + rng.uniform(0, 24))
    known, left = rng.exponential(24 * days / 4, 200), rng.exponential(24 * days * 4, 200)
    whole = replace(
        whole, fleet=Membership(us([0] * 200), us(known + left), us(known), us(known + left + 300))
    )
    need = Need(SEVEN, 160, lambda day: day.weekday() < 5)
    rows = made(whole, need).backtests["peak"]
    for made_us in (rows["made_us"].min(), *rng.choice(rows["made_us"][:-50], 2)):
        then = made(whole.until(int(made_us)), need).forecast.tasks["peak"]
        again = rows[rows["made_us"] == made_us]
        assert [one.method for one in then] == again["method"].tolist()
        figures = [(*vars(one.available).values(), one.probability) for one in then]
        assert again[["available", "lower", "upper", "probability"]].to_numpy() == pytest.approx(
            np.array(figures)
        )


def test_a_plain_rule_takes_over_where_it_is_better():
    # The same five vehicles' worth is down at seven each day, whatever the unrelated number down in the night.
    rng = np.random.default_rng(4)
    nightly = np.repeat(24.0 * np.arange(300), rng.poisson(rng.gamma(1, 15, 300)))
    daily = np.repeat(24.0 * np.arange(300), 5)
    fleet = history(np.append(nightly + 4, daily + 6.5), np.append(nightly + 6, daily + 9), 24 * 299 + 5)
    week = made(fleet).forecast.tasks["peak"]
    assert {(one.method, one.available.lower, one.available.upper) for one in week} == {
        ("same_weekday", 195, 195)
    }


def test_a_workshop_closed_at_weekends_returns_nothing_in_them():
    starts = np.random.default_rng(5).uniform(0, 24 * 210, 2000)
    day = starts // 24 + 1
    ends = 24 * (day + np.where(day % 7 >= 5, 7 - day % 7, 0)) + 10 + starts % 4
    sunday = made(history(starts, ends, 24 * 202 + 20)).forecast
    monday, tuesday = (one.available.estimate for one in sunday.tasks["peak"][:2])
    assert monday == pytest.approx(200 - len(sunday.down) - 11 * 2000 / 5040, abs=1.5)
    assert tuesday == pytest.approx(200 - 31 * 2000 / 5040, abs=2)
    assert len(sunday.down) > 20
    assert not any(one.overdue for one in sunday.down)
    assert {one.likely_back.date() for one in sunday.down} == {dt.date(2024, 7, 22)}


def test_return_times_are_the_quantiles_of_the_time_left():
    forecast = made(history(*repairs(400, a_day=40), 24 * 399)).forecast
    young = [one for one in forecast.down if one.hours_down < 48]
    for name, share in (("likely_back", 0.5), ("back_by", 0.9)):
        hours = [(getattr(one, name) - forecast.as_of) / dt.timedelta(hours=1) for one in young]
        assert hours == pytest.approx([-48 * math.log(1 - share)] * len(young), rel=0.12)


@pytest.mark.parametrize("days_down", [2, 60])
def test_a_vehicle_down_longer_than_any_seen_gets_no_date_and_is_counted_as_down(days_down):
    starts, now = 24.0 * np.arange(120) + 9, 24 * 120 + 5
    fleet = history(np.append(starts, now - 24 * days_down), np.append(starts + 3, math.inf), now)
    forecast = forecast_pull_outs(fleet, {"peak": Need(SEVEN, 200)}).forecast
    (one,) = forecast.down
    assert (one.hours_down, one.likely_back) == (24 * days_down, None)
    assert one.overdue and one.longest_seen
    assert [round(day.available.estimate) for day in forecast.tasks["peak"]] == [199] * 7
    assert max(day.probability for day in forecast.tasks["peak"]) < 0.1


def test_a_vehicle_is_down_since_the_first_of_its_unbroken_stays():
    stays = DownStays(
        np.zeros(3, int),
        np.array([0, 0, 1]),
        us([1, 5, 8]),
        us([2, 8, 30]),
        np.array([True, False, True]),
        np.array([True, True, False]),
    )
    fleet = replace(history([0], [1], 20), down=stays, states={0: "breakdown", 1: "parts"})
    (one,) = made(fleet).forecast.down
    assert (one.since.hour, one.hours_down, one.state, one.state_since.hour) == (5, 15, "parts", 8)


@pytest.mark.parametrize("day", [87, 297])
@pytest.mark.parametrize("at", [SEVEN, dt.time(2, 30)])
def test_a_clock_change_in_the_week_leaves_one_forecast_on_each_day(day, at):
    fleet = history(*repairs(300, a_day=2), 24 * day + 12, zone="Europe/Warsaw")
    times = [one.time for one in made(fleet, Need(at)).forecast.tasks["peak"]]
    assert [(time.date() - MONDAY.date()).days for time in times] == list(range(day + 1, day + 8))
    assert len({time.utcoffset() for time in times}) == 2
    skipped = (day, at.hour) == (87, 2)
    assert [time.time() for time in times] == [at, at, dt.time(3) if skipped else at, at, at, at, at]


def test_a_task_is_forecast_and_scored_on_its_own_days_only():
    task = Task(
        required=178, days=["mon", "tue", "wed"], except_dates=[dt.date(2024, 4, 9), dt.date(2024, 4, 1)]
    )
    need = Need(SEVEN, 178, task.arises_on)
    forecast = made(history(*repairs(100), 24 * 98 + 5), need).forecast
    assert [(one.time.day, one.lead_days) for one in forecast.tasks["peak"]] == [(8, 0), (10, 2)]
    assert [one.time.day for one in forecast.recent["peak"]] == [11, 12, 13, 18, 19, 20, 25, 26, 27, 2, 3]
    assert forecast.backtest.tasks["peak"].days == 6 * 3 - 1


def test_too_short_a_history_gives_a_reason_and_no_number():
    short, enough = (made(history(*repairs(60), 24 * days + 5)).forecast for days in (55, 56))
    assert (short.reason, short.tasks) == ("A forecast needs 56 days of history, and the logs hold 55.", {})
    assert short.down
    assert (enough.reason, len(enough.tasks["peak"]), enough.backtest.tasks) == (None, 7, {})


@pytest.mark.parametrize(("required", "probability"), [(200, 1), (201, 0), (None, None)])
def test_a_fleet_that_was_down_only_once(required, probability):
    forecast = made(history([10], np.array([11]), 24 * 100), Need(SEVEN, required)).forecast
    assert {(one.available.lower, one.probability) for one in forecast.tasks["peak"]} == {(200, probability)}
    assert forecast.backtest.tasks["peak"].leads[0].crps_ratio is None


def test_failures_that_take_no_time_give_no_forecast():
    starts, _ = repairs(100)
    forecast = made(history(starts, starts, 24 * 100)).forecast
    assert ("no time out of action" in forecast.reason, forecast.tasks) == (True, {})
