import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from roadcall.models import Distribution, InputError, MixturePart

from .model_cases import FIXED, SHAPES


@pytest.mark.parametrize(
    ("family", "shape", "reference"),
    [
        ("exponential", None, stats.expon()),
        ("gamma", 0.4, stats.gamma(0.4)),
        ("weibull", 0.5, stats.weibull_min(0.5)),
        ("lognormal", 1.3, stats.lognorm(1.3)),
        ("loglogistic", 1.2, stats.fisk(1.2)),
    ],
)
def test_agrees_with_scipy(family, shape, reference):
    p, mine = np.array([0, 1e-6, 0.1, 0.5, 0.999, 1]), Distribution(family, shape)
    hours = reference.ppf(p) * 7 / reference.mean()
    assert mine.quantile(p, 7) == approx(hours, rel=1e-9)
    assert mine.cdf(hours, 7) == approx(p, rel=1e-9)


@pytest.mark.parametrize("name", SHAPES)
def test_limited_mean_integrates_the_survival_up_to_the_mean(name):
    shape, hours = SHAPES[name], np.linspace(0, 20, 40_001)
    integral = np.cumsum(1 - shape.cdf((hours[1:] + hours[:-1]) / 2, 7)) * hours[1]
    assert np.abs(shape.limited_mean(hours[1:], 7) - integral).max() < 1e-4
    assert shape.limited_mean([0, 1e9], 7) == approx([0, 7])


@pytest.mark.parametrize("name", SHAPES)
def test_samples_and_quantiles_follow_the_cdf(name):
    shape, hours = SHAPES[name], np.array([0, 0.3, 2, 6.9, 7.3, 25])
    for draws in (
        shape.sample(np.random.default_rng(1), 40_000, 7),
        shape.quantile(np.linspace(0, 1, 2000), 7),
    ):
        assert (draws[:, None] <= hours).mean(axis=0) == approx(shape.cdf(hours, 7), abs=0.01)


@pytest.mark.parametrize("name", SHAPES)
def test_a_mean_of_zero_is_an_instant(name):
    shape = SHAPES[name]
    assert shape.cdf([-1, 0, 1], 0).tolist() == [0, 1, 1]
    assert not shape.sample(np.random.default_rng(1), 5, 0).any()
    assert not shape.quantile([0.5, 1], 0).any()


def test_ties_are_atoms():
    assert Distribution("empirical", quantiles=(0, 0, 8)).cdf([0, 2, 4], 1) == approx([0.5, 0.75, 1])
    assert FIXED.cdf([2.999, 3], 3).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"family": "weibul"}, "Did you mean 'weibull'"),
        ({"family": "gamma"}, "needs `shape`"),
        ({"shape": 2}, "takes no `shape`"),
        ({"family": "gamma", "shape": math.nan}, "greater than 0"),
        ({"family": "loglogistic", "shape": 1}, "greater than 1"),
        ({"family": "mixture", "parts": (MixturePart(1, 1, 1),)}, "two `parts`"),
        ({"family": "empirical", "quantiles": (2, 1)}, "ascending"),
    ],
)
def test_faults(arguments, message):
    with pytest.raises(InputError, match=message):
        Distribution(**arguments)
