"""Stays counted between edges: all that the likelihood and the tests see of the data."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...models.arrays import Floats
from .tally import Tally


@dataclass(frozen=True)
class Cells:
    """One row of counts per sample. With m `edges` there are m + 1 cells: from 0, and the last without end.

    `ended` left by the exit being fitted and `others` by any other exit. `censored` were cut off at the
    cell's left edge. Edges and `step` (the resolution) are in multiples of `unit` hours.
    """

    edges: Floats
    ended: Floats
    others: Floats
    censored: Floats
    unit: float
    step: float | None
    rounded_twice: bool = False

    @cached_property
    def competing(self) -> bool:
        return bool(self.others.any())

    @cached_property
    def at_risk(self) -> Floats:
        """Stays still watched as each cell begins."""
        return sum_onwards(self.ended + self.others + self.censored) - self.censored

    @cached_property
    def incidence(self) -> tuple[Floats, Floats, Floats]:
        """Aalen-Johansen: the chance of ending in each cell by this exit, by another, and in none."""
        per_stay = 1 / np.maximum(self.at_risk, 1e-9)
        lasting = np.cumprod(np.clip(1 - (self.ended + self.others) * per_stay, 0, 1), axis=1)
        per_stay[:, 1:] *= lasting[:, :-1]
        return self.ended * per_stay, self.others * per_stay, lasting[:, -1].astype(np.float64)

    @cached_property
    def share_bounds(self) -> tuple[Floats, Floats]:
        """The least and the most that this exit's probability can be, as the unseen tail goes either way."""
        own, _, unseen = self.incidence
        if not self.competing:
            return np.ones_like(unseen), np.ones_like(unseen)
        least = np.maximum(own.sum(axis=1), 1e-12)
        return least, least + unseen

    @cached_property
    def nodes(self) -> tuple[Floats, Floats | None]:
        """Log times at which to evaluate a distribution, and the matrix that takes it to the edges.

        Rounded once, P(logged <= k d) = F((k + 1/2) d), and no matrix is needed. For a difference of two
        rounded clock times it is the mean of F from k d to (k + 1) d, taken by Gauss-Legendre quadrature.
        """
        if not (self.rounded_twice and self.step):
            return np.log(self.edges), None
        times, weights = [], []
        for edge in self.edges:
            start = edge / self.step - 0.5
            points, weight = _FROM_ZERO if start < 0.5 else _TWO_POINTS if start < 100 else _MIDPOINT
            times.append((round(start) + points) * self.step)
            weights.append(weight)
        column = np.repeat(np.arange(self.edges.size), [w.size for w in weights])
        matrix = np.zeros((column.size, self.edges.size))
        matrix[np.arange(column.size), column] = np.concatenate(weights)
        return np.log(np.concatenate(times)), matrix


def _rule(order: int, power: int = 1) -> tuple[Floats, Floats]:
    """Quadrature on (0, 1) in u ** power, which tames a density that is infinite at zero."""
    points, weights = np.polynomial.legendre.leggauss(order)
    points = (points + 1) / 2
    return points**power, weights / 2 * power * points ** (power - 1)


_MIDPOINT, _TWO_POINTS, _FROM_ZERO = _rule(1), _rule(2), _rule(6, power=3)


def sum_onwards(counts: Floats) -> Floats:
    """Each cell's count with those of all later cells."""
    return np.cumsum(counts[..., ::-1], axis=-1)[..., ::-1]


def count_cells(ended: Tally, others: list[Tally], censored: Tally, step_hours: float | None) -> Cells:
    """Count one sample in up to about 600 cells, densest where the ended stays are."""
    if not censored.total:
        others = []  # they tell only where censored stays would have gone
    longest = max(tally.hours[-1] for tally in (ended, censored, *others) if tally.total)
    edges = _edges(ended, longest, step_hours)
    own = _between(ended.up_to(edges), ended.total)
    other = sum((_between(tally.up_to(edges), tally.total) for tally in others), np.zeros_like(own))
    unit = float(np.exp(np.average(np.log(np.append(edges, edges[-1])), weights=own)))
    cut = _at_edges(censored, edges)
    return Cells(edges / unit, own[None], other[None], cut[None], unit, step_hours and step_hours / unit)


def _edges(ended: Tally, longest: float, step: float | None) -> Floats:
    """Log-spaced, not at quantiles: an edge on every observation would shift a small sample."""
    least = ended.hours[ended.hours > 0][0]
    marks = np.maximum(ended.quantiles([0, 0.02, 0.25, 0.5, 0.75, 0.98, 1]), least)
    # The ends lie just outside the data, and the inner marks just off an observation.
    marks = np.log(np.append(marks, longest))
    marks += 1e-4 * max(marks[-2] - marks[0], 0.1) * np.array([-1, 1, 1, 1, 1, 1, 1, 1e-5])
    marks[-1] = marks[-2:].max()
    sizes = (48, 96, 72, 72, 96, 48, 32)
    spans = [np.linspace(marks[i], marks[i + 1], size + 1) for i, size in enumerate(sizes)]
    edges = np.exp(np.unique(np.concatenate(spans)))
    # So few values can each have a narrow cell of their own, which places them exactly.
    few = ended.hours[ended.hours > 0] if ended.hours.size <= 64 else np.array([least])
    if step is None:
        return np.unique(np.concatenate([edges, few * (1 - 1e-5), few * (1 + 1e-5)]))
    multiples = np.round(np.concatenate([edges, few, np.maximum(few - step, 0)]) / step)
    return (np.unique(multiples) + 0.5) * step


def _between(running: Floats, total: int) -> Floats:
    return np.diff(running, prepend=0.0, append=total)


def _at_edges(censored: Tally, edges: Floats) -> Floats:
    """Share each censored stay between the edges on either side, the nearer getting more.

    That interpolates log S linearly, which is exact for the exponential.
    """
    left = np.concatenate([[0.0], edges])
    cuts = np.append(np.searchsorted(censored.hours, left), censored.hours.size)
    stays, hours = np.diff(censored.running[cuts]), np.diff(censored.running_hours[cuts])
    onward = np.clip((hours - stays * left)[:-1] / np.diff(left), 0, stays[:-1])
    stays[:-1] -= onward
    stays[1:] += onward
    return stays


def merge(cells: Cells, keep: np.ndarray) -> Cells:
    """The same single sample between fewer edges, those with the ascending indices `keep`."""
    starts = np.concatenate([[0], keep + 1])
    left = np.concatenate([[0.0], cells.edges])
    place = np.interp(left, left[starts], np.arange(starts.size))
    cell, onward = place.astype(np.int64), cells.censored[0] * (place % 1)
    size = starts.size
    censored = (
        np.bincount(cell, cells.censored[0] - onward, size) + np.bincount(cell + 1, onward, size)[:size]
    )
    censored = censored.astype(np.float64)
    ended, others = (np.add.reduceat(counts, starts, axis=1) for counts in (cells.ended, cells.others))
    return Cells(
        cells.edges[keep], ended, others, censored[None], cells.unit, cells.step, cells.rounded_twice
    )
