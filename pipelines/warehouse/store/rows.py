"""Log rows: as they were written, and as today's config reads them.

The first are the record, and are only ever added to. The second are made from them, and can be made again.
"""

from ..declarations import Column, Table
from ..per_source import TablePerSource
from .cells import CELLS, VALUES

RAW_ROWS = TablePerSource(
    "store.raw_rows",
    "One row is a log row's mapped cells, as they were written.",
    [
        Column("file_id", "INTEGER", "The file version.", compression="rle"),
        Column("position", "INTEGER", "The row's place in it, from 0."),
        Column("line", "INTEGER", "The line or row number."),
        Column("sheet", "VARCHAR", "The sheet, in a workbook."),
        Column("fault", "VARCHAR", "Why the row could not be split into cells."),
        Column("start_iso", "TIMESTAMP", "The wall time, if it was written as plain ISO."),
        *CELLS,
        Column("end_iso", "TIMESTAMP", "The end's wall time, if it was written as plain ISO."),
    ],
)


REPEATED_ROWS = Table(
    "store.repeated_rows",
    "One row is a stretch of a version's rows that an earlier version holds too, and that is not stored again.",
    [
        Column("file_id", "INTEGER", "The file version."),
        Column("position", "INTEGER", "The place in it of the stretch's first row."),
        Column("line", "INTEGER", "That row's line."),
        Column("sheet", "VARCHAR", "Its sheet, in a workbook."),
        Column("rows", "INTEGER", "How many rows follow each other from there."),
        Column("from_file_id", "INTEGER", "The earlier version."),
        Column("from_position", "INTEGER", "The place in that one of the first row."),
    ],
)

# A row that several versions hold is here once, at its place in the newest.
ROWS = TablePerSource(
    "store.rows",
    "One row is a log row as today's config reads it. With neither a state nor an error, it is ignored.",
    [
        *VALUES,
        Column("first_file_id", "INTEGER", "If earlier versions of its file held it too, the first of them."),
    ],
)

ROW_STATUSES = Table(
    "store.row_statuses",
    "One row is a log row whose status or order was decided by other rows.",
    [
        Column("file_id", "INTEGER", "The file version."),
        Column("position", "INTEGER", "The row's place in it."),
        Column("start_us", "BIGINT", "The row's time."),
        Column("status", "VARCHAR", "Replaced, rejected, duplicate, or used."),
        Column(
            "tie_order", "INTEGER", "For a used row, its place among its vehicle's rows of the same instant."
        ),
        Column(
            "assumed_end_us", "BIGINT", "For an order that left a list of open ones, when it is taken to end."
        ),
    ],
)

CODES = Table(
    "store.codes",
    "One row is a code that a log has held.",
    [Column("code_id", "INTEGER", "Its number."), Column("code", "VARCHAR", "The code, tidied.")],
)

TABLES = (CODES, REPEATED_ROWS, ROW_STATUSES)
