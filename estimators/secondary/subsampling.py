"""Sampling error, from refitting the whole model on random subsets of the vehicles (Politis and Romano, 1994).

An estimate on a fraction f of the vehicles, drawn without replacement, has (1 - f) / f times the variance
that the estimate on all of them has between fleets. Subsets are halves, or smaller in a large log, so that
their cost does not grow with it.
"""

import math
from dataclasses import dataclass, fields

import numpy as np
from scipy.special import stdtrit

from ...models.arrays import Floats
from .arrays import divide
from .figures import Figures, compute_figures
from .fit import fit_history
from .history import History

SUBSAMPLES = 24
FAILURES_PER_SUBSAMPLE = 6_000
# With fewer vehicles than this, or more failures on each, their time is cut into blocks.
FEWEST_UNITS, MOST_FAILURES_PER_UNIT = 12, 1_000


@dataclass(frozen=True)
class Spread:
    """Each figure with one row a subsample, the factor from their deviations to errors, and t for 95%."""

    figures: Figures
    scale: float
    quantile: float

    def deviations(self, values: Floats) -> Floats:
        """Rows whose squares sum to each column's sampling variance. Missing values add nothing."""
        known = np.isfinite(values)
        count = known.sum(axis=0).astype(np.float64)
        centred = np.where(known, values - divide(np.where(known, values, 0).sum(axis=0), count), 0)
        return centred * self.scale / np.sqrt(np.maximum(count - 1, 1))

    def variance(self, values: Floats) -> Floats:
        return (self.deviations(values) ** 2).sum(axis=0)


def subsample(history: History, hats: int, rng: np.random.Generator) -> Spread:
    vehicles = len(np.unique(history.pair_vehicle))
    blocks = math.ceil(max(FEWEST_UNITS, len(history) / MOST_FAILURES_PER_UNIT) / vehicles)
    history = history.in_blocks(blocks)
    units = len(history.vehicle_hours)
    size = math.ceil(units * min(0.5, FAILURES_PER_SUBSAMPLE / len(history)))
    results = []
    # A subset with no failure or no operating time is drawn again; the whole has both.
    while len(results) < SUBSAMPLES:
        part = history.of_vehicles(rng.permutation(units) < size)
        if len(part) and part.vehicle_hours.any():
            results.append(compute_figures(part, fit_history(part, hats)))
    stacked = Figures(*(np.array([getattr(one, field.name) for one in results]) for field in fields(Figures)))
    freedom = 1 / (1 / (SUBSAMPLES - 1) + 1 / (vehicles * blocks - 1))
    return Spread(stacked, math.sqrt(size / (units - size)), float(stdtrit(freedom, 0.975)))
