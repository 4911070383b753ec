"""Create the warehouse, bring an older one up to date, and comment every table and column."""

import re
import shutil
import tempfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import duckdb

from ...models.errors import InputError
from .connection import Connection, connect, recall, remember, sql_text, value

FORMAT_VERSION = 1
# MIGRATIONS[n] turns format n into n + 1. It runs on the run's private copy; views are made anew afterwards.
MIGRATIONS: dict[int, Callable[[Connection], object]] = {}

_FILES = ("store", "results", "views")
_DECLARATION = re.compile(r"^-- (One row .*)\nCREATE (?:OR REPLACE )?(TABLE|VIEW) ([\w.]+)((?s:.*?));$", re.M)
_COMMENTED = re.compile(r"^ +(.+?),? -- (.+)$", re.M)
_STAR_SOURCE = re.compile(r"^FROM ([\w.]+)", re.M)


@dataclass(frozen=True)
class Relation:
    """A table or view, with the comments that its declaration gives."""

    name: str
    kind: str
    comment: str
    columns: dict[str, str]
    selects_from: str | None


def relations() -> Iterator[Relation]:
    """All tables and views. A `*` takes its comments from the table that it selects from."""
    known: dict[str, Relation] = {}
    for file in _FILES:
        for comment, kind, name, body in _DECLARATION.findall(sql_text(f"warehouse/{file}")):
            columns, source = {}, None
            if re.search(r"^ +(\w+\.)?\*", body, re.M):
                source = _STAR_SOURCE.findall(body)[0]
                columns |= known[source].columns
            for declaration, text in _COMMENTED.findall(body):
                columns[re.findall(r"\w+", declaration)[0 if kind == "TABLE" else -1]] = text
            known[name] = Relation(name, kind, comment, columns, source)
            yield known[name]


def prepare(con: Connection, shown_as: Path) -> None:
    """Make an empty or older warehouse one of the current format."""
    con.execute("BEGIN")
    if not value(con, "SELECT count(*) FROM duckdb_tables()"):
        con.execute(sql_text("warehouse/store") + sql_text("warehouse/results"))
        con.execute("INSERT INTO warehouse_format VALUES (?)", [FORMAT_VERSION])
    for version in range(_check_format(con, shown_as), FORMAT_VERSION):
        MIGRATIONS[version](con)
        con.execute("UPDATE warehouse_format SET format_version = ?", [version + 1])
    declared = zlib.crc32("".join(sql_text(f"warehouse/{file}") for file in _FILES).encode())
    if declared != recall(con, "declarations"):
        con.execute(sql_text("warehouse/views"))
        con.execute(";".join(_comments(con)))
        remember(con, "declarations", declared)
    con.execute("COMMIT")


def open_published(path: Path) -> Connection:
    """A published warehouse, read-only."""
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


def _comments(con: Connection) -> Iterator[str]:
    listed = con.execute(
        "SELECT if(schema_name = 'main', '', schema_name || '.') || table_name, column_name "
        "FROM duckdb_columns() WHERE NOT internal"
    )
    present = set(listed.fetchall())
    for relation in relations():
        yield f"COMMENT ON {relation.kind} {relation.name} IS $${relation.comment}$$"
        for column, comment in relation.columns.items():
            if (relation.name, column) in present:
                yield f'COMMENT ON COLUMN {relation.name}."{column}" IS $${comment}$$'
