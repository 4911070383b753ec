"""Does every transition keep its rate per hour throughout the window?"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtrc, stdtr

from ...models.arrays import Floats
from .check import Check, LocalTest, combine
from .panel import LEAST_COUNT, Panel, ratio

EFFECT = "a transition's rate in its highest period over that in its lowest"
MEANING = (
    "The fleet changed during the window, so the figures are an average that may not describe it today; "
    "estimate on the newest days only (window_days)."
)


def check_stable_in_time(panel: Panel) -> Check:
    """Compare each transition's counts between periods, within vehicles.

    A rate per hour moves with the transition's probability and with the state's mean, so it covers both.
    Each vehicle is compared with itself, so unlike vehicles, and ones that join or leave, raise no alarm.
    A record that begins with a fresh stay, or stops early on an event, has a surplus or lack of exits at that
    end. Those periods are therefore tested apart, with an allowance.
    """
    present = panel.observed() > 0
    rank = present.cumsum(1)
    ends = present & ((rank == 1) | ((rank == rank[:, -1:]) & ~present[:, -1:]))
    tests = []
    for name, counts, hours in panel.rates():
        inner = _between_periods(counts * ~ends, hours * ~ends)
        if inner is None:
            continue
        # The test of the ends is far below its level when nothing changes, so it gets a small part.
        p_value = min(1.0, inner / 0.95, _at_ends(counts, hours, ends) / 0.05)
        expected = _expected(counts, hours).sum(0)
        relative = (counts.sum(0) + 0.5)[expected > 0] / (expected[expected > 0] + 0.5)
        tests.append(LocalTest(name, p_value, float(relative.max() / relative.min())))
    return combine(tests, effect=EFFECT, meaning=MEANING)


def _expected(counts: Floats, hours: Floats) -> Floats:
    """Each vehicle's count, spread over the periods as its hours are."""
    return counts.sum(1, keepdims=True) * ratio(hours, hours.sum(1, keepdims=True))


def _between_periods(counts: Floats, hours: Floats) -> float | None:
    """The p-value of a quasi-Poisson score test for periods, with vehicles as strata.

    With r the residuals summed over vehicles and C their multinomial covariance, F = r' C⁻ r / (rank φ).
    The dispersion φ, which is 1 for exponential stays, comes from the vehicle-by-period residuals.
    """
    counts = counts * (hours.sum(1, keepdims=True) > 0)
    if counts.sum() < LEAST_COUNT:
        return None
    share = ratio(hours, hours.sum(1, keepdims=True))
    expected = _expected(counts, hours)
    information = (expected * (1 - share)).sum(1)
    if information.sum() < LEAST_COUNT / 4:
        return None
    vehicles = information.sum() ** 2 / (information**2).sum()
    residual = counts - expected
    total = residual.sum(0)
    values, vectors = np.linalg.eigh(np.diag(expected.sum(0)) - expected.T @ share)
    # A contrast that rests on less than one expected exit is far from normal.
    kept = values > 1
    rank = int(kept.sum())
    if vehicles < 1.5 or not rank:
        return None
    within = residual - np.outer(information / information.sum(), total)
    dispersion = (within**2).sum() / (information.sum() * (1 - 1 / vehicles))
    # On a timetable, where a boundary falls in the day shifts all vehicles' counts alike, by up to one.
    allowance = max(1 - 2 * dispersion, 0) * np.minimum(expected, 1).sum(0)
    excess = total - np.clip(total, -allowance, allowance)
    score = ((excess @ vectors[:, kept]) ** 2 / values[kept]).sum()
    return float(fdtrc(rank, rank * (vehicles - 1), score / rank / max(dispersion, 1e-6)))


def _at_ends(counts: Floats, hours: Floats, ends: NDArray[np.bool_]) -> float:
    """The p-value of a t test on the residuals in `ends`, less what the record's ends can explain.

    A fresh start adds (cv² - 1) / 2 exits, by renewal theory. One is allowed, or the expected count if less.
    """
    expected = (_expected(counts, hours) * ends).sum(1)
    residual = ((counts * ends).sum(1) - expected)[expected > 0]
    if len(residual) < 3 or expected.sum() < LEAST_COUNT or residual.std() == 0:
        return 1.0
    excess = max(abs(residual.sum()) - np.minimum(expected, 1).sum(), 0)
    return float(2 * stdtr(len(residual) - 1, -excess / (residual.std(ddof=1) * np.sqrt(len(residual)))))
