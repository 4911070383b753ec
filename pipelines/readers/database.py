"""Fetch a query's rows into a Parquet file, which is then read like any other version of a file."""

import datetime as dt
import decimal
import hashlib
import queue
import threading
import time
from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ...models.errors import InputError
from ..config.addresses import without_login
from ..warehouse.connection import Connection, connect
from .query import Query
from .typed_cells import as_text

if TYPE_CHECKING:
    from sqlalchemy import Engine

BATCH_ROWS = 20_000
RETRY_SECONDS = (2.0, 10.0)
# What `:newest` is while nothing is stored. Every database's time types reach back this far.
_BEFORE_ALL = dt.datetime(1900, 1, 1)
_ARROW_TYPES = (bool, float, decimal.Decimal, dt.date, dt.time, dt.timedelta)

Rows = Sequence[Sequence[Any]]


class DatabaseUnavailableError(ConnectionError):
    """A database gave no answer, however often it was tried."""


@dataclass(frozen=True)
class _Batch:
    header: list[str]
    rows: Rows


class _DriverError(Exception):
    """What a driver raised, and whether it had connected by then."""

    def __init__(self, error: Exception, connected: bool) -> None:
        self.error, self.connected = error, connected


def fetch_query(query: Query, target: Path, *, root: Path, newest: dt.datetime | None = None) -> str:
    """Write a query's rows, as text and in its order, and return a hash that their order does not change.

    Parameters
    ----------
    query
        What to ask, and of which database.
    target
        The Parquet file to write. After an error there is none.
    root
        The folder that a SQLite file's path starts from.
    newest
        The value of `:newest`, on the fleet's clock; None if nothing is stored yet.
    """
    from . import drivers  # SQLAlchemy is slow to import, and most fleets have only files

    statement, engine = query.statement(), drivers.engine_for(query, root)
    place, waits = without_login(engine.url.render_as_string()), list(RETRY_SECONDS)
    while True:
        deadline = time.monotonic() + query.timeout_seconds
        try:
            with closing(_until(deadline, _batches(engine, query, statement, newest))) as batches:
                return _write(batches, target, query.sql)
        except _DriverError as failure:
            # The error to raise is made outside this block, so that it keeps no link to the driver's.
            words, connected = drivers.told(failure.error, engine.url), failure.connected
            passing = drivers.may_pass(failure.error)
        target.unlink(missing_ok=True)
        if time.monotonic() >= deadline:
            raise InputError(
                f"{query.name}: {place} did not give all rows within {query.timeout_seconds:g} seconds. Check "
                "that the server can be reached, ask for fewer rows, or raise `timeout_seconds`."
            )
        if not passing:
            raise InputError(
                f"{query.name}: {place} could not run `query` ({words}). Mend the query, or the user's rights."
                if connected
                else f"{query.name}: could not log in to {place} ({words}). Check the user, the password and "
                "the rest of `database`, and that the server is running."
            )
        if not waits:
            raise DatabaseUnavailableError(
                f"{query.name}: {place} did not answer in {len(RETRY_SECONDS) + 1} tries ({words}). "
                "Check that the server is running, and its name and port in `database`."
            )
        time.sleep(waits.pop(0))


def _batches(
    engine: "Engine", query: Query, statement: str, newest: dt.datetime | None
) -> Generator[_Batch, None, None]:
    """The result in batches, of which the first is empty. The transaction is never committed."""
    from sqlalchemy import text

    from .drivers import restrict

    since = (newest or _BEFORE_ALL).replace(microsecond=0)
    # SQLite keeps times as text.
    parameters = {"newest": str(since) if engine.name == "sqlite" else since} if query.is_incremental else {}
    connected = False
    try:
        with engine.connect() as connection:
            connected = True
            restrict(connection, query.timeout_seconds)
            result = connection.execution_options(yield_per=BATCH_ROWS).execute(text(statement), parameters)
            header = list(result.keys())
            yield _Batch(header, [])
            for rows in result.partitions(BATCH_ROWS):
                yield _Batch(header, rows)
    except Exception as error:  # drivers raise much that SQLAlchemy does not wrap
        raise _DriverError(error, connected) from None


def _until(deadline: float, batches: Generator[_Batch, None, None]) -> Generator[_Batch, None, None]:
    """The same batches, from a thread that is left behind at the deadline: not every driver can be stopped."""
    fetched: queue.SimpleQueue[_Batch | Exception | None] = queue.SimpleQueue()
    room, abandoned = threading.Semaphore(1), threading.Event()

    def fetch() -> None:
        try:
            with closing(batches):
                for batch in batches:
                    room.acquire()
                    if abandoned.is_set():
                        return
                    fetched.put(batch)
            fetched.put(None)
        except Exception as error:
            fetched.put(error)

    threading.Thread(target=fetch, daemon=True).start()
    try:
        while (left := deadline - time.monotonic()) > 0:
            try:
                item = fetched.get(timeout=min(left, 1))  # on Windows, Ctrl-C is noticed only between waits
            except queue.Empty:
                continue
            if item is None:
                return
            if isinstance(item, Exception):
                raise item
            room.release()
            yield item
        raise _DriverError(TimeoutError(), connected=True)
    finally:
        abandoned.set()
        room.release()


def _write(batches: Iterator[_Batch], target: Path, sql: str) -> str:
    """The hash covers the SQL, the header and the sum of the rows' own hashes, in which a repeated row counts."""
    header, total = next(batches).header, 0
    schema = pa.schema([(name, pa.string()) for name in header])
    with connect() as con, target.open("wb") as file, pq.ParquetWriter(file, schema) as writer:
        for batch in batches:
            columns = [_column_as_text(cells, con) for cells in zip(*batch.rows, strict=True)]
            writer.write_batch(pa.record_batch(columns, schema=schema))
            for row in zip(*(column.to_pylist() for column in columns), strict=True):
                total += int.from_bytes(hashlib.sha256(ascii(row).encode()).digest())
    return hashlib.sha256(ascii((sql, header, total)).encode()).hexdigest()


def _column_as_text(cells: Sequence[Any], con: Connection) -> pa.Array:
    """Each type is converted apart, because one column of SQLite can hold several."""
    places: dict[type, list[int]] = defaultdict(list)
    for place, cell in enumerate(cells):
        if cell is not None:
            places[type(cell)].append(place)
    texts = np.full(len(cells), None, dtype=object)
    for own in places.values():
        texts[own] = _alike_as_text([cells[place] for place in own], con)
    return pa.array(texts, pa.string())


def _alike_as_text(cells: list[Any], con: Connection) -> list[str | None]:
    if isinstance(cells[0], bytes | bytearray | memoryview):
        return [_decoded(bytes(cell)) for cell in cells]
    if not isinstance(cells[0], _ARROW_TYPES):
        return [str(cell) for cell in cells]
    if isinstance(cells[0], decimal.Decimal):
        # One Arrow type cannot hold all that a database's numbers can be, such as 1E+100 beside 0.1, or NaN.
        whole = [cell.is_finite() and cell == cell.to_integral_value() for cell in cells]
        others = _alike_as_text([float(cell) for cell in cells], con)
        return [str(int(cell)) if w else other for cell, w, other in zip(cells, whole, others, strict=True)]
    # Without its type named, Arrow would give all times the zone of the first, and may not know that zone.
    zoned = isinstance(cells[0], dt.datetime) and cells[0].tzinfo is not None
    return as_text([pa.array(cells, pa.timestamp("us", "UTC") if zoned else None)], con)[0].to_pylist()


def _decoded(cell: bytes) -> str:
    """Bytes that are no text, such as a binary id, are written in hexadecimal."""
    try:
        return cell.decode()
    except UnicodeDecodeError:
        return cell.hex()
