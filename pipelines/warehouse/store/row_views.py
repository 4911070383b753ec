"""Log rows with what became of them."""

from dataclasses import replace

from ..declarations import Column, View, columns_of
from .rows import ROWS

_TIE_ORDER = Column(
    "tie_order",
    "tie_order",
    "Its place among its vehicle's rows of the same instant, where file order does not give it.",
)
_WITH_STATUSES = """FROM store.rows
    LEFT JOIN (SELECT * EXCLUDE (start_us) FROM store.row_statuses) USING (file_id, position)"""
_ROW_COLUMNS = [
    replace(column, sql="coalesce(end_us, assumed_end_us)") if column.name == "end_us" else column
    for column in columns_of(ROWS.view())
]

_JUDGED_ROWS = View(
    "store.judged_rows",
    "One row is a log row with its status.",
    [
        *_ROW_COLUMNS,
        Column(
            "status",
            """coalesce(status, CASE WHEN state_id IS NOT NULL THEN 'used'
                WHEN reject_kind IS NULL THEN 'ignored' ELSE 'rejected' END)""",
            "Used, duplicate, ignored, rejected or replaced.",
        ),
        _TIE_ORDER,
    ],
    _WITH_STATUSES,
)

_USED_ROWS = View(
    "store.used_rows",
    "One row is a log row that counts, and has a state.",
    [*_ROW_COLUMNS, _TIE_ORDER],
    f"{_WITH_STATUSES} WHERE state_id >= 0 AND (status IS NULL OR status = 'used')",
)

_READINGS = View(
    "store.readings",
    "One row is an odometer reading that counts. A row whose code is ignored still gives its reading.",
    [
        *(
            c
            for c in columns_of(ROWS.view())
            if c.name in ("file_id", "position", "sheet", "line", "vehicle_id")
        ),
        Column("time_us", "start_us", "Its time."),
        Column("reading", "odometer", "The reading, in `distance_unit`."),
    ],
    f"""{_WITH_STATUSES} WHERE odometer IS NOT NULL AND reject_kind IS NULL AND (status IS NULL OR status = 'used')
        AND vehicle_id IS NOT NULL AND start_us IS NOT NULL""",
)

_EVENTS = View(
    "events",
    "One row is a used log row.",
    [
        Column("vehicle", "vehicle", "The vehicle."),
        Column("time", "make_timestamp(start_us)", "When the state began, in UTC."),
        Column("end_time", "make_timestamp(end_us)", "When it ended, in an interval log; null while open."),
        Column("state", "state", "The state that the row's code maps to."),
        Column("code", "code", "The code."),
        Column("component", "component", "The component."),
        Column("record_id", "record_id", "The record's id, if the source has one."),
        Column("file", "file", "The file, relative to the config."),
        Column("sheet", "sheet", "The sheet, in a workbook."),
        Column("line", "line", "The line; in a workbook or Parquet file, the row."),
        Column("cost", "cost", "The order's cost, if the source has one."),
        Column(
            "length_unknown",
            "coalesce(length_unknown, false)",
            "Whether it has no duration, and so ends when it starts.",
        ),
        Column("in_visit", "visit", "The visit that it lies in: `visit` in `visits`."),
        Column("in_episode", "episode", "The failure episode that it lies in: `episode` in `failures`."),
    ],
    """FROM store.used_rows JOIN store.vehicles USING (vehicle_id) JOIN store.states USING (state_id)
    JOIN store.files USING (file_id) LEFT JOIN store.codes USING (code_id)
    LEFT JOIN (SELECT file_id, position, visit, episode FROM store.visit_records) USING (file_id, position)""",
)

_REJECTED_ROWS = View(
    "store.rejected_rows",
    "One row is a rejected log row.",
    [
        Column("file_id", "file_id", "The file version."),
        Column("sheet", "sheet", "The sheet, in a workbook."),
        Column("line", "line", "The line; in a workbook or Parquet file, the row."),
        Column(
            "reason",
            """coalesce(reason, 'stray year: ' || make_timestamp(start_us)::DATE
                || coalesce(' to ' || make_timestamp(end_us)::DATE, ''))""",
            "Why, and the cell at fault.",
        ),
        Column("kind", "coalesce(reject_kind, 'stray year')", "Why, without the cell."),
    ],
    "FROM store.judged_rows WHERE status = 'rejected'",
)

_REJECTS = View(
    "rejects",
    "One row is a rejected log row.",
    [
        Column("file", "file", "The file, relative to the config."),
        *columns_of(_REJECTED_ROWS, without=["file_id"]),
    ],
    "FROM store.rejected_rows JOIN store.files USING (file_id)",
)

# Each row is followed back through the versions that held it before.
_EARLIER_PLACES = """
    WITH RECURSIVE repeats AS MATERIALIZED (
        SELECT file_id, position + step AS position, line + step AS line,
            from_file_id, from_position + step AS from_position
        FROM (SELECT *, unnest(range(rows))::INTEGER AS step FROM store.repeated_rows)
    ), places AS (
        SELECT file_id, position, vehicle_id, start_us, code_id, status = 'replaced' AS is_replaced, false AS repeated
        FROM store.judged_rows WHERE status = 'replaced' OR first_file_id < file_id
        UNION ALL
        SELECT from_file_id, from_position, vehicle_id, start_us, code_id, true, true
        FROM places JOIN repeats USING (file_id, position)
    )
    SELECT places.*, coalesce(repeats.line, raw_rows.line) AS line
    FROM places LEFT JOIN repeats USING (file_id, position) LEFT JOIN store.raw_rows USING (file_id, position)
    WHERE is_replaced"""

_REPLACED_ROWS = View(
    "replaced_rows",
    "One row is a log row that a later version of its file replaced.",
    [
        Column("file", "file", "The file."),
        Column("run_id", "run_id", "The run that loaded the row."),
        Column("line", "line", "Its line in that version."),
        Column("vehicle", "vehicle", "The vehicle."),
        Column("time", "make_timestamp(start_us)", "Its time, in UTC."),
        Column("code", "code", "Its code."),
        Column("repeated", "repeated", "Whether a later version was found to hold it unchanged."),
    ],
    f"""FROM ({_EARLIER_PLACES})
    JOIN store.files USING (file_id) LEFT JOIN store.vehicles USING (vehicle_id)
    LEFT JOIN store.codes USING (code_id) WHERE left_out IS NULL""",
)

VIEWS = (_JUDGED_ROWS, _USED_ROWS, _READINGS, _REJECTED_ROWS, _EVENTS, _REJECTS, _REPLACED_ROWS)
