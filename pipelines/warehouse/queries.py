"""An analyst's query on the published warehouse."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from ...models.errors import InputError
from .connection import Connection
from .folder import OutputFolder
from .schema import open_published

LIST_TABLES = """
    SELECT table_name AS name, 'table' AS kind, comment FROM duckdb_tables() WHERE schema_name = 'main'
    UNION ALL SELECT view_name, 'view', comment FROM duckdb_views() WHERE schema_name = 'main' AND NOT internal
    ORDER BY name"""


@contextmanager
def answered(out: Path, sql: str) -> Iterator[Connection]:
    """A connection with the query's rows ready to fetch. It can write nothing, and read no other file."""
    with open_published(OutputFolder(out).warehouse) as con:
        con.execute("SET enable_external_access = false; SET lock_configuration = true")
        try:
            statements = con.extract_statements(sql)
            if not statements or not all(map(_only_reads, statements)):
                raise InputError(
                    "Only a SELECT can be run: the warehouse is read-only. Copy it to change it."
                )
            yield con.execute(sql)
        except (
            duckdb.ProgrammingError,
            duckdb.DataError,
            duckdb.PermissionException,
            duckdb.NotSupportedError,
        ) as error:
            raise InputError(
                f"{error}\n`roadcall query` alone lists the tables; DESCRIBE lists one's columns."
            ) from None


def _only_reads(statement: duckdb.Statement) -> bool:
    # A PIVOT is a MULTI: it first lists its columns in a temporary type.
    is_pivot = statement.type.name == "MULTI" and re.match(r"\s*(pivot|select|from)\b", statement.query, re.I)
    return statement.type.name == "SELECT" or bool(is_pivot)
