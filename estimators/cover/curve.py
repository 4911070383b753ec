"""Cover against fleet size, with a 95% band from long blocks of time.

Buses share a queue and the weather, so a bad day comes with others, and days are no independent sample. The band
is that of sectioning (Asmussen and Glynn, Stochastic Simulation, 2007): each quantile of the spares needed is
taken again in each of B blocks, and its variance is Σ (q_b − q)² / B (B − 1), here on the log scale. The cover's
bounds and the least fleet's are read off the one band, so they cannot disagree.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import betaincinv, stdtrit

from ...models.arrays import Floats, Ints
from ...models.definitions import Task
from ...models.estimate import Estimate

_TAIL = 0.025
_LEVELS = np.arange(1, 2000) / 2000


@dataclass(frozen=True, eq=False)
class Curve:
    """The cover of a task by fleets of `sizes`, which are successive, and its bounds. Beyond them it is flat."""

    task: Task
    sizes: Ints
    cover: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, task: Task, fewest: int, weights: Floats, days: int) -> Self:
        """`weights[b, j]` is how much of block b needed `fewest + j` spares, and `days` the days in all blocks."""
        weights = weights[weights.any(axis=1)]
        low, high = _quantile_bounds(fewest, weights)
        spares = np.arange(min(fewest, low[0]) - 1, max(fewest + weights.shape[1], high[-1]) + 1)
        shares = np.append(0, np.cumsum(weights.sum(axis=0)) / weights.sum())
        cover = shares[np.clip(spares - fewest + 1, 0, len(shares) - 1)]
        # Blocks that happen to agree must not give a narrower band than independent days would.
        lower, upper = _clopper_pearson(cover, days)
        lower = np.minimum(lower, np.append(0, _LEVELS)[np.searchsorted(high, spares, side="right")])
        upper = np.maximum(upper, np.append(0, _LEVELS)[np.searchsorted(low, spares, side="right")])
        return cls(task, task.required + spares, cover, lower, upper)

    def probability(self, fleet_size: int) -> Estimate:
        """The cover by a fleet of that size."""
        if fleet_size < self.task.required:
            return Estimate(0.0, 0.0, 0.0)
        index = min(max(fleet_size - self.sizes[0], 0), len(self.sizes) - 1)
        return Estimate(*(float(curve[index]) for curve in (self.cover, self.lower, self.upper)))

    def least_fleet(self) -> Estimate:
        """The least fleet that meets the target. It has no upper bound if the days are too few to show the target."""
        required = self.task.required
        target = self.task.target or required / np.maximum(self.sizes, required)
        enough = (
            self.sizes[(c >= target) & (self.sizes >= required)] for c in (self.cover, self.upper, self.lower)
        )
        return Estimate(*(int(sizes[0]) if len(sizes) else None for sizes in enough))


def _quantile_bounds(fewest: int, weights: Floats) -> tuple[Ints, Ints]:
    """The bounds of the spares needed, at each of the levels; neither falls as the level rises."""

    def log_quantiles(row: Floats) -> Floats:
        # A count of k is spread from k to k + 1, so that quantiles move smoothly, and none is 0.
        shares = np.append(0, np.cumsum(row) / row.sum())
        return np.log(np.interp(_LEVELS, shares, fewest + np.arange(len(shares))))

    blocks, whole = len(weights), log_quantiles(weights.sum(axis=0))
    squares = sum((log_quantiles(row) - whole) ** 2 for row in weights)
    reach = stdtrit(blocks - 1, 1 - _TAIL) * np.sqrt(squares / blocks / (blocks - 1)) if blocks > 1 else 0
    # Two or three unlike blocks can put a bound beyond any fleet.
    ceiling = np.log(100 * (fewest + weights.shape[1]))
    low, high = (
        np.ceil(np.exp(np.minimum(x, ceiling))).astype(np.int64) - 1 for x in (whole - reach, whole + reach)
    )
    return np.maximum.accumulate(low), np.minimum.accumulate(high[::-1])[::-1]


def _clopper_pearson(share: Floats, days: int) -> tuple[Floats, Floats]:
    distinct, index = np.unique(share, return_inverse=True)
    hits, misses = days * distinct, days * (1 - distinct)
    lower = np.where(distinct > 0, betaincinv(hits, misses + 1, _TAIL), 0)
    upper = np.where(distinct < 1, betaincinv(hits + 1, misses, 1 - _TAIL), 1)
    return lower[index], upper[index]
