"""Where `delivery` is not set: what a file's versions show beyond doubt.

A file is a window if every version repeats the finished rows of the one before, but for the oldest and for a
few among many. It is a list of open orders if it has never held any other. Everything else only adds rows.
"""

import itertools
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Self

import numpy as np

from ....models.instants import EARLIEST_US, LATEST_US
from ...warehouse.connection import Connection, records, run_sql, value
from ...warehouse.store.files import COMPARISONS
from .versions import Version


@dataclass(frozen=True)
class Period:
    """Where a version begins. It may select its rows by start or by end, so a row is in it only by both."""

    from_us: int
    from_end_us: int

    @classmethod
    def of(cls, version: Version) -> Self:
        from_end = version.first_end_us or LATEST_US if version.has_intervals else EARLIEST_US
        return cls(LATEST_US if version.first_us is None else version.first_us, from_end)


@dataclass(frozen=True)
class _Comparison:
    """A row of `store.comparisons`."""

    file_id: int
    earlier_id: int
    fits_window: bool | None
    from_us: int = LATEST_US
    from_end_us: int = LATEST_US
    drops_oldest: bool = False


def window_periods(con: Connection, versions: Sequence[Version]) -> dict[int, Period]:
    """The period that each version has shown itself to cover; or nothing, if any speaks against a window."""
    stored = {
        (row["earlier_id"], row["file_id"]): _Comparison(**row)
        for row in records(con.execute("FROM store.comparisons"))
    }
    periods: dict[int, Period] = {}
    before, has_moved_on = None, False
    for earlier, version in itertools.pairwise(v for v in versions if v.is_whole and v.first_us is not None):
        if not (found := stored.get((earlier.file_id, version.file_id))):
            found = _compare(con, earlier, version)
            COMPARISONS.insert(con, [asdict(found)])
        if found.fits_window is None:
            continue
        # A window never reaches back to days that it has dropped. An export of what changed lately does.
        goes_back = before and found.from_us < before.from_us and found.from_end_us < before.from_end_us
        if not found.fits_window or (goes_back and has_moved_on):
            return {}
        before, has_moved_on = found, has_moved_on or found.drops_oldest
        periods[version.file_id] = Period(found.from_us, found.from_end_us)
    return periods


def _compare(con: Connection, earlier: Version, version: Version) -> _Comparison:
    numbers = (version.file_id, earlier.file_id)
    compared = run_sql(
        con, "ingest/judging/compare_versions", file_id=version.file_id, earlier_id=earlier.file_id
    )
    rows = compared.fetchnumpy()
    start, end, was_there, is_there = (
        np.asarray(rows[name]) for name in ("start_us", "end_us", "was_there", "is_there")
    )
    if not was_there.any():
        return _Comparison(*numbers, None)
    then, now = start[was_there], start[is_there]
    if len(now) and then[0] == now[0] < now[-1] == then[-1]:
        # It is the same period, exported again.
        return _Comparison(*numbers, True, int(now[0]), int(end[is_there].min()))
    repeated = was_there & is_there
    if not repeated.any():
        return _Comparison(*numbers, False)
    from_us, from_end_us = int(start[repeated].min()), int(end[repeated].min())
    too_old = was_there & ((start < from_us) | (end < from_end_us))
    inside = was_there & ~too_old & (start <= (version.latest_us or EARLIEST_US))
    # From the oldest row on, the rows that it lacks must never outnumber those that it repeats.
    lead = np.cumsum(np.where(repeated[inside], 1, -1))
    fits = bool(lead.min() >= 0 and lead[-1] > 0)
    return _Comparison(*numbers, fits, from_us, from_end_us, bool(too_old.any()))


def lists_open_orders(con: Connection, versions: Sequence[Version]) -> bool:
    """Whether no row of the file was ever closed, and some order was listed for more than one night."""
    if not versions[0].has_intervals or any(version.first_end_us is not None for version in versions):
        return False
    listed_again = """
        SELECT true FROM store.rows WHERE source_id = ? AND file_id IN (SELECT unnest(?)) AND state_id IS NOT NULL
        GROUP BY vehicle_id, start_us HAVING min(coalesce(first_file_id, file_id)) < max(file_id) LIMIT 1"""
    return bool(value(con, listed_again, versions[0].source_id, [version.file_id for version in versions]))


def may_be_cut(con: Connection, versions: Sequence[Version]) -> bool:
    """Whether the newest version looks cut off between two lines: it is shorter, and lacks the last rows before."""
    newest, whole = versions[-1], [version for version in versions[:-1] if version.is_whole and version.rows]
    if not whole or newest.first_us is None or newest.bytes >= whole[-1].bytes:
        return False
    lacking = """
        SELECT count(*) FROM (FROM store.rows WHERE file_id = ? AND position >= ? AND start_us >= ?)
        ANTI JOIN (FROM store.rows WHERE file_id = ?) USING (vehicle_id, start_us)"""
    return value(con, lacking, whole[-1].file_id, whole[-1].rows - 2, newest.first_us, newest.file_id) == 2
