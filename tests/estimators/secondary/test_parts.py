"""The numerical parts, each against another way to the same number."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from roadcall.estimators.secondary.baseline import LOG_SHAPE_RANGE, _shape
from roadcall.estimators.secondary.chance import excess_p_values, flags_by_chance
from roadcall.estimators.secondary.excess import ExcessLikelihood, _nonnegative_minimum
from roadcall.estimators.secondary.frames import read_frames
from roadcall.estimators.secondary.lags import BINS, EDGES, HATS, hours_at_risk, lag_bins


def uniform_history(counts, rng, hours=4000.0):
    vehicle = np.repeat(np.arange(len(counts)), counts)
    failures = pd.DataFrame(
        {
            "vehicle": vehicle,
            "component": vehicle // 20,
            "operating_hours": rng.uniform(0, hours, len(vehicle)),
        }
    )
    exposure = pd.DataFrame({"vehicle": range(len(counts)), "operating_hours": hours})
    return read_frames(failures, exposure, 720.0, rng).history


def test_excess_test_holds_its_level_however_unlike_the_vehicles():
    rng = np.random.default_rng(0)
    # Each of the 2,000 components is a fleet of 20 vehicles of its own, with no faulty repair.
    p_values = excess_p_values(uniform_history(rng.poisson(rng.lognormal(1, 1.2, 40_000)), rng))[:-1]
    assert 0.01 < np.mean(p_values < 0.05) < 0.05


def test_flags_by_chance_match_uniform_times():
    rng = np.random.default_rng(0)
    history = uniform_history(rng.integers(0, 8, 20_000), rng)
    expected = flags_by_chance(history, np.ones(len(history)), history.vehicle_hours, 300.0).sum()
    assert expected == pytest.approx((history.gaps_before() <= 300).sum(), rel=0.02)


def test_binned_hours_at_risk_match_exact_ones():
    gaps = np.random.default_rng(0).exponential(200, 20_000)
    bins = lag_bins(gaps)
    assert (bins == np.searchsorted(EDGES, gaps, side="right") - 1).all()
    exact = (np.clip(gaps[:, None], EDGES[:-1], EDGES[1:]) - EDGES[:-1]).sum(axis=0)
    binned = hours_at_risk(np.bincount(bins, minlength=BINS + 1))[:BINS]
    early = EDGES[1:] <= 512
    assert binned[early] == pytest.approx(exact[early], rel=0.02)


def test_binned_maximum_matches_a_general_optimiser_on_the_rows():
    rng = np.random.default_rng(0)
    bins = lag_bins(np.append(rng.exponential(300, 1500), rng.lognormal(2, 1, 500)))
    ratio = 300 * rng.lognormal(0, 0.5, len(bins))
    at_risk = hours_at_risk(np.bincount(bins, minlength=BINS + 1))
    factor, excess = ExcessLikelihood.from_failures(bins, ratio, at_risk, 1500).maximise(10)

    design = np.column_stack([np.full(len(bins), 1 / 1500), (HATS[:10].T / (HATS[:10] @ at_risk))[bins]])
    design[:, 1:] *= ratio[:, None]
    best = minimize(
        lambda z: (z.sum() - np.log(design @ z).sum(), 1 - (1 / (design @ z)) @ design),
        np.full(11, 100.0),
        jac=True,
        bounds=[(1e-9, None)] * 11,
        tol=1e-14,
    ).x
    assert factor == pytest.approx(best[0] / 1500, rel=0.005)
    assert excess @ at_risk == pytest.approx(best[1:].sum(), rel=0.01)


def test_the_shape_of_gamma_factors_is_recovered_and_stops_at_its_limits():
    rng = np.random.default_rng(0)
    ones, expected = np.ones(20_000), np.full(20_000, 5.0)

    def shape(counts):
        return _shape(counts.astype(float), ones, expected, uncertain=False)

    for true in (0.5, 4):
        assert shape(rng.poisson(expected * rng.gamma(true, 1 / true, 20_000))) == pytest.approx(
            true, rel=0.05
        )
    least, most = np.exp(LOG_SHAPE_RANGE)
    assert shape(expected) == pytest.approx(most)
    assert shape(np.append(1e5, np.zeros(19_999))) == pytest.approx(least)


def test_the_nonnegative_minimum_is_the_one_that_was_planted():
    rng = np.random.default_rng(0)
    for _ in range(100):
        matrix, free = rng.random((20, 12)), rng.random(12) < 0.5
        # At the minimum the slope is 0 in each positive entry, and positive in each other one.
        hessian, z, slope = matrix.T @ matrix, rng.random(12) * free, rng.random(12) * ~free
        assert _nonnegative_minimum(hessian, hessian @ z - slope) == pytest.approx(z, abs=1e-9)
