"""Quick versions of the studies. Rates are pooled over the families to keep their noise small."""

import numpy as np
import pytest
from fleets import long_version

from roadcall.estimators.fitting import fit_state


@pytest.mark.parametrize(
    "logging", [long_version("exact"), "censored, rounded", long_version("clock rounded")]
)
def test_true_families_are_rejected_at_the_nominal_rate(study, logging):
    rates = [study.false_alarms(truth, study.LOGGINGS[logging], 500, 25) for truth in study.TRUTHS]
    assert all(0.02 <= rate <= 0.09 for rate in np.mean(rates, axis=0))


def test_an_exponential_is_rejected_for_lognormal_stays(study):
    assert study.power("lognormal 0.8", study.LOGGINGS["10% censored"], 20) > 0.9


@pytest.mark.study
def test_the_true_family_is_chosen(study):
    for truth in study.TRUTHS:
        assert study.chosen(truth, study.LOGGINGS["censored, rounded"], 10) >= 0.85, truth


def test_two_humps_never_get_one(study):
    for name in study.TWO_HUMPS:
        assert set(study.humps(name, 4)) <= {"mixture", "empirical"}, name


@pytest.mark.parametrize(
    "truth", ["exponential", "gamma 0.6", "weibull 1.8", "lognormal 0.8", "loglogistic 3"]
)
def test_parameters_match_scipy_at_any_scale(study, truth):
    apart, rescaled = study.against_scipy(truth, 300, 2)
    assert apart < 0.005
    assert rescaled < 1e-5


@pytest.mark.parametrize("random_cutoff", [True, False])
def test_censored_stays_enter_the_likelihood_of_every_exit(study, rng, random_cutoff):
    n = 100_000
    fits = fit_state(study.two_exits(rng, n, rng.exponential(8, n) if random_cutoff else 8.0))
    short, long = fits["short"], fits["long"]
    assert (short.family, long.family) == ("weibull", "lognormal")
    assert (short.shape, short.mean_hours) == pytest.approx((1.8, 2 * 0.8893), rel=0.02)
    assert (long.shape, long.mean_hours) == pytest.approx((0.5, 8 * np.exp(0.125)), rel=0.02)
    assert min(short.gof_p_value, long.gof_p_value) > 0.001
    assert short.count + long.count + long.censored == n
