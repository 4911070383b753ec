"""The numerical parts, each against another way to the same number."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, minimize, nnls

from roadcall.estimators.secondary.chance import excess_p_values, flags_by_chance
from roadcall.estimators.secondary.excess import ExcessLikelihood
from roadcall.estimators.secondary.frames import read_frames
from roadcall.estimators.secondary.lags import BINS, EDGES, HATS, hours_at_risk, lag_bins
from roadcall.estimators.secondary.solvers import nonnegative_minimum, rising_root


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


def test_the_root_is_the_one_that_scipy_stops_at():
    for scale, bend, root in np.random.default_rng(0).uniform([0.1, 0, -4], [3, 2, 9], (300, 3)):

        def function(x, scale=scale, bend=bend, root=root):
            return np.tanh(scale * (x - root)) + bend * np.expm1((x - root) / 3) ** 3

        assert rising_root(function, -5, 10, 1e-3) == pytest.approx(
            brentq(function, -5, 10, xtol=1e-3), abs=1e-10
        )
    assert (rising_root(np.tanh, 1, 2, 1e-3), rising_root(np.tanh, -2, -1, 1e-3)) == (1, -1)


def test_the_nonnegative_minimum_matches_scipy_from_any_guess():
    rng = np.random.default_rng(0)
    for _ in range(100):
        matrix, target = rng.random((20, 12)), rng.normal(1, 1, 20)
        found = nonnegative_minimum(matrix.T @ matrix, target @ matrix, rng.random(12) < 0.5)
        assert found == pytest.approx(nnls(matrix, target)[0], abs=1e-9)
