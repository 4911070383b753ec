import numpy as np
import pytest
from scipy import stats

from roadcall.estimators.fitting import fit_durations


def resolution(hours, censored=None):
    return fit_durations(hours, censored, families=["exponential"], replicates=0).resolution_hours


@pytest.mark.parametrize("scale", [1, 1e-6, 1e9])
@pytest.mark.parametrize("step", [1 / 60, 0.37])
@pytest.mark.parametrize("n", [200, 200_000])
def test_the_step_survives_finer_values_censoring_and_scale(rng, step, scale, n):
    exact = rng.gamma(2, 1, n)
    start = rng.uniform(0, 9000, n)
    hours = np.round((start + exact) / step) * step - np.round(start / step) * step
    censored = rng.random(n) < 0.4
    hours = np.where(censored | (rng.random(n) < 0.03), exact, hours)
    assert resolution(hours * scale, censored) == pytest.approx(step * scale, rel=1e-4)


def test_a_few_seconds_do_not_hide_a_log_of_minutes(rng):
    seconds = np.round(rng.gamma(2, 3600, 5000))
    seconds[200:] = np.round(seconds[200:] / 60) * 60
    assert resolution(seconds / 3600) == 1 / 60


def test_minutes_written_as_hours_to_four_decimals(rng):
    assert resolution(np.round(np.round(rng.gamma(2, 30, 2000)) / 60, 4)) == pytest.approx(1 / 60, rel=1e-3)


def test_sparse_minutes_without_ties(rng):
    assert resolution(np.round(rng.exponential(60_000, 40)) / 60) == 1 / 60


def test_a_sparse_sample_is_not_given_a_multiple_of_its_step(rng):
    found = {resolution(np.round(rng.lognormal(0, 0.7, 200), 5)) for _ in range(10)} - {None}
    assert found
    assert list(found) == pytest.approx([1e-5] * len(found))


def test_stays_mostly_shorter_than_the_clock():
    fit = fit_durations([0, 0.1], counts=[900, 100])
    assert (fit.resolution_hours, fit.verdict, fit.gof_p_value) == (0.1, "too little data", None)


def test_exact_durations_have_no_step(rng):
    assert all(resolution(rng.lognormal(0, 1, n)) is None for n in (3, 5, 20, 500, 200_000))
    assert resolution(rng.choice([8, 16, 24], 3000) + rng.normal(0, 0.01, 3000)) is None
    assert resolution(np.append(np.full(950, 10.0), rng.lognormal(2, 1, 50))) is None


def test_heaps_on_five_minutes_do_not_reject_the_true_family(rng):
    minutes = rng.gamma(2, 15, 5000)
    hours = np.where(rng.random(5000) < 0.5, np.round(minutes / 5) * 5, np.round(minutes)) / 60
    fit = fit_durations(hours)
    assert fit.resolution_hours == pytest.approx(5 / 60)
    assert (fit.family, fit.verdict) == ("gamma", "fits")
    assert "heap" in fit.reason
    assert fit_durations(hours, resolution=1 / 60).gof_p_value < 0.01


def test_two_narrow_humps_are_not_heaps(rng):
    assert resolution(np.round(rng.choice([5, 10, 13], 20_000) + rng.normal(0, 0.9, 20_000))) == 1


@pytest.mark.parametrize("clock", [False, True])
def test_a_million_coarsely_rounded_stays_keep_their_shape(rng, clock):
    exact, start = rng.weibull(0.7, 10**6), rng.random(10**6) * clock
    fit = fit_durations(np.round(start + exact / 0.5) - np.round(start))
    assert fit.family == "weibull"
    assert fit.shape == pytest.approx(0.7, rel=0.005)
    assert fit.gof_p_value > 0.01


def test_rounded_stays_match_scipys_interval_fit(rng):
    hours = np.round(rng.weibull(1.5, 400) * 3)
    data = stats.CensoredData.interval_censored(np.maximum(hours - 0.5, 0), hours + 0.5)
    shape, _, _ = stats.weibull_min.fit(data, floc=0)
    assert fit_durations(hours, families=["weibull"], replicates=0).shape == pytest.approx(shape, rel=1e-3)
