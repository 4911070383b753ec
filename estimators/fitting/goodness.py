"""Goodness of fit by parametric bootstrap, with all replicates drawn and refitted at once.

See Stute, González Manteiga and Presedo Quindimil, "Bootstrap based goodness-of-fit-tests", Metrika 40 (1993).

A replicate is one multinomial draw: how many stays end in each cell, leave by another exit, or are censored
there. So it is rounded like the data, and censored by the Kaplan-Meier estimate of their censoring.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...models.arrays import Floats
from .cells import Cells, merge, sum_onwards
from .likelihood import Maximum, cell_probabilities, maximise

TEST_CELLS = 32
FEWEST_TELLING_STAYS = 5
LEAST_P_VALUE = 1e-6


@dataclass(frozen=True)
class PValues:
    anderson_darling: float
    kolmogorov_smirnov: float


def bootstrap(fit: Maximum, cells: Cells, replicates: int, seed: int) -> PValues | None:
    """Test the fitted family. None if the cells are too few to contradict it."""
    expected = _expected(fit, cells)
    keep = _test_edges(expected.ended[0])
    expected, observed = merge(expected, keep), merge(cells, keep)
    # Its parameters can match the fullest cells whatever they hold, so only the others can tell against it.
    telling = np.sort(expected.ended[0])[: -fit.family.size - 1].sum() / expected.ended.sum()
    if telling * cells.ended.sum() < FEWEST_TELLING_STAYS:
        return None
    kinds = ("ended", "others", "censored")
    chances = np.concatenate([getattr(expected, kind)[0] for kind in kinds])
    stays = round(sum(getattr(cells, kind).sum() for kind in kinds))
    drawn, possible = np.zeros((replicates, chances.size)), chances > 0
    rng = np.random.default_rng(seed)
    drawn[:, possible] = rng.multinomial(stays, chances[possible] / chances.sum(), replicates)
    # The data are the first row, so that they are refitted exactly as the replicates are.
    rows = zip(kinds, np.split(drawn, 3, axis=1), strict=True)
    samples = replace(observed, **{kind: np.vstack([getattr(observed, kind), part]) for kind, part in rows})
    start = np.tile(fit.theta, (replicates + 1, 1))
    theta, _, _ = maximise(fit.family, samples, start, tolerance=0.005, steps=30)

    fitted = 1 - cell_probabilities(fit.family, theta, samples)[1][:, 1:]
    gaps = np.cumsum(samples.incidence[0], axis=1)[:, :-1] / np.exp(theta[:, -1:]) - fitted
    gaps *= samples.at_risk[:, :-1] > 0
    # Censoring within so few cells biases the curve a little, in the data as in the replicates.
    gaps -= gaps[1:].mean(axis=0)
    gaps *= np.sqrt(samples.ended.sum(axis=1, keepdims=True))
    # F(1 - F) understates the variance where censoring has thinned the stays.
    variance = np.maximum(fitted * (1 - fitted), gaps[1:].var(axis=0) + 1e-6)
    # Weighting by the stays expected to end, not by dF, keeps a thinly watched tail from drowning the rest.
    weights = (expected.ended[0, :-1] + expected.ended[0, 1:]) / 2
    return PValues(_p_value(gaps**2 / variance @ weights), _p_value(np.abs(gaps).max(axis=1)))


def _expected(fit: Maximum, cells: Cells) -> Cells:
    """The chance of each outcome of one stay, were the fit true."""
    inside, survival, _ = cell_probabilities(fit.family, fit.theta[None], cells)
    others = cells.incidence[1].copy()
    others[:, -1] += max(cells.share_bounds[1][0] - fit.share, 0)
    cut = np.clip(cells.censored / np.maximum(cells.at_risk + cells.censored, 1e-9), 0, 1)
    watched = np.cumprod(1 - cut, axis=1)
    cut[:, 1:] *= watched[:, :-1]
    lasting = fit.share * survival + sum_onwards(others)
    return replace(cells, ended=fit.share * inside * watched, others=others * watched, censored=lasting * cut)


def _test_edges(ended: Floats) -> np.ndarray:
    """Edges at quantiles of the expected ended stays, closer together in the tails."""
    levels = (1 - np.cos(np.linspace(0, np.pi, TEST_CELLS + 1)[1:-1])) / 2
    running = np.cumsum(ended)[:-1] / ended.sum()
    after = np.searchsorted(running, levels)
    # An edge on both sides of a cell that holds several levels, or a coarse clock would leave too few.
    crowded = after[1:][np.diff(after) == 0]
    return np.unique(np.clip(np.concatenate([after, crowded - 1, [running.size]]), 0, running.size - 1))


def _p_value(statistics: Floats) -> float:
    """(1 + replicates at least as large as the first) / (1 + replicates).

    Beyond the largest replicate it falls off as an exponential tail fitted to the top tenth. Otherwise no
    p-value could be small enough to survive the adjustment for twenty transitions.
    """
    observed, null = statistics[0], np.sort(statistics[1:])
    larger = np.count_nonzero(null >= observed * (1 - 1e-9))
    p_value = (1 + larger) / statistics.size
    top = null.size // 10
    if not larger and top >= 5 and (spread := null[-top:].mean() - null[-top - 1]) > 0:
        p_value *= np.exp(-(observed - null[-1]) / spread)
    return float(max(p_value, LEAST_P_VALUE))
