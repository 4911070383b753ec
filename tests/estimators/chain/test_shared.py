"""Intervals where vehicles share their bad times."""

import numpy as np
import pandas as pd
import pytest

from roadcall.estimators.chain import estimate_chain, shared_periods, tally
from roadcall.models import InputError, State

STATES = {"service": State(), "repair": State(available=False, failure=True)}
SEASON = 2000.0


def fleet(seed, shared, vehicles=30):
    """Eight seasons, each with its own mean repair time if `shared`: 2 or 8 hours, between failures 145 apart."""
    rng = np.random.default_rng(seed)
    means = rng.choice([2.0, 8.0], 8) if shared else np.full(8, 5.0)
    time, rows = np.zeros(vehicles), []
    while time.min() < 8 * SEASON:
        for state, following in (("service", "repair"), ("repair", "service")):
            hours = rng.exponential(
                145.0 if state == "service" else means[(time // SEASON).astype(int) % 8], vehicles
            )
            rows.append((np.arange(vehicles), [state] * vehicles, [following] * vehicles, time, hours))
            time = time + hours
    columns = ["vehicle", "state", "next_state", "start_time", "hours"]
    stays = pd.DataFrame(dict(zip(columns, map(np.concatenate, zip(*rows, strict=True)), strict=True)))
    stays = stays[stays["start_time"] < 8 * SEASON]
    left = 8 * SEASON - stays["start_time"]
    return tally(stays.assign(hours=np.minimum(stays["hours"], left), censored=stays["hours"] > left))


def test_shared_seasons_widen_the_interval_until_it_holds_the_truth():
    truth, held = (145 / 147 + 145 / 153) / 2, np.zeros(2)
    for seed in range(12):
        sums = fleet(seed, shared=True)
        plain, wide = (
            estimate_chain(sums.totals, STATES, replicates=200, periods=p)
            for p in (None, shared_periods(sums.cells, STATES))
        )
        assert wide.vehicles_move_together
        assert wide.availability.estimate == pytest.approx(plain.availability.estimate, rel=1e-12)
        held += [one.availability.lower <= truth <= one.availability.upper for one in (plain, wide)]
    assert held[0] <= 6
    assert held[1] >= 11


def test_independent_vehicles_seldom_seem_to_share_their_bad_periods():
    """Unlike vehicles, with skewed down times, of which some are seen for only half the time."""
    rng, alarms = np.random.default_rng(0), 0
    vehicle, period = np.divmod(np.arange(240), 8)
    for _ in range(200):
        down = rng.gamma(2, 10 * rng.lognormal(0, 0.5, 30)[vehicle])
        cells = pd.DataFrame(
            {
                "vehicle": np.tile(vehicle, 2),
                "period": np.tile(period, 2),
                "state": np.repeat(["service", "repair"], 240),
                "hours": np.concatenate([SEASON - down, down]),
            }
        ).assign(next_state=None, count=1, hours_squared=0.0)
        alarms += shared_periods(cells[(cells["vehicle"] > 9) | (cells["period"] < 4)], STATES) is not None
    assert 2 <= alarms <= 20


def test_periods_of_other_stays_are_refused():
    sums = fleet(0, shared=True)
    periods = shared_periods(sums.cells, STATES)
    with pytest.raises(InputError, match="other transitions"):
        estimate_chain(sums.totals, STATES, periods=periods[periods["state"] == "repair"])
