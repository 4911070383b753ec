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
        Column("file_id", "INTEGER", "The file version."),
        Column("position", "INTEGER", "The row's place in it, from 0."),
        Column("line", "INTEGER", "The line or row number."),
        Column("sheet", "VARCHAR", "The sheet, in a workbook."),
        Column("fault", "VARCHAR", "Why the row could not be split into cells."),
        Column("start_iso", "TIMESTAMP", "The wall time, if it was written as plain ISO."),
        *CELLS,
    ],
)


ROWS = TablePerSource(
    "store.rows",
    "One row is a log row as today's config reads it. With neither a state nor an error, it is ignored.",
    VALUES,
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
    ],
)

TABLES = (ROW_STATUSES,)
