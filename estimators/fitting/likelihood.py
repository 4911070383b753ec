"""The likelihood of counted stays, and its maximum.

With p the probability of the exit being fitted, S its survival function and R(c) the chance of leaving by
another exit after c,

    log L = Σ ended · log(p · P(cell)) + Σ censored · log(p · S(c) + R(c)).

R is the estimate of Aalen and Johansen (1978), so a badly fitting exit cannot spoil its neighbours. Stays that outlast
all the data may go either way, which leaves p free between two bounds. A lone exit has p = 1 and R = 0.
Censoring is assumed independent of a stay's length and exit. A parameter row is the family's, then log p.
"""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats
from .ascent import ascend
from .cells import Cells, sum_onwards
from .families import Family

# Keeps the logarithm finite for a stay that the family all but rules out.
LEAST_PROBABILITY = 1e-250


@dataclass(frozen=True)
class Maximum:
    """A family fitted to one sample, in the cells' unit of time."""

    family: Family
    theta: Floats
    log_likelihood: float
    converged: bool

    @property
    def share(self) -> float:
        return float(np.exp(self.theta[-1]))


def cell_probabilities(family: Family, theta: Floats, cells: Cells) -> tuple[Floats, Floats, Floats]:
    """P(cell), S at each cell's left edge, and dS/dθ at every edge from 0 to infinity."""
    log_time, matrix = cells.nodes
    ended, survival, slopes = family.curves(theta, log_time)
    curves = np.zeros((len(theta), family.size + 2, cells.edges.size + 2))
    for i, curve in enumerate((ended, survival, *slopes)):
        curves[:, i, 1:-1] = curve if matrix is None else curve @ matrix
    ended, survival = curves[:, 0], curves[:, 1]
    ended[:, -1] = survival[:, 0] = 1
    inside = np.where(ended[:, 1:] < 0.5, ended[:, 1:] - ended[:, :-1], survival[:, :-1] - survival[:, 1:])
    return np.maximum(inside, LEAST_PROBABILITY), survival[:, :-1], curves[:, 2:]


def maximise(
    family: Family, cells: Cells, start: Floats, *, tolerance: float, steps: int
) -> tuple[Floats, Floats, np.ndarray]:
    """Fit each row of `cells` from its row of `start`; or one sample from several starts."""
    several = len(cells.ended) > 1
    least, most = cells.share_bounds
    any_censored = bool(cells.censored.any())
    elsewhere = sum_onwards(cells.incidence[1]) + most[:, None] if cells.competing else None
    size = family.size

    def objective(theta: Floats, rows: np.ndarray, curved: bool) -> tuple[Floats, Floats, Floats | None]:
        sample = rows if several else slice(None)
        inside, survival, slopes = cell_probabilities(family, theta, cells)
        share = np.exp(theta[:, -1:])
        scores = np.empty((len(theta), size + 1, inside.shape[1]))
        scores[:, :size] = slopes[:, :, :-1] - slopes[:, :, 1:]
        scores[:, :size] *= ((inside > LEAST_PROBABILITY) / inside)[:, None]
        scores[:, size] = 1
        terms = [(cells.ended[sample], np.log(inside) + theta[:, -1:], scores)]
        if any_censored:
            lasting = survival if elsewhere is None else share * survival + (elsewhere[sample] - share)
            lasting = np.maximum(lasting, LEAST_PROBABILITY if elsewhere is None else 1e-14)
            per_stay = share / lasting
            scores = np.empty_like(scores)
            scores[:, :size] = slopes[:, :, :-1] * per_stay[:, None]
            scores[:, size] = 0 if elsewhere is None else (survival - 1) * per_stay
            terms.append((cells.censored[sample], np.log(lasting), scores))
        value, gradient = np.zeros(len(theta)), np.zeros(theta.shape)
        curvature = np.zeros((len(theta), size + 1, size + 1)) if curved else None
        for counts, logs, scores in terms:
            value += (counts * logs).sum(axis=1)
            gradient += (scores @ counts[:, :, None])[:, :, 0]
            if curvature is not None:  # the outer product of the scores estimates the information
                curvature += (scores * counts[:, None]) @ scores.transpose(0, 2, 1)
        return value, gradient, curvature

    lower, upper = np.empty_like(start), np.empty_like(start)
    lower[:, :size], upper[:, :size] = np.array(family.limits).T
    lower[:, size], upper[:, size] = np.log(least), np.log(most)
    return ascend(objective, start, lower, upper, tolerance=tolerance, steps=steps)
