"""Scores, ranges and probabilities of a set of outcomes, against their definitions."""

import numpy as np
import pytest
from scipy import stats

from roadcall.estimators.forecast.ensembles import Ensembles
from roadcall.estimators.forecast.nights import past_nights, past_weeks, sum_past_nights, sum_past_weeks


def ensembles(outcomes, most=1000):
    outcomes = np.asarray(outcomes, dtype=float)
    return Ensembles.of(outcomes, np.full(len(outcomes), most))


def test_crps_is_the_squared_distance_between_the_two_distribution_functions():
    rng = np.random.default_rng(0)
    outcomes = rng.poisson(6, (50, 30)).astype(float)
    outcomes[rng.random(outcomes.shape) < 0.3] = np.nan
    observed, counts = rng.integers(-2, 15, 50), np.arange(-5, 40)
    expected = [
        (((row[~np.isnan(row), None] <= counts).mean(axis=0) - (y <= counts)) ** 2).sum()
        for row, y in zip(outcomes, observed, strict=True)
    ]
    assert ensembles(outcomes).crps(observed) == pytest.approx(expected)


@pytest.mark.parametrize("size", [8, 30, 52, 364])
def test_the_range_holds_a_new_outcome_however_few_there_are(size):
    draws = np.random.default_rng(size).poisson(100, (4000, size + 1))
    low, high = ensembles(draws[:, 1:]).range()
    assert 0.94 < np.mean((low <= draws[:, 0]) & (draws[:, 0] <= high)) < 0.98


def test_probabilities_follow_the_distribution_and_are_certain_only_where_the_fleet_settles_it():
    made = ensembles(np.random.default_rng(1).poisson(10, (2000, 52)), most=60)
    at_most = {limit: made.at_most(np.full(2000, limit)).mean() for limit in (-1, 6, 10, 15, 24, 60)}
    for limit in (6, 10, 15):
        assert at_most[limit] == pytest.approx(stats.poisson.cdf(limit, 10), abs=0.005)
    assert (at_most[-1], at_most[60]) == (0, 1)
    assert 0.999 < at_most[24] < 1


def test_a_night_sees_a_year_of_nights_that_ends_a_week_before_it():
    nights = np.arange(900.0)
    assert past_nights(nights)[800].tolist() == list(range(800 - 370, 800 - 6))
    assert past_weeks(nights)[800].tolist() == list(range(800 - 364, 800, 7))
    assert (sum_past_nights(nights) == np.nansum(past_nights(nights), axis=-1)).all()
    assert (sum_past_weeks(nights) == np.nansum(past_weeks(nights), axis=-1)).all()
