"""Create the warehouse, bring an older one up to date, and open a published one."""

import shutil
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import duckdb

from ...models.errors import InputError
from . import store
from .connection import Connection, connect, recall, remember, value
from .ddl import create, stored_tables
from .declarations import Relation
from .migrations import MIGRATIONS

FORMAT_VERSION = 3


def declared(further: Sequence[Relation] = ()) -> list[Relation]:
    """The store's tables and views and then the `further` ones, each after those that it reads."""
    per_source = [tables.view() for tables in store.TABLES_PER_SOURCE]
    return list({one.name: one for one in (*store.TABLES, *per_source, *store.VIEWS, *further)}.values())


def prepare(con: Connection, shown_as: Path, further: Sequence[Relation] = ()) -> None:
    """Make an empty or older warehouse one of the current format, with every declared table, column and view.

    Parameters
    ----------
    con
        A private copy, which is thrown away if this fails.
    shown_as
        The warehouse's path in messages.
    further
        The tables and views that are needed beside the store's own.
    """
    if not stored_tables(con):
        con.execute("CREATE SCHEMA store; CREATE SCHEMA results")
        create(con, [store.FORMAT, store.MEMORY])
        store.FORMAT.insert(con, [{"format_version": FORMAT_VERSION}])
    for version in range(_check_format(con, shown_as), FORMAT_VERSION):
        MIGRATIONS[version](con)
        con.execute("UPDATE warehouse_format SET format_version = ?", [version + 1])
    if not is_current(con, further):
        # The views of tables per source are made from the tables that this warehouse has.
        own = {tables.name: tables.relations(con) for tables in store.TABLES_PER_SOURCE}
        con.execute("BEGIN")
        create(con, [one for relation in declared(further) for one in own.get(relation.name, [relation])])
        remember(con, "declarations", _checksum(further))
        con.execute("COMMIT")


def is_current(con: Connection, further: Sequence[Relation]) -> bool:
    """Whether its format, tables and views are those that this roadcall would make."""
    return recall(con, "declarations") == _checksum(further)


def _checksum(further: Sequence[Relation]) -> int:
    return zlib.crc32(repr((FORMAT_VERSION, declared(further))).encode())


@contextmanager
def open_current(
    path: Path, further: Sequence[Relation], memory_limit: str | None = None
) -> Iterator[Connection]:
    """A published warehouse, migrated, in a copy that can be written and is thrown away afterwards."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = shutil.copyfile(path, Path(folder, path.name))
        with connect(copy, memory_limit=memory_limit) as con:
            prepare(con, path, further)
            yield con


def open_published(path: Path) -> Connection:
    """A published warehouse as it is, in whatever format, read-only."""
    if not path.is_file():
        raise InputError(
            f"{path}: no warehouse here. Run `roadcall run` first, or name its folder with --out."
        )
    try:
        if Path(f"{path}.wal").exists():
            # A client that wrote to the file left its log, which DuckDB would replay or choke on. A copy has none.
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
                con = connect(shutil.copyfile(path, Path(folder, path.name)), read_only=True)
        else:
            con = connect(path, read_only=True)
    except (duckdb.IOException, duckdb.SerializationException) as error:
        raise unopenable(path, error) from None
    _check_format(con, path)
    return con


def unopenable(path: Path, error: Exception) -> InputError:
    return InputError(
        f"{path}: cannot be opened ({str(error)[:300]}). Close any client that has it open for writing. "
        "If it is damaged, restore it from a backup, or move it away to load the logs afresh."
    )


def _check_format(con: Connection, path: Path) -> int:
    try:
        version = value(con, "SELECT format_version FROM warehouse_format")
    except duckdb.CatalogException:
        raise InputError(
            f"{path}: is not a roadcall warehouse. Move it away, or choose another --out."
        ) from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: has format {version}, and this roadcall knows formats up to {FORMAT_VERSION}. "
            "Upgrade roadcall."
        )
    return version
