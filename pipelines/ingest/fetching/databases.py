"""A query's result is a version, like a file's."""

import datetime as dt
from pathlib import Path

from ....models.errors import InputError
from ....models.instants import from_us, to_us
from ...config import Log, Source
from ...readers import Query, fetch_query
from ...run import Run
from ...warehouse.connection import Connection, value


def query_name(source_id: int, source: Source) -> str:
    """What the warehouse calls a query's results, where a file has its path."""
    return source.name or f"query {source_id + 1}"


def is_incremental(log: Log) -> bool:
    """Whether it is a query that asks only for what is new."""
    return bool(log.query) and _query("", log).is_incremental


def fetch_source(con: Connection, run: Run, source_id: int, source: Source) -> tuple[Path, str]:
    """Run a source's query: the file that holds the result, and its hash."""
    name, zone = query_name(source_id, source), run.config.fleet.zone
    newest = None
    if is_incremental(source):
        if source.delivery not in (None, "add"):
            raise InputError(
                f'{name}: a query with `:newest` gives only what is new, so `delivery` cannot be "{source.delivery}". '
                'Set it to "add", or take `:newest` out of the query.'
            )
        # One row dated next year must not hide all the rows until then.
        counted = """SELECT max(start_us) FROM store.judged_rows
            WHERE source_id = ? AND status IN ('used', 'duplicate', 'ignored') AND start_us <= ?"""
        if (newest_us := value(con, counted, source_id, to_us(run.started, zone))) is not None:
            newest = from_us(newest_us, zone).replace(tzinfo=None)
    return _fetch(run, name, source, run.scratch / f"query-{source_id}.parquet", newest)


def fetch_roster(run: Run, roster: Log) -> tuple[Path, str]:
    if is_incremental(roster):
        raise InputError("roster: it is read whole on every run. Take `:newest` out of its `query`.")
    return _fetch(run, "roster", roster, run.scratch / "query-roster.parquet", None)


def _fetch(run: Run, name: str, log: Log, target: Path, newest: dt.datetime | None) -> tuple[Path, str]:
    return target, fetch_query(_query(name, log), target, root=run.config_path.parent, newest=newest)


def _query(name: str, log: Log) -> Query:
    return Query(name, log.database or "", log.query or "", log.timeout_seconds)
