"""The versions of files that count, and whether each arrived whole."""

from dataclasses import dataclass

from ...warehouse.connection import Connection, records, run_sql


@dataclass(frozen=True)
class Version:
    """A version of a file. Its times are those of `store.spans`, and None if it has no rows.

    Parameters
    ----------
    is_whole
        False if it ends in the middle of a line, or lacks rows that a later version brought back.
    last_row_is_cut
        Whether a later version has shown that its last line was not finished.
    """

    file_id: int
    source_id: int
    file: str
    run_id: str
    reading: str
    bytes: int
    rows: int
    has_intervals: bool
    first_us: int | None
    last_us: int | None
    first_end_us: int | None
    latest_us: int | None
    is_whole: bool
    last_row_is_cut: bool


def counted_versions(con: Connection) -> list[Version]:
    """All versions that are not left out, oldest first."""
    return [Version(**row) for row in records(run_sql(con, "ingest/judging/versions"))]
