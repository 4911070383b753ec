"""Do all vehicles have the same rates, and which do not?"""

from dataclasses import replace

import numpy as np
from scipy.special import gammainc, gammaincc, ndtr

from ...models.arrays import Floats
from .check import LEVEL, Check, LocalTest, combine
from .panel import Panel, ratio

EFFECT = "standard deviation of the vehicles' own rates of a transition, as a share of the fleet's rate"
MEANING = (
    "The figures describe the fleet as a whole but no single vehicle, and reliability and fleet tasks, "
    "which treat all vehicles as average, are approximate; look at the outliers and at results by group."
)
MAX_OUTLIERS = 20
# With fewer exits of its own, one or two odd stays would make a vehicle an outlier.
_LEAST_OWN_COUNT = 5
# The part of the level that goes to single outliers; the rest goes to spread over the whole fleet.
_OUTLIER_PART = 0.2


def check_alike_vehicles(panel: Panel) -> Check:
    """Test whether a vehicle's surplus of a transition in one period comes back in others.

    Residuals are counts less the period's fleet rate times the vehicle's hours, so a change that all vehicles
    share raises no alarm. Persistence, unlike a Poisson dispersion test, does not take irregular stays for
    unlike vehicles. It does assume that stays are short beside a period.
    """
    observed = panel.observed()
    tests = []
    extremity = np.ones(len(panel.vehicles))
    for name, counts, hours in panel.rates():
        expected = hours * ratio(counts.sum(0), hours.sum(0))
        residual = (counts - expected) * (hours.sum(0) > 0)
        spread = _persistence(residual, expected, observed)
        if spread is None:
            continue
        singles = np.where(counts.sum(1) >= _LEAST_OWN_COUNT, _single_vehicles(residual, expected), 1)
        extremity = np.minimum(extremity, singles)
        p_value = min(1.0, spread[0] / (1 - _OUTLIER_PART), singles.min() / _OUTLIER_PART)
        tests.append(LocalTest(name, float(p_value), spread[1]))
    check = combine(tests, effect=EFFECT, meaning=MEANING)
    worst = np.argsort(extremity, kind="stable")[: MAX_OUTLIERS if check.passed is False else 0]
    named = [panel.vehicles[v] for v in worst if extremity[v] * len(tests) < LEVEL]
    return replace(check, outliers=tuple(named))


def _persistence(residual: Floats, expected: Floats, observed: Floats) -> tuple[float, float] | None:
    """The p-value of T = Σ r_vp r_vq over periods p < q - 1, and the spread of rates that it implies.

    Neighbouring periods share a stay and are left out. T's null distribution is taken as a gamma with its
    variance and skewness, from the residuals' second and third moments per observed hour.
    """
    periods = np.arange(residual.shape[1])
    apart = (np.abs(periods[:, None] - periods) > 1).astype(float)

    def over_pairs(values: Floats) -> float:
        return float(((values @ apart) * values).sum() / 2)

    share = ratio(observed, observed.sum(0))
    squares = residual * residual
    second, third = share * squares.sum(0), share * (squares * residual).sum(0)
    # Residuals sum to zero in each period, which costs one vehicle's worth of freedom.
    free = 1 - ratio((share**2).sum(), share.sum())
    if free < 0.25 or over_pairs(expected) <= 0 or over_pairs(second) <= 1e-12:
        return None
    # The residuals' own variance is the larger where one long stay spans several periods.
    statistic, variance = over_pairs(residual), max(over_pairs(second) / free, over_pairs(squares))
    triangles = sum(
        own @ ((others @ apart) * others).sum(axis=1)
        for own, others in ((second[:, p], second * apart[p]) for p in periods)
    )
    skewness = (over_pairs(third) + triangles / free**2) / variance**1.5
    z = statistic / np.sqrt(variance)
    if skewness < 1e-3:
        p_value = ndtr(-z)
    else:
        shape = 4 / skewness**2
        p_value = gammaincc(shape, max(shape + z * np.sqrt(shape), 0))
    return float(p_value), float(np.sqrt(max(statistic, 0) / over_pairs(expected)))


def _single_vehicles(residual: Floats, expected: Floats) -> Floats:
    """Each vehicle's two-sided quasi-Poisson p-value, times the number of vehicles (Bonferroni).

    The period that speaks most against a vehicle is left out, so one long repair or one burst of records
    does not make an outlier.
    """
    total, surplus = expected.sum(1), residual.sum(1)
    share = ratio(expected, total[:, None])
    within = residual - share * surplus[:, None]
    dispersion = max(float(ratio((within**2).sum(), (expected * (1 - share)).sum())), 0.1)
    period = (residual * np.sign(surplus)[:, None]).argmax(1)
    left_out = np.arange(len(total)), period
    mean = np.maximum(total - expected[left_out], 0) / dispersion
    count = np.maximum(mean + (surplus - residual[left_out]) / dispersion, 0)
    tail = np.where(surplus > 0, gammainc(np.maximum(count, 1e-12), mean), gammaincc(count + 1, mean))
    return np.where(mean > 1e-9, np.minimum(2 * tail * np.count_nonzero(total), 1), 1)
