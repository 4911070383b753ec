"""Steps on columns of rows that estimators and stages share: sorting, runs of equal keys, ranges and spans."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..models.arrays import Flags, Ints


class Columns:
    """A dataclass of arrays that have one length."""

    def take(self, rows: NDArray[np.integer] | slice) -> Self:
        return type(self)(**{name: column[rows] for name, column in vars(self).items()})

    @classmethod
    def joined(cls, pieces: Sequence[Self]) -> Self:
        return cls(**{name: np.concatenate([vars(one)[name] for one in pieces]) for name in vars(pieces[0])})


Rows = TypeVar("Rows", bound=Columns)


def in_order(group: NDArray[np.integer], *keys: NDArray[np.integer]) -> Ints:
    """The order by group, such as the vehicle, and then by each key. Rows that tie keep theirs."""
    # Sixteen-bit numbers are sorted in linear time.
    if len(group) and group.max() - group.min() < 2**16:
        group = (group - group.min()).astype(np.uint16)
    return np.lexsort((*keys[::-1], group))


def in_parts(
    batches: Iterable[Rows], part_of: Callable[[Rows], NDArray[np.integer]], parts: int
) -> Iterator[Rows]:
    """The rows of each part, in the order that they have. Parts count from 0, and there must be a batch.

    The batches are all read before this returns. Each is dealt out while it is in the processor's cache: picking a
    part from millions of rows would wait for the memory at every row. A part is let go when it is handed over.
    """
    dealt: list[list[Rows]] = [[] for _ in range(parts)]
    for batch in batches:
        part = part_of(batch)
        cuts = np.cumsum(np.bincount(part, minlength=parts))[:-1]
        for pieces, rows in zip(dealt, np.split(in_order(part), cuts), strict=True):
            pieces.append(batch.take(rows))
    kind = type(dealt[0][0])
    return (kind.joined(dealt.pop(0)) for _ in range(parts))


def stays_in_order(vehicle: NDArray[np.integer], position: NDArray[np.integer]) -> Ints | slice:
    """The order by vehicle and position, for rows that are mostly in it already, as stored stays are.

    It copies no column if all are.
    """
    same = vehicle[1:] == vehicle[:-1]
    if np.where(same, position[1:] >= position[:-1], vehicle[1:] > vehicle[:-1]).all():
        return slice(None)
    return np.lexsort((position, vehicle))


def differs_from_previous(*columns: NDArray[np.number]) -> Flags:
    """True for the first row, and for each that differs from the row before in any column."""
    differs = np.zeros(len(columns[0]), dtype=bool)
    differs[:1] = True
    for column in columns:
        differs[1:] |= column[1:] != column[:-1]
    return differs


def rows_where(chosen: Flags) -> Ints | slice:
    """An index of the chosen rows. It picks from many columns sooner than flags do, and copies none if all are."""
    return slice(None) if chosen.all() else np.flatnonzero(chosen)


def latest(marked: Flags) -> Ints:
    """For each row, the index of the last marked row up to it."""
    return np.maximum.accumulate(np.where(marked, np.arange(len(marked)), 0))


def count_holding(sorted_starts: Ints, sorted_ends: Ints, times: Ints) -> Ints:
    """How many spans hold each time. A span holds its start, and not its end."""
    return np.searchsorted(sorted_starts, times, "right") - np.searchsorted(sorted_ends, times, "right")


def expand_ranges(first: NDArray[np.integer], count: NDArray[np.integer]) -> tuple[Ints, Ints]:
    """Row i stands for `count[i]` numbers from `first[i]` on. Returns each number's row, and the numbers."""
    row = np.repeat(np.arange(len(count)), count)
    return row, np.arange(len(row)) + (first - (np.cumsum(count) - count))[row]
