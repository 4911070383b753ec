"""What a file's new version means for the rows of its earlier ones."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ....models.instants import EARLIEST_US, LATEST_US
from ...config import Source
from ...config.sources import Delivery
from ...warehouse.connection import Connection, look_up, run_sql
from ...warehouse.store.files import DELIVERIES
from ..fetching.databases import is_incremental
from .evidence import Period, lists_open_orders, may_be_cut, window_periods
from .versions import Version, counted_versions

_NO_PERIOD = Period(LATEST_US, LATEST_US)
_DATE_IN_NAME = re.compile(
    r"((19|20)\d\d[-_.]?\d\d[-_.]?\d\d|\d\d[-_.]\d\d[-_.]20\d\d)([T_ -]?\d\d[-_.:]?\d\d([-_.:]?\d\d)?)?"
)
_VERSION_COLUMNS = """file_id INTEGER, newest_id INTEGER, delivery VARCHAR, declared BOOLEAN, has_intervals BOOLEAN,
    reading VARCHAR, is_whole BOOLEAN, from_us BIGINT, from_end_us BIGINT, own_from_us BIGINT, own_from_end_us BIGINT,
    until_us BIGINT, last_us BIGINT, later_from_us BIGINT, next_id INTEGER, left_at_us BIGINT,
    last_row_is_cut BOOLEAN"""


@dataclass(frozen=True)
class History:
    """A file's versions, oldest first, and the period that each is the whole truth for, if it is a window."""

    versions: Sequence[Version]
    delivery: Delivery
    declared: bool
    periods: Mapping[int, Period]
    may_be_cut: bool


def choose_deliveries(con: Connection, sources: Mapping[int, Source]) -> list[History]:
    """The history of each file that has changed, or lists open orders."""
    by_file: dict[tuple[int, str], list[Version]] = defaultdict(list)
    for version in counted_versions(con):
        # Lists of open orders follow one another, even if each has its date in its name.
        is_list = sources[version.source_id].delivery == "open"
        by_file[version.source_id, _DATE_IN_NAME.sub("", version.file) if is_list else version.file].append(
            version
        )
    return [
        _history(con, sources[source_id], versions)
        for (source_id, _), versions in by_file.items()
        if len(versions) > 1 or sources[source_id].delivery == "open"
    ]


def _history(con: Connection, source: Source, versions: list[Version]) -> History:
    doubted = may_be_cut(con, versions)
    if declared := source.delivery or ("add" if is_incremental(source) else None):
        own = {version.file_id: Period.of(version) for version in versions}
        return History(versions, declared, True, own if declared == "window" else {}, doubted)
    if lists_open_orders(con, versions):
        return History(versions, "open", False, {}, doubted)
    periods = window_periods(con, versions[:-1] if doubted else versions)
    return History(versions, "window" if periods else "add", False, periods, doubted)


def find_replaced_rows(con: Connection, histories: Sequence[History]) -> None:
    """Make the table `left_rows`: rows that the newest version of their file lacks, and whether they are replaced."""
    clocks = _newest_times(con) if any(history.delivery == "open" for history in histories) else {}
    look_up(
        con, "versions", _VERSION_COLUMNS, [row for history in histories for row in _rows(history, clocks)]
    )
    run_sql(con, "ingest/judging/left_rows")


def _newest_times(con: Connection) -> dict[str, int]:
    """The newest time in the files that each run read."""
    listed = "SELECT run_id, max(latest_us) FROM store.spans JOIN store.files USING (file_id) GROUP BY run_id"
    return {run_id: time for run_id, time in con.execute(listed).fetchall() if time is not None}


def _rows(history: History, clocks: Mapping[str, int]) -> Iterator[tuple[object, ...]]:
    """The rows of the look-up `versions`, which left_rows.sql describes."""
    versions, left_at = history.versions, _times_of_listing(history.versions, clocks)
    following, later_from = None, LATEST_US
    for version in reversed(versions):
        own, period = Period.of(version), history.periods.get(version.file_id, _NO_PERIOD)
        yield (
            version.file_id,
            versions[-1].file_id,
            history.delivery,
            history.declared,
            version.has_intervals,
            version.reading,
            version.is_whole,
            period.from_us,
            period.from_end_us,
            own.from_us,
            own.from_end_us,
            version.latest_us,
            version.last_us,
            later_from,
            following,
            left_at.get(following),
            version.last_row_is_cut,
        )
        later_from = min(later_from, own.from_us)
        # A header alone is how a broken export looks. Only a list of open orders is believed to be empty.
        if version.is_whole and (version.rows or history.delivery == "open"):
            following = version.file_id


def _times_of_listing(versions: Sequence[Version], clocks: Mapping[str, int]) -> dict[int | None, int]:
    """When each version was made, as far as the logs show: the newest time in it, before it, or read with it."""
    times: dict[int | None, int] = {}
    time, last_of_run = EARLIEST_US, {version.run_id: version for version in versions}
    for version in versions:
        with_it = clocks.get(version.run_id) if version is last_of_run[version.run_id] else None
        time = times[version.file_id] = max(time, version.latest_us or time, with_it or time)
    return times


def settle_open_orders(con: Connection, histories: Sequence[History]) -> None:
    """Once duplicates are known: end the orders that left a list of open ones, and note what is still in doubt."""
    DELIVERIES.clear(con)
    if any(history.delivery == "open" for history in histories):
        run_sql(con, "ingest/judging/open_orders")
    if histories:
        run_sql(con, "ingest/judging/doubts")
        DELIVERIES.insert_query(con, "FROM doubts")
