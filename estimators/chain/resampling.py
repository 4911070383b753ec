"""Replicates of the probabilities and means, by the Bayesian bootstrap of whole units (Rubin, 1981)."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtri, stdtrit

from ...models.arrays import Floats
from .totals import Totals

_WEIGHTS_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class Draws:
    """Row 0 of each array is the estimate, and the others are replicates. NaN where there is no figure."""

    probability: Floats  # rows × K
    transition_hours: Floats  # rows × K
    state_hours: Floats  # rows × states
    order_cost: Floats  # rows × states: the orders' cost for each visit
    units: float  # the effective number of units
    stretch: float  # how far to move a percentile from the estimate


def draw(totals: Totals, replicates: int, seed: int, stream: int = 0) -> Draws:
    """Weigh each unit by an exponential draw, and estimate again.

    No weight is 0, so no replicate loses a transition. With m units behind a figure, such weights show only
    (m - 1) / (m + 1) of its variance: none for a transition seen once. The other 2 / (m + 1) is added as
    gamma noise, as if stays were independent. Equal seeds give equal weights; `stream` varies the noise.
    """
    counts, completed, hours, costs = _weighted_sums(totals, replicates, seed)
    rng = np.random.default_rng([seed, 1, stream])
    leaving, source = totals.leaving, totals.source

    def by_state(values: Floats) -> Floats:
        return (leaving @ values.T).T

    def noise(variance: Floats) -> Floats:
        """Factors with mean 1 and that variance; exactly 1 in row 0."""
        shape = 1 / np.maximum(variance, 1e-16)
        factors = rng.standard_gamma(shape, (replicates, len(shape))) / shape
        return np.vstack([np.ones(len(shape)), np.maximum(factors, 1e-12)])

    count, exits = counts[0], by_state(counts)
    visits = np.maximum(exits[0], 1)
    unseen_in_state = _unseen(totals.state_hours)
    # The more of the hours are censored, the more a mean rests on its Poisson count of exits.
    censored = 1 - by_state(completed)[0] / np.where(hours[0] > 0, hours[0], np.inf)
    variation = np.maximum(_variation(visits, by_state(completed)[0], leaving @ totals.squares), censored)
    state_mean = hours / np.where(exits > 0, exits, np.nan) / noise(unseen_in_state * variation / visits)

    noisy = counts * noise(_unseen(leaving @ totals.counts)[source] / count)
    probability = noisy / by_state(noisy)[:, source]

    unseen = np.maximum(_unseen(totals.counts) - unseen_in_state[source], 0)
    mean = completed / counts / noise(unseen * _variation(count, completed[0], totals.squares) / count)
    mean = scaled(mean, by_state(probability * mean)[:, source], state_mean[:, source])

    order_cost = costs / np.where(exits > 0, exits, np.inf)
    units = float(_effective_units(totals.state_hours.sum(axis=0)[None])[0])
    return Draws(probability, mean, state_mean, order_cost, units, _stretch(units))


def scaled(means: Floats, average: Floats, wanted: Floats) -> Floats:
    """Transitions' means, in proportion, with their state's `average` moved to `wanted`."""
    return wanted * np.where(average > 0, means / np.where(average > 0, average, 1), 1)


def _weighted_sums(totals: Totals, replicates: int, seed: int) -> list[Floats]:
    rng = np.random.default_rng([seed, 0])
    tables = (totals.counts, totals.completed_hours, totals.state_hours, totals.order_costs)
    sums = [[table.sum(axis=1)[None]] for table in tables]
    units = len(totals.state_hours.sum(axis=0))
    step = max(_WEIGHTS_AT_ONCE // max(units, 1), 1)
    for done in range(0, replicates, step):
        weights = rng.standard_exponential((units, min(step, replicates - done)))
        for parts, table in zip(sums, tables, strict=True):
            parts.append((table @ weights).T)
    return [np.vstack(parts) for parts in sums]


def _effective_units(table: csr_array | Floats) -> Floats:
    """Kish's (Σ x)² / Σ x² for each row; 1 for a row of zeros."""
    squares = (table**2).sum(axis=1)
    return np.maximum(table.sum(axis=1) ** 2 / np.where(squares > 0, squares, 1), 1)


def _unseen(table: csr_array) -> Floats:
    return 2 / (_effective_units(table) + 1)


def _variation(count: Floats, hours: Floats, squares: Floats) -> Floats:
    """The squared coefficient of variation, with one more degree of freedom at the exponential's 1."""
    deviations = np.maximum(squares * count**2 / np.where(hours > 0, hours**2, 1) - count, 0)
    return (deviations + 1) / count


def _stretch(units: float) -> float:
    """t / z × √((m + 1) / (m - 1)), since percentiles alone are too narrow for few units.

    Below four units it stops growing, since the added noise then carries most of the variance.
    """
    m = max(units, 4)
    return float(stdtrit(m - 1, 0.975) / ndtri(0.975) * np.sqrt((m + 1) / (m - 1)))
