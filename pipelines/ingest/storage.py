"""Where rows are kept: those of a plain change log go to tables without the columns that it never fills."""

from collections.abc import Iterable

from ..config import Source
from ..warehouse.connection import Connection


def is_plain(source: Source, formats: Iterable[str]) -> bool:
    return not (source.has_intervals or source.group or source.id or "workbook" in formats)


def keep_rows(con: Connection, kind: str, view: str, *, plain: bool) -> None:
    """Add a view's rows to `store.raw_rows` or `store.rows`, as `kind` says."""
    table = f"store.{'slim' if plain else 'full'}_{kind}"
    kept, given = ({row[0] for row in con.execute(f"DESCRIBE {name}").fetchall()} for name in (table, view))
    con.execute(f"INSERT INTO {table} BY NAME SELECT {', '.join(sorted(kept & given))} FROM {view}")
