"""Sums over the stays of closed periods, kept from one run to the next so that a night adds up only the open ones.

A stay is closed once it ended four weeks ago. All sums are of whole numbers, so the closed and the open part add up
to exactly what one pass over all stays gives. Whoever changes a stay calls `reopen`.
"""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from operator import methodcaller
from typing import Generic, Protocol, Self, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

from ...estimators.arrays import differs_from_previous, packed, rows_where
from ...models.arrays import Ints
from ...models.instants import EARLIEST_US, LATEST_US, WEEK_US
from ..hashes import fingerprint
from .connection import Connection
from .store.stays import CLOSED_SUMS

_OPEN_WEEKS = 4
# Frames of sums are merged once they hold this many rows more than twice the last merge's.
_ROWS_UNMERGED = 2_000_000


class Timed(Protocol):
    """A batch of stays."""

    @property
    def start_us(self) -> Ints: ...

    @property
    def end_us(self) -> Ints: ...

    def take(self, rows: Ints | slice) -> Self: ...


Stays = TypeVar("Stays", bound=Timed)
Span = tuple[int, int]
"""A stay touches the span (a, b) if it ends at a or later, and starts before b."""


@dataclass(frozen=True)
class Sums(Generic[Stays]):
    """A reduction of the stays.

    Parameters
    ----------
    keys
        The columns that tell its rows apart, as whole numbers that `packed` takes. All others are sums.
    of
        Reduces a batch of stays.
    kept_as
        The name that its closed part is kept under, if it is kept.
    inputs
        All else that the result depends on. Sums that were kept with other inputs are not used.
    amend, amend_within
        What to add for the stays that touch these spans, closed or not. It is never kept.
    """

    keys: Sequence[str]
    of: Callable[[Stays], pd.DataFrame]
    kept_as: str | None = None
    inputs: object = None
    amend: Callable[[Stays], pd.DataFrame] | None = None
    amend_within: Sequence[Span] = ()


def closed_before(end_us: int) -> int:
    """Periods close a whole week at a time, so that most nights store nothing."""
    return (end_us // WEEK_US - _OPEN_WEEKS) * WEEK_US


def reopen(con: Connection, since_us: int) -> None:
    """Forget the sums that may hold a stay which ended at `since_us` or later."""
    con.execute("DELETE FROM store.closed_sums WHERE before_us > ?", [since_us])


def sum_keeping(
    con: Connection,
    wanted: Sequence[Sums[Stays]],
    read: Callable[[Sequence[Span]], Iterable[Stays]],
    closed_us: int,
) -> list[pd.DataFrame]:
    """Each of the sums over all stays, in order of its keys. Stays whose sums are all kept are not read again.

    `read` gives the stays that touch any of some spans, in one batch at least. It may keep the connection busy
    from the first to the last.
    """
    running = [_Running(con, sums, closed_us) for sums in wanted]
    spans = [
        (min(one.kept_us for one in running), LATEST_US),
        *(s for sums in wanted for s in sums.amend_within),
    ]
    with ThreadPoolExecutor(2) as threads:  # numpy lets them run side by side
        for stays in read(spans):
            list(threads.map(methodcaller("add", stays, cache(partial(_ended_between, stays))), running))
    return [running.pop(0).finish(con) for _ in wanted]  # each lets go of its parts


def _ended_between(stays: Stays, from_us: int, before_us: int) -> Stays:
    return stays.take(rows_where((from_us <= stays.end_us) & (stays.end_us < before_us)))


def _touching(stays: Stays, spans: Sequence[Span]) -> Stays:
    touches = [(stays.end_us >= from_us) & (stays.start_us < before_us) for from_us, before_us in spans]
    return stays.take(rows_where(np.any(touches, axis=0)))


class _Running(Generic[Stays]):
    """One reduction during the pass. The stays that ended before `kept_us` are in `closed` from the start."""

    def __init__(self, con: Connection, sums: Sums[Stays], closed_us: int) -> None:
        self.sums, self.closed_us = sums, closed_us if sums.kept_as else EARLIEST_US
        self.signature = fingerprint(sums.keys, sums.inputs)
        found = con.execute(
            "SELECT before_us, sums FROM store.closed_sums WHERE name = ? AND inputs = ? AND before_us <= ?",
            [sums.kept_as, self.signature, self.closed_us],
        ).fetchall()
        self.kept_us = found[0][0] if found else EARLIEST_US
        self.closed = [pa.ipc.open_stream(stream).read_pandas() for _, stream in found]
        self.open: list[pd.DataFrame] = []

    def add(self, stays: Stays, ended_between: Callable[[int, int], Stays]) -> None:
        spans = ((self.closed, self.kept_us, self.closed_us), (self.open, self.closed_us, LATEST_US))
        for parts, from_us, before_us in spans:
            if from_us < before_us:
                parts.append(self.sums.of(ended_between(from_us, before_us)))
                if sum(map(len, parts)) > 2 * len(parts[0]) + _ROWS_UNMERGED:
                    parts[:] = [_added(parts, self.sums.keys)]
        if self.sums.amend and self.sums.amend_within:
            self.open.append(self.sums.amend(_touching(stays, self.sums.amend_within)))

    def finish(self, con: Connection) -> pd.DataFrame:
        if self.kept_us < self.closed_us:
            self.closed = [_added(self.closed, self.sums.keys)]
            con.execute("DELETE FROM store.closed_sums WHERE name = ?", [self.sums.kept_as])
            row = {"name": self.sums.kept_as, "inputs": self.signature, "before_us": self.closed_us}
            CLOSED_SUMS.insert(con, [row | {"sums": _as_stream(self.closed[0])}])
        return _added([*self.closed, *self.open], self.sums.keys)


def _added(parts: Sequence[pd.DataFrame], keys: Sequence[str]) -> pd.DataFrame:
    """Frames of sums as one, in order of the keys. Each is mostly in that order, so a sort beats a hash table."""

    def whole(name: str) -> np.ndarray:  # made when it is needed, as all together would double the memory
        return np.concatenate([part[name].to_numpy() for part in parts])

    code = packed(*map(whole, keys))[0]
    order = np.argsort(code, kind="stable")
    firsts = np.flatnonzero(differs_from_previous(code[order]))
    del code
    heads = order[firsts]
    return pd.DataFrame(
        {
            name: whole(name)[heads] if name in keys else np.add.reduceat(whole(name)[order], firsts)
            for name in map(str, parts[0])
        },
        copy=False,
    )


def _as_stream(frame: pd.DataFrame) -> bytes:
    table, sink = pa.Table.from_pandas(frame, preserve_index=False), pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema, options=pa.ipc.IpcWriteOptions(compression="lz4")) as writer:
        writer.write_table(table)
    return sink.getvalue().to_pybytes()
