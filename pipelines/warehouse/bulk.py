"""Store millions of rows while they are still being worked out."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import duckdb
import pyarrow as pa

from .connection import Connection, registered, value
from .declarations import Table

# DuckDB writes whole groups of so many rows at once. Odd ends it merges and writes a second time.
ROW_GROUP_ROWS = 122_880


def suit_threads(con: Connection) -> None:
    """Give a small log one thread, until the database is closed.

    DuckDB shares work out by groups of rows. Where the logs do not fill one, waking its other threads for each
    statement only takes time: about a tenth of the run.
    """
    is_small = value(con, "SELECT coalesce(sum(row_count), 0) FROM store.files") < ROW_GROUP_ROWS
    con.execute("SET threads = 1" if is_small else "RESET threads")


def insert_pieces(con: Connection, table: Table, pieces: Iterable[Mapping[str, Any]]) -> None:
    """Add rows that come as pieces of columns. DuckDB writes one on one core while it takes the next on another."""
    batches = (pa.record_batch(dict(piece)) for piece in pieces)
    if (first := next(batches, None)) is None:
        return
    table.check_columns(first.schema.names)
    alike = itertools.chain([first], (batch.cast(first.schema) for batch in batches))
    with streamed(con, "new_rows", first.schema, in_row_groups(alike)):
        con.execute(f"INSERT INTO {table.name} BY NAME SELECT * FROM new_rows")


@contextmanager
def streamed(
    con: Connection, name: str, schema: pa.Schema, batches: Iterable[pa.RecordBatch]
) -> Iterator[None]:
    """Make a view that can be read once. An error in making its batches is raised as it is, and not as DuckDB's."""
    errors: list[BaseException] = []

    def watched() -> Iterator[pa.RecordBatch]:
        try:
            yield from batches
        except BaseException as error:  # a signal's too
            errors.append(error)
            raise

    try:
        with registered(con, name, pa.RecordBatchReader.from_batches(schema, watched())):
            yield
    except duckdb.Error:
        if errors and not isinstance(errors[0], GeneratorExit):
            raise errors[0] from None
        raise


def in_row_groups(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """The same rows, in batches of one of DuckDB's row groups each."""
    waiting: list[pa.RecordBatch] = []
    room = ROW_GROUP_ROWS
    for batch in batches:
        while len(batch) >= room:
            yield pa.concat_batches([*waiting, batch[:room]]) if waiting else batch[:room]
            waiting, batch, room = [], batch[room:], ROW_GROUP_ROWS
        if len(batch):
            waiting.append(batch)
            room -= len(batch)
    if waiting:
        yield pa.concat_batches(waiting)
