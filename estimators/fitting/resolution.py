"""The step to which durations were rounded, found from the durations themselves."""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats
from .tally import Tally

# Rounding matters most to the shortest stays, so only this many distinct values are examined.
VALUES_EXAMINED = 3000
TOLERANCE = 0.01
# Sparse data have no neighbouring values whose gap would show the step.
CLOCK_STEPS_HOURS = (1 / 3600, 1 / 60, 1 / 12, 1 / 4, 1.0, 24.0)
HEAP_FACTORS = (5, 10, 15, 30, 60, 300)


@dataclass(frozen=True)
class Resolution:
    """A logged duration stands for an interval `hours` wide. `heaped`: finer values were logged too."""

    hours: float
    heaped: bool = False


def detect_resolution(ended: Tally) -> Resolution | None:
    """The coarsest grid that holds the ended stays, widened where they heap; None if there is none.

    Censored stays are left out: a window's end need not lie on the clock's grid.
    """
    positive = ended.hours > 0
    hours, counts = ended.hours[positive], ended.counts[positive]
    # Differences of floating-point clock times give many spellings of one value.
    first = np.flatnonzero(np.diff(hours, prepend=0.0) > 1e-7 * hours)
    if first.size < 3:
        # Zeros beside one step, or one and two, are stays mostly shorter than the clock can tell.
        ticks = hours[first] / hours[:1]
        brief = first.size and not positive.all() and np.allclose(ticks, np.arange(1, first.size + 1))
        return Resolution(float(hours[0])) if brief else None
    hours, counts = hours[first], np.add.reduceat(counts, first)
    step = _grid_step(hours[:VALUES_EXAMINED], counts[:VALUES_EXAMINED])
    if step is None:
        return None
    factor = _heap_factor(np.round(hours / step), counts)
    return Resolution(step * factor, heaped=factor > 1)


def _grid_step(hours: Floats, counts: Floats) -> float | None:
    commonest = np.sort(hours[np.argsort(-counts, kind="stable")[:16]])
    gaps = [_usual_gaps(values) for values in (commonest, hours[counts > 1], hours)]
    trials = np.unique(np.concatenate([*gaps, hours[:1], CLOCK_STEPS_HOURS]))
    found = [grid for step in trials if (grid := _on_grid(hours, counts, step))]
    if not found:
        return None
    # A half or a third of the stays also lies on twice or three times the true step.
    parts = [step / divisor for step, share in found if share < 0.6 for divisor in (2, 3, 4)]
    found += [grid for step in parts if (grid := _on_grid(hours, counts, step))]
    # Every divisor of the true step holds as many stays, and a few finer values must not decide.
    most = max(share for _, share in found)
    step = max(step for step, share in found if share >= 0.9 * most)
    return next((unit for unit in CLOCK_STEPS_HOURS if abs(step / unit - 1) < 1e-6), step)


def _usual_gaps(hours: Floats) -> Floats:
    """The smallest and the three commonest gaps between neighbouring values."""
    gaps = np.diff(hours, prepend=0.0)
    if not gaps.size:
        return gaps
    _, first, times = np.unique(np.round(np.log(gaps / gaps[0]), 2), return_index=True, return_counts=True)
    return gaps[first[[0, *np.argsort(-times, kind="stable")[:3]]]]


def _on_grid(hours: Floats, counts: Floats, step: float) -> tuple[float, float] | None:
    """The refined step and the share of stays on its multiples, if that is too many for chance."""
    if not hours[-1] * 1e-9 < step < hours[-1]:
        return None
    # An error in the step grows with the multiple, so near multiples refine it for the far ones.
    for reach in (8, 64):
        near = hours[: np.searchsorted(hours, reach * step)]
        multiples = np.round(near / step)
        close = (np.abs(near / step - multiples) < 4 * TOLERANCE) & (multiples > 0)
        if close.sum() >= 3:
            weights = counts[: near.size][close] ** 2 * multiples[close]
            ratios = near[close] / multiples[close]
            order = np.argsort(ratios)
            step = float(ratios[order[np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]])
    multiples = np.round(hours / step)
    on = (np.abs(hours / step - multiples) < TOLERANCE) & (multiples > 0)
    share = counts[on].sum() / counts.sum()
    if share < 0.25:
        return None
    points = np.count_nonzero(np.diff(multiples[on], prepend=0.0))
    # One common value is no grid, and neither are tight humps at 8, 16 and 24 hours.
    beside_mode = (counts[on].sum() - counts[on].max()) / (counts.sum() - counts[on].max())
    if points < (3 if on.all() else 6) or beside_mode < 0.2 or on.sum() > 20 * points:
        return None
    return float(step), float(share)


def _heap_factor(multiples: Floats, counts: Floats) -> int:
    """How many steps apart the values lie that people prefer to their neighbours; 1 if none do."""
    near = multiples < 86_400  # a day of seconds
    histogram = np.bincount(multiples[near].astype(np.int64), counts[near])
    histogram = np.append(histogram, 0.0)
    excess: dict[int, float] = {}
    for factor in HEAP_FACTORS:
        at = np.arange(factor, histogram.size - 1, factor)
        heaps, beside = histogram[at], (histogram[at - 1] + histogram[at + 1]) / 2
        if at.size < 3:
            continue
        # Without the tallest, then the two tallest: narrow humps are not a habit of rounding.
        order = np.argsort(heaps - beside)
        surplus, seen = np.cumsum((heaps - beside)[order]), np.cumsum((heaps + beside)[order])
        clear = surplus[-2] > 4 * np.sqrt(seen[-2]) and surplus[-3] > 3 * np.sqrt(seen[-3])
        if clear and surplus[-2] > 0.01 * counts.sum():
            excess[factor] = surplus[-2]
    return max((f for f, surplus in excess.items() if surplus >= 0.8 * max(excess.values())), default=1)
