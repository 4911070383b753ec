"""An analyst's query on the published warehouse."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from ...models.faults import InputError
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
            kinds = [statement.type.name for statement in con.extract_statements(sql)]
            # A PIVOT is parsed into a CREATE of its column values, and a SELECT.
            if kinds[-1:] != ["SELECT"] or set(kinds) - {"SELECT", "CREATE"}:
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
