"""A row that a file's new version repeats is not stored again.

`store.repeated_rows` says which stretches of a version are those of an earlier one. So each version's rows,
and their order, are known exactly, and an export that is sent whole takes only the room of what is new in it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...warehouse.connection import Connection, look_up, run_sql
from ...warehouse.store.rows import RAW_ROWS, REPEATED_ROWS
from ..fetching.iso_times import iso_sql

# More than one, so that the rows which a half-written version lacked are found again.
_VERSIONS_COMPARED = 3
_PLACE = ("file_id", "position", "line", "sheet")


@dataclass(frozen=True)
class _Stretch:
    position: int
    rows: int
    from_file_id: int
    from_position: int


def earlier_versions(con: Connection, source_id: int, name: str, reading: str) -> list[int]:
    """The stored versions that a new one of this file is compared with."""
    listed = con.execute(
        """
        SELECT file_id FROM store.files WHERE source_id = ? AND file = ? AND reading = ? AND left_out IS NULL
            AND row_count > 0 ORDER BY file_id DESC LIMIT ?""",
        [source_id, name, reading, _VERSIONS_COMPARED],
    )
    return [file_id for (file_id,) in listed.fetchall()]


def store_changes(
    con: Connection, source_id: int, file_id: int, earlier: Sequence[int], filled: Collection[str]
) -> None:
    """Store one version from the table `changed_files`: its new rows, and where the others already are."""
    look_up_holders(con, earlier)
    cells = sorted({*filled, *RAW_ROWS.filled(con, source_id)}.difference(_PLACE))
    stored = f"FROM store.raw_rows WHERE source_id = {source_id}"
    if "end_iso" in filled and "end_date" in cells:  # format 1 kept every end as text
        iso = iso_sql("end_date")
        moved = f"coalesce(end_iso, {iso}) AS end_iso, if({iso} IS NULL, end_date, NULL) AS end_date"
        stored = f"SELECT * REPLACE ({moved}) {stored}"
    con.execute(f"""
        CREATE OR REPLACE TEMP VIEW compared AS
        SELECT is_new, file_id, position, line, sheet, row({", ".join(cells)}) AS cells FROM (
            SELECT true AS is_new, * FROM changed_files WHERE file_id = {file_id}
            UNION ALL BY NAME
            SELECT false AS is_new, holders.file_id, holders.position, raw.* EXCLUDE (file_id, position)
            FROM ({stored}) AS raw
            JOIN holders ON raw.file_id = stored_file_id AND raw.position = stored_position)""")
    run_sql(con, "ingest/storing/repeats", file_id=file_id)
    REPEATED_ROWS.insert_query(con, "FROM repeated_stretches")
    RAW_ROWS.insert(con, source_id, "unrepeated", filled)


def look_up_holders(con: Connection, versions: Collection[int]) -> None:
    """Make `holders`: each stored row of these versions, the first of them to hold it, and its place in the last."""
    stretches = _stretches_behind(con, versions)
    sizes = dict(con.execute("SELECT file_id, row_count FROM store.files").fetchall())
    stored = sum(sizes[file_id] - sum(s.rows for s in own) for file_id, own in stretches.items())
    names = ("stored_file_id", "stored_position", "first_file_id", "file_id", "position")
    columns = {name: np.full(stored, -1, np.int32) for name in names}
    for file_id, numbers, new in _numbered_rows(stretches, sizes):
        columns["stored_file_id"][numbers[new]] = file_id
        columns["stored_position"][numbers[new]] = new
        if file_id in versions:
            columns["first_file_id"][numbers[columns["file_id"][numbers] < 0]] = file_id
            columns["file_id"][numbers] = file_id
            columns["position"][numbers] = np.arange(len(numbers))
    held = columns["file_id"] >= 0
    declared = ", ".join(f"{name} INTEGER" for name in names)
    look_up(con, "holders", declared, {name: column[held] for name, column in columns.items()})


def _stretches_behind(con: Connection, versions: Collection[int]) -> dict[int, list[_Stretch]]:
    """The repeated stretches of these versions, and of all that they go back to, oldest version first."""
    links = con.execute("SELECT DISTINCT file_id, from_file_id FROM store.repeated_rows ORDER BY 1 DESC")
    needed = set(versions)
    for file_id, from_file_id in links.fetchall():
        if file_id in needed:
            needed.add(from_file_id)
    stretches: dict[int, list[_Stretch]] = {file_id: [] for file_id in sorted(needed)}
    listed = """SELECT file_id, position, rows, from_file_id, from_position FROM store.repeated_rows
        WHERE file_id IN (SELECT unnest(?))"""
    for file_id, *stretch in con.execute(listed, [list(needed)]).fetchall():
        stretches[file_id].append(_Stretch(*stretch))
    return stretches


def _numbered_rows(
    stretches: dict[int, list[_Stretch]], sizes: dict[int, int]
) -> Iterator[tuple[int, NDArray[np.int64], NDArray[np.intp]]]:
    """For each version: a number for each row, which a repeat shares; and the positions that are no repeats."""
    last_use: dict[int, int] = defaultdict(int)
    last_use |= {stretch.from_file_id: file_id for file_id, own in stretches.items() for stretch in own}
    known: dict[int, NDArray[np.int64]] = {}
    count = 0
    for file_id, own in stretches.items():
        numbers = np.full(sizes[file_id], -1, np.int64)
        for stretch in own:
            earlier = known[stretch.from_file_id][stretch.from_position :]
            numbers[stretch.position : stretch.position + stretch.rows] = earlier[: stretch.rows]
        new = np.flatnonzero(numbers < 0)
        numbers[new] = np.arange(count, count + len(new))
        count += len(new)
        yield file_id, numbers, new
        known = {one: rows for one, rows in (known | {file_id: numbers}).items() if last_use[one] > file_id}
