"""Durations, checked and reduced to their distinct values with counts."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...models.arrays import Floats
from ...models.errors import InputError

# Above this many rows a sort costs more than all the fitting, so near-equal values are pooled instead.
MOST_ROWS_TO_SORT = 150_000
POOL_BITS = 17


@dataclass(frozen=True)
class Tally:
    """Distinct durations in ascending order, and how many stays had each."""

    hours: Floats
    counts: Floats

    @classmethod
    def of(cls, hours: Floats, counts: Floats) -> Self:
        order = np.argsort(hours)
        hours, counts = hours[order], counts[order]
        hours, counts = hours[counts > 0], counts[counts > 0]
        first = np.flatnonzero(np.diff(hours, prepend=-1.0))
        return cls(hours[first], np.add.reduceat(counts, first) if first.size else counts)

    @cached_property
    def running(self) -> Floats:
        """Stays before each value, then all of them."""
        return np.concatenate([[0.0], np.cumsum(self.counts)])

    @cached_property
    def running_hours(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(self.counts * self.hours)])

    @property
    def total(self) -> int:
        return round(self.running[-1])

    def quantiles(self, probabilities: ArrayLike) -> Floats:
        ranks = np.asarray(probabilities) * self.total
        return self.hours[np.searchsorted(self.running[1:-1], ranks)]

    def up_to(self, edges: Floats) -> Floats:
        """Stays no longer than each edge. One that lies on an edge counts half on either side."""
        below, above = (np.searchsorted(self.hours, edges * nudge) for nudge in (1 - 1e-12, 1 + 1e-12))
        return (self.running[below] + self.running[above]) / 2


def checked(hours: ArrayLike, counts: ArrayLike | None) -> tuple[Floats, Floats | None]:
    """The inputs as float arrays, or an InputError that names the first bad row."""
    values = _numbers("hours", hours)
    if counts is None:
        return values, None
    weights = _numbers("counts", counts)
    if weights.shape != values.shape:
        raise InputError(f"counts has {weights.size} rows and hours has {values.size}. Give one count a row.")
    if (broken := np.flatnonzero(weights != np.round(weights))).size:
        raise InputError(f"counts must be whole numbers, but row {broken[0]} is {weights[broken[0]]}.")
    return values, weights


def checked_flags(censored: ArrayLike | None, rows: int) -> NDArray[np.bool_]:
    flags = np.zeros(rows, bool) if censored is None else np.asarray(censored)
    if flags.shape != (rows,):
        raise InputError(f"censored has {flags.size} rows and hours has {rows}. Give one flag a row.")
    if flags.dtype != bool and not _all_flags(flags):
        raise InputError("censored must hold only True or 1 (the stay was cut off) and False or 0.")
    return flags.astype(bool, copy=False)


def _all_flags(values: NDArray[np.generic]) -> bool:
    try:
        return bool(np.all((values == 0) | (values == 1)))
    except TypeError:  # pandas' NA has no truth value
        return False


def _numbers(name: str, column: ArrayLike) -> Floats:
    raw = np.asarray(column)
    if raw.dtype.kind in "mM":
        raise InputError(f"{name} holds times, not numbers. Divide durations by pandas.Timedelta(hours=1).")
    try:
        values = np.asarray(raw, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers only. Drop or mend the other rows.") from None
    if values.ndim != 1:
        raise InputError(f"{name} must have one dimension, not the shape {values.shape}.")
    if values.size and not (values.min() >= 0 and np.isfinite(values.max())):
        row = np.flatnonzero(~(np.isfinite(values) & (values >= 0)))[0]
        raise InputError(f"{name} must be finite and not negative, but row {row} is {values[row]}.")
    return values


def split(hours: Floats, counts: Floats | None, censored: NDArray[np.bool_]) -> tuple[Tally, Tally]:
    """The tallies of the ended and of the censored stays."""
    if hours.size > MOST_ROWS_TO_SORT and hours.max() > 0:
        return _pooled(hours, counts, censored)
    counts = np.ones(hours.size) if counts is None else counts
    return Tally.of(hours[~censored], counts[~censored]), Tally.of(hours[censored], counts[censored])


def _pooled(hours: Floats, counts: Floats | None, censored: NDArray[np.bool_]) -> tuple[Tally, Tally]:
    """Tally in one pass, pooling values that share their leading bits (about four significant digits).

    Positive floats order like their bit patterns, which are spaced almost logarithmically. A pool is
    represented by its largest member: unlike a mean, that stays on the clock's grid.
    """
    least = hours.min() or hours.min(where=hours > 0, initial=np.inf)
    low, high = np.array([least, hours.max()]).view(np.int64).tolist()
    shift = max((high - low).bit_length() - POOL_BITS, 0)
    pool = hours.view(np.int64) >> shift
    floor = (low >> shift) - 1
    np.maximum(pool, floor, out=pool)  # zeros get the first pool to themselves
    pool -= floor
    pool <<= 1
    pool += censored
    size = 2 * ((high >> shift) - floor + 1)
    totals = np.bincount(pool, counts, size).astype(np.float64)
    largest = np.zeros(size)
    np.maximum.at(largest, pool, hours)
    ended, cut = (2 * np.flatnonzero(totals[flag::2]) + flag for flag in (0, 1))
    return Tally(largest[ended], totals[ended]), Tally(largest[cut], totals[cut])
