"""A plain ISO wall time has one reading in any zone, and is far cheaper to keep as a timestamp than as text."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pyarrow as pa
import pyarrow.compute

from ...config import Log
from ...warehouse.connection import Connection, registered
from .mapping import mapped_columns

pc: Any = pyarrow.compute  # its functions are made at import, where a type checker cannot see them

ISO_COLUMNS = {"start_date": "start_iso", "end_date": "end_iso"}
TIMESTAMP = pa.timestamp("us")


def iso_columns(log: Log) -> dict[str, str]:
    """For each time that this log has in one cell and in no format of its own: its columns as text and as timestamp."""
    cells = mapped_columns(log)
    return {
        text: iso
        for text, iso in ISO_COLUMNS.items()
        if text in cells and text.replace("date", "clock") not in cells and not log.time_format
    }


def iso_sql(text: str) -> str:
    """SQL for the timestamp of a cell that is plain ISO, and null for any other.

    DuckDB's cast is trusted with nothing else: it takes 03/04/24 for the year 3, and drops offsets. An end on the last
    day of 9999 is no time, but says that the record is open.
    """
    is_plain = f"({text} LIKE '____-__-_____:__:__' OR {text} LIKE '____-__-_____:__')"
    if text == "end_date":
        is_plain += " AND NOT starts_with(end_date, '9999-12-31')"
    return f"CASE WHEN {is_plain} THEN try_cast({text} AS TIMESTAMP) END"


def with_iso_times(rows: pa.RecordBatch, columns: Mapping[str, str], con: Connection) -> pa.RecordBatch:
    """The rows with their plain ISO cells moved from the columns of text to new ones of timestamps."""
    for text, iso in columns.items():
        cells = rows[text]
        times = _read_all(cells)
        if times is None:
            with registered(con, "cells", pa.table({text: cells})):
                times = con.sql(f"SELECT {iso_sql(text)} FROM cells").to_arrow_table()[0].combine_chunks()
        others = (
            pc.if_else(times.is_null(), cells, None) if times.null_count else pa.nulls(len(cells), cells.type)
        )
        rows = rows.set_column(rows.schema.get_field_index(text), text, others).append_column(iso, times)
    return rows


def _read_all(cells: pa.Array) -> pa.Array | None:
    """What `iso_sql` gives, much sooner, if every cell is empty or plain ISO. Arrow's cast takes no other spelling."""
    if set(pc.unique(pc.binary_length(cells)).to_pylist()) <= {16, 19, None}:
        with suppress(pa.ArrowInvalid):
            times = cells.cast(TIMESTAMP)
            if pc.year(pc.max(times)).as_py() != 9999:
                return times
    return None
