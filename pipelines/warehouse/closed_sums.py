"""Sums over the stays of closed periods, kept from one run to the next so that a night adds up only the open ones.

A stay is closed once it ended four weeks ago. All sums are of whole numbers, so the closed and the open part add up
to exactly what one pass over all stays gives. Whoever changes a stay calls `reopen`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd
import pyarrow as pa

from ...models.instants import EARLIEST_US, LATEST_US, WEEK_US
from ..hashes import fingerprint
from .connection import Connection
from .store.stays import CLOSED_SUMS

_OPEN_WEEKS = 4


@dataclass(frozen=True)
class Sums:
    """A reduction of the stays.

    Parameters
    ----------
    name
        What it is kept as.
    keys
        The columns that tell its rows apart. All others are sums.
    over
        Reduces the stays that ended from one time up to another.
    inputs
        All else that the result depends on. Sums that were kept with other inputs are not used.
    """

    name: str
    keys: Sequence[str]
    over: Callable[[int, int], pd.DataFrame]
    inputs: object


def closed_before(end_us: int) -> int:
    """Periods close a whole week at a time, so that most nights store nothing."""
    return (end_us // WEEK_US - _OPEN_WEEKS) * WEEK_US


def reopen(con: Connection, since_us: int) -> None:
    """Forget the sums that may hold a stay which ended at `since_us` or later."""
    con.execute("DELETE FROM store.closed_sums WHERE before_us > ?", [since_us])


def sum_keeping(con: Connection, sums: Sums, closed_us: int) -> pd.DataFrame:
    """The sums over all stays, from the kept ones and the stays that ended since. Those before `closed_us` are kept."""
    signature = fingerprint(sums.inputs)
    found = con.execute(
        "SELECT before_us, sums FROM store.closed_sums WHERE name = ? AND inputs = ? AND before_us <= ?",
        [sums.name, signature, closed_us],
    ).fetchall()
    kept_us = found[0][0] if found else EARLIEST_US
    closed = [pa.ipc.open_stream(stream).read_pandas() for _, stream in found]
    if kept_us < closed_us:
        closed = [added([*closed, sums.over(kept_us, closed_us)], sums.keys)]
        con.execute("DELETE FROM store.closed_sums WHERE name = ?", [sums.name])
        row = {"name": sums.name, "inputs": signature, "before_us": closed_us, "sums": _as_stream(closed[0])}
        CLOSED_SUMS.insert(con, [row])
    return added([*closed, sums.over(closed_us, LATEST_US)], sums.keys)


def added(parts: Sequence[pd.DataFrame], keys: Sequence[str]) -> pd.DataFrame:
    """Frames of sums as one, in no particular order."""
    if len(parts) == 1:
        return parts[0]
    return pd.concat(parts, ignore_index=True).groupby(list(keys), sort=False).sum().reset_index()


def _as_stream(frame: pd.DataFrame) -> bytes:
    table, sink = pa.Table.from_pandas(frame, preserve_index=False), pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema, options=pa.ipc.IpcWriteOptions(compression="lz4")) as writer:
        writer.write_table(table)
    return sink.getvalue().to_pybytes()
