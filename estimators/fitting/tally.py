"""Durations, checked and reduced to their distinct values with counts."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...models.arrays import Floats
from ...models.errors import InputError


@dataclass(frozen=True)
class Tally:
    """Distinct durations in ascending order, and how many stays had each."""

    hours: Floats
    counts: Floats

    @classmethod
    def of(cls, hours: Floats, counts: Floats) -> Self:
        distinct, place = np.unique(hours[counts > 0], return_inverse=True)
        return cls(distinct, np.bincount(place, counts[counts > 0]).astype(np.float64))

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


def checked(hours: ArrayLike, counts: ArrayLike | None) -> tuple[Floats, Floats]:
    """The inputs as float arrays, or an InputError that names the first bad row."""
    values = _numbers("hours", hours)
    if counts is None:
        return values, np.ones(values.size)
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
