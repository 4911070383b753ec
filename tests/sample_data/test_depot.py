"""The depot simulator does what its parameters say."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from roadcall.sample_data.depot import DOWN_STATES, Depot, simulate

DEPOT = Depot(buses=36, peak=26, bays=2)
DAYS = 364


@pytest.fixture(scope="module")
def history():
    return simulate(DEPOT, DAYS, seed=1)


def stays(history):
    changes = history.changes
    last = pd.Timestamp(DEPOT.start) + pd.Timedelta(days=DAYS)
    return changes.assign(end=changes.groupby("bus")["time"].shift(-1).fillna(last))


def most_at_once(stays):
    steps = pd.concat([pd.Series(1, stays["time"]), pd.Series(-1, stays["end"])])
    return steps.groupby(level=0).sum().cumsum().max()


def test_the_changes_give_the_hours_and_the_morning_counts(history):
    log = stays(history)
    hours = ((log["end"] - log["time"]) / pd.Timedelta(hours=1)).groupby(log["state"]).sum()
    assert hours.to_dict() == pytest.approx(history.hours)
    down = log[log["state"].isin(DOWN_STATES)]
    mornings = pd.date_range("2024-01-01 07:30", periods=DAYS).to_numpy()[:, None]
    counts = ((down["time"].to_numpy() <= mornings) & (mornings < down["end"].to_numpy())).sum(axis=1)
    assert np.mean(counts == history.down) > 0.97  # they differ where a change falls in that very minute


def test_the_bays_the_shift_and_the_timetable_are_kept(history):
    log = stays(history)
    repairs = log[(log["state"] == "repair") & (log["time"] > log["time"].min())]
    assert most_at_once(repairs) == DEPOT.bays
    assert repairs["time"].dt.hour.between(6, 17).all()
    assert (repairs["time"].dt.day_of_week < 5).all()
    assert most_at_once(log[log["state"] == "service"]) == DEPOT.peak


def test_primary_failures_come_at_the_stated_rate(history):
    failures = history.changes[history.changes["state"] == "breakdown"]
    expected = history.buses["km"] @ history.buses["failures_per_10000_km"] / 10_000
    assert abs((~failures["secondary"]).sum() - expected) < 3 * np.sqrt(expected)
    assert 0.15 < failures["secondary"].mean() < 0.3


@pytest.mark.parametrize(("short_first", "overtaken"), [(0.0, False), (0.5, True)])
def test_short_jobs_overtake_others(short_first, overtaken):
    log = stays(simulate(replace(DEPOT, short_first=short_first, parts=0.0), 90, seed=2))
    waits = log[(log["state"] == "queue") & (log["time"] > log["time"].min())]
    assert waits["end"].is_monotonic_increasing != overtaken
