from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from fleets import REAL
from scipy import stats

from roadcall.estimators.fitting import control_false_discoveries, fit_durations


def three_humps(rng, n):
    return rng.lognormal(np.log(rng.choice([1, 5, 25], n)), 0.1)


def test_q_values_match_scipy(rng):
    fit = fit_durations(rng.exponential(1, 200))
    p_values = rng.random(25) ** 3
    fits = {i: replace(fit, gof_p_value=p) for i, p in enumerate(p_values)} | {"few": fit_durations([1.0])}
    adjusted = control_false_discoveries(fits)
    assert list(adjusted) == list(fits)
    assert adjusted.pop("few").gof_q_value is None
    expected = stats.false_discovery_control(p_values)
    assert [fit.gof_q_value for fit in adjusted.values()] == pytest.approx(expected)
    assert control_false_discoveries({}) == {}


def test_one_bad_fit_among_many_is_still_found(rng):
    good = replace(fit_durations(rng.exponential(1, 200)), gof_p_value=0.5)
    fits = dict.fromkeys(range(40), good) | {"bad": fit_durations(three_humps(rng, 500))}
    bad = control_false_discoveries(fits)["bad"]
    assert (bad.verdict, bad.family, bad.best_family) == ("poor", "empirical", "mixture")


def test_adjustment_can_take_back_the_fallback(rng):
    poor = fit_durations(three_humps(rng, 500))
    fits = {"chance": replace(poor, gof_p_value=0.04), "other": replace(poor, gof_p_value=0.9)}
    restored = control_false_discoveries(fits)["chance"]
    assert (restored.verdict, restored.family) == ("fits", "mixture")


def test_a_small_real_difference_is_close_enough(rng):
    fit = fit_durations(rng.gamma(1.05, 1, 500_000), families=["exponential"])
    hours = np.linspace(0, 10, 2000)
    true_gap = np.abs(stats.gamma.cdf(hours, 1.05) - stats.expon.cdf(hours, scale=1.05)).max()
    assert (fit.verdict, fit.family) == ("close enough", "exponential")
    assert fit.exponential_p_value < 0.001
    assert fit.exponential_gap == fit.largest_gap == pytest.approx(true_gap, abs=0.002)


def test_a_small_gap_that_hides_half_the_hours_is_poor(rng):
    hours = np.where(rng.random(20_000) < 0.005, 300, rng.lognormal(0, 0.8, 20_000))
    fit = fit_durations(hours, families=["lognormal"])
    assert fit.largest_gap < 0.05
    assert (fit.verdict, fit.family) == ("poor", "empirical")
    assert fit.mean_hours == pytest.approx(hours.mean(), rel=0.1)


def test_heavy_censoring_does_not_excuse_a_wrong_shape(rng):
    hours = rng.weibull(3, 50_000)
    fit = fit_durations(np.minimum(hours, 0.4), hours > 0.4, families=["exponential"])
    assert fit.largest_gap < 0.05
    assert fit.verdict == "poor"
    assert "extrapolated" in fit.reason


def test_a_mean_that_the_model_will_rescale_is_flagged(rng):
    hours = rng.weibull(0.5, 5000)
    fit = fit_durations(np.minimum(hours, 0.5), hours > 0.5, families=["weibull"])
    assert f"per exit, {np.minimum(hours, 0.5).sum() / fit.count:.2f}" in fit.reason


def test_the_empirical_distribution_undoes_censoring(rng):
    stays, cutoffs = three_humps(rng, 20_000), rng.exponential(30, 20_000)
    fit = fit_durations(np.minimum(stays, cutoffs), cutoffs < stays)
    assert fit.family == "empirical"
    assert fit.mean_hours == pytest.approx(31 / 3 * np.exp(0.005), rel=0.03)
    assert fit.distribution.cdf([1, 2.5, 5, 12], fit.mean_hours) == pytest.approx(
        np.arange(1, 5) / 6, abs=0.02
    )


def test_the_mixture_recovers_its_parts(study, rng):
    parts = fit_durations(study.TRUTHS["mixture 2 h, 8 h"](rng, 20_000)).to_dict()["parts"]
    assert parts[0] == pytest.approx({"weight": 0.4, "mean_hours": 2 * np.exp(0.045), "sigma": 0.3}, rel=0.03)
    assert parts[1] == pytest.approx({"weight": 0.6, "mean_hours": 8 * np.exp(0.02), "sigma": 0.2}, rel=0.03)


def test_the_plot_shows_kaplan_meier_beside_the_fit(rng):
    stays, cutoffs = rng.gamma(3, 1, 3000), rng.exponential(9, 3000)
    hours, censored = np.minimum(stays, cutoffs), cutoffs < stays
    fit = fit_durations(hours, censored)
    plot = fit.plot
    kaplan_meier = stats.ecdf(stats.CensoredData.right_censored(hours, censored)).cdf
    assert 30 <= len(plot.hours) <= 41
    assert plot.observed == pytest.approx(kaplan_meier.evaluate(plot.hours), abs=0.002)
    assert plot.fitted == pytest.approx(fit.distribution.cdf(plot.hours, fit.mean_hours), abs=1e-6)
    assert np.abs(np.subtract(plot.observed, plot.fitted)).max() == pytest.approx(fit.largest_gap)
    assert plot.qq_observed == pytest.approx(plot.qq_fitted, rel=0.1)


@pytest.mark.skipif(not REAL.exists(), reason=f"the real logs are not at {REAL}")
def test_real_delay_minutes():
    denver = pd.read_csv(REAL / "rtd-denver/breakdowns.csv", encoding="latin1", on_bad_lines="skip")
    toronto = pd.read_csv(REAL / "ttc-streetcar-2025/delays.csv")
    for minutes in (
        pd.to_numeric(denver["DELAY_MINUTES"], errors="coerce").dropna(),
        toronto.loc[toronto["Code"].str.startswith("ET", na=False), "Min Delay"],
    ):
        fit = fit_durations(minutes / 60)
        edges = np.arange(2.5, 240, 5)
        observed = stats.ecdf(minutes).cdf.evaluate(edges)
        assert fit.resolution_hours == pytest.approx(5 / 60)
        assert fit.verdict in ("fits", "close enough")
        assert fit.distribution.cdf(edges / 60, fit.mean_hours) == pytest.approx(observed, abs=0.02)
        assert fit.exponential_p_value < 0.01
