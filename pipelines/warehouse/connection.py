"""Open DuckDB the one way that roadcall needs it, and run the package's SQL files."""

import inspect
import itertools
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import duckdb

from ...models.instants import EARLIEST_US, LATEST_US

Connection = duckdb.DuckDBPyConnection
Arrays = TypeVar("Arrays")

# Extensions that are not built in would be fetched from an outside host.
_OFFLINE = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
_BATCH_ROWS = 400_000
_SESSION = "SET TimeZone = 'UTC'; SET enable_progress_bar = false"
_PIPELINES = Path(__file__).parent.parent
# Many SQL files run for each source or batch, and take as long to parse as to run on a small one.
_parsed: dict[str, list[duckdb.Statement]] = {}


def connect(
    path: Path | None = None, *, read_only: bool = False, memory_limit: str | None = None
) -> Connection:
    """A connection in UTC, to a file that DuckDB 1.4 can open too; or to memory, if there is no path."""
    settings: dict[str, Any] = dict(_OFFLINE)
    if memory_limit:
        settings["memory_limit"] = memory_limit
    if read_only:
        # A fresh instance: this process may still hold the file that a run has since replaced.
        con = duckdb.connect(config=settings)
        con.execute(f"ATTACH {literal(str(path))} AS fleet (READ_ONLY); USE fleet; SET temp_directory = ''")
    else:
        con = duckdb.connect(
            path or ":memory:", config=settings | {"storage_compatibility_version": "v1.4.0"}
        )
    con.execute(_SESSION)
    return con


def beside(con: Connection) -> Connection:
    """Another connection to the same database, with temporary tables and variables of its own."""
    database = value(con, "SELECT current_database()")
    return con.cursor().execute(f'USE "{database}"; {_SESSION}')


def is_interruption(error: Exception) -> bool:
    """What DuckDB makes of a signal that arrives during a query. It has no type, code or cause of its own."""
    return type(error) is RuntimeError and error.args == ("Query interrupted",)


def file_reader() -> Connection:
    """A connection for reading files, which makes no tables. They share a database, as one is slow to start."""
    return _shared_database().cursor().execute(_SESSION)


@cache
def _shared_database() -> Connection:
    return connect()


def _statements(con: Connection, name: str) -> list[duckdb.Statement]:
    """A file such as "history/scope", from that subpackage's `sql` folder."""
    if name not in _parsed:
        package, _, stem = name.rpartition("/")
        text = (_PIPELINES / package / "sql" / f"{stem}.sql").read_text(encoding="utf-8")
        text = text.replace("EARLIEST_US", str(EARLIEST_US)).replace("LATEST_US", str(LATEST_US))
        _parsed[name] = con.extract_statements(text)
    return _parsed[name]


def run_sql(con: Connection, name: str, **variables: object) -> Connection:
    """Run a SQL file, which reads its inputs with `getvariable`. Fetch the last statement's rows from the result."""
    for key, content in variables.items():
        con.execute(f"SET VARIABLE {key} = ?", [content])
    for statement in _statements(con, name):
        con.execute(statement)
    return con


@contextmanager
def joins_as_written(con: Connection) -> Iterator[None]:
    """Put each join's right side in the hash table. The planner takes filtered rows for few, and would put those."""
    con.execute("SET disabled_optimizers = 'join_order, build_side_probe_side'")
    try:
        yield
    finally:
        con.execute("RESET disabled_optimizers")


def value(con: Connection, query: str, *parameters: object) -> Any:
    """The first cell of a query's result, or None if it has no rows."""
    rows = con.execute(query, parameters).fetchall()
    return rows[0][0] if rows else None


def records(result: Connection) -> list[dict[str, Any]]:
    """The rows of the statement just run, by column name."""
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def arrays(kind: type[Arrays], result: Connection) -> Arrays:
    """The columns of the statement just run, as the fields of a dataclass. None may hold a null."""
    import numpy as np

    return kind(**{name: np.asarray(column) for name, column in result.fetchnumpy().items()})


def in_batches(con: Connection, kind: type[Arrays], source: str) -> Iterator[Arrays]:
    """A table's or a view's rows, a batch at a time, as a dataclass of arrays. There is always one batch at least.

    The fields name the columns, which hold no null. The connection is busy until the last batch is taken.
    """
    import pyarrow as pa

    names = list(inspect.signature(kind).parameters)
    reader = con.sql(f"SELECT {', '.join(names)} FROM {source}").to_arrow_reader(_BATCH_ROWS)
    waiting = []
    # DuckDB hands over a batch for each group of stored rows, however few of them are wanted.
    for batch in itertools.chain(reader, [None]):
        if batch is None or sum(map(len, waiting)) >= _BATCH_ROWS:
            table = pa.Table.from_batches(waiting, reader.schema)
            yield kind(*(table[name].to_numpy() for name in names))
            waiting = []
        waiting.append(batch)


@contextmanager
def registered(con: Connection, name: str, table: object) -> Iterator[None]:
    con.register(name, table)
    try:
        yield
    finally:
        con.unregister(name)


def insert(con: Connection, table: str, rows: list[dict[str, Any]] | Mapping[str, Any]) -> None:
    """Add rows to a table by column name. They are a list of records, or a mapping of whole columns."""
    import pyarrow as pa  # `roadcall query` uses this module and starts faster without it

    data = pa.Table.from_pylist(rows) if isinstance(rows, list) else pa.table(dict(rows))
    if data.num_rows:
        with registered(con, "new_rows", data):
            con.execute(f"INSERT INTO {table} BY NAME SELECT * FROM new_rows")


def look_up(
    con: Connection, name: str, columns: str, rows: Sequence[Sequence[object]] | dict[str, Any]
) -> None:
    """Make a temporary table, declared as "name TYPE, ...", of rows or whole columns worked out in Python."""
    con.execute(f"CREATE OR REPLACE TEMP TABLE {name} ({columns})")
    if not isinstance(rows, dict):
        names = [column.split()[0] for column in columns.split(",")]
        rows = dict(zip(names, map(list, zip(*rows, strict=True)), strict=False))
    insert(con, name, rows)


def literal(text: str) -> str:
    """Text as a SQL string, for the few places that take no parameter."""
    return "'" + text.replace("'", "''") + "'"


def recall(con: Connection, key: str) -> Any:
    """What an earlier stage or run noted under `key`, or None."""
    return json.loads(value(con, "SELECT value FROM store.memory WHERE key = ?", key) or "null")


def remember(con: Connection, key: str, content: object) -> None:
    con.execute("DELETE FROM store.memory WHERE key = ?", [key])
    con.execute("INSERT INTO store.memory VALUES (?, ?)", [key, json.dumps(content)])
