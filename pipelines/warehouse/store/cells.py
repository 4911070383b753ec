"""The mapped columns: each cell as it was written, and the values that are read from the cells."""

from dataclasses import dataclass

from ..declarations import Column


@dataclass(frozen=True)
class Cell(Column):
    """A mapped column, as it was written.

    Parameters
    ----------
    keys
        The config keys that can name its header. The cells of several headers are joined by the unit separator.
    part
        For a key that names a date and then a clock, which of the two this is.
    may_be_empty
        Whether a row that ends before this column is still whole.
    """

    keys: tuple[str, ...]
    part: int | None = None
    may_be_empty: bool = False


@dataclass(frozen=True)
class Value(Column):
    """What is read from a row's cells.

    Parameters
    ----------
    cells
        The columns of `RAW_ROWS` that it is read from. It takes no room in a source that has none of them.
    compared
        Whether two rows of one vehicle and time that differ in it are different records. Case is ignored.
    """

    cells: tuple[str, ...] = ()
    compared: bool = False


CELLS = (
    Cell("vehicle", "VARCHAR", "The vehicle.", ("vehicle", "vehicle_from_path")),
    Cell(
        "start_date",
        "VARCHAR",
        "The time, or its date, unless `start_iso` has it.",
        ("time", "start"),
        part=0,
    ),
    Cell("start_clock", "VARCHAR", "Its time of day, if apart.", ("time", "start"), part=1),
    Cell(
        "end_date",
        "VARCHAR",
        "The end, or its date, unless `end_iso` has it.",
        ("end",),
        part=0,
        may_be_empty=True,
    ),
    Cell("end_clock", "VARCHAR", "Its time of day, if apart.", ("end",), part=1, may_be_empty=True),
    Cell("duration", "VARCHAR", "The duration.", ("duration",)),
    Cell("code", "VARCHAR", "The code.", ("code",)),
    Cell("component", "VARCHAR", "The component.", ("component",), may_be_empty=True),
    Cell("group_name", "VARCHAR", "The group.", ("group",), may_be_empty=True),
    Cell("record_id", "VARCHAR", "The record's id.", ("id",), may_be_empty=True, compression="uncompressed"),
    Cell("cost", "VARCHAR", "The order's cost.", ("cost",), may_be_empty=True),
    Cell("odometer", "VARCHAR", "The odometer reading.", ("meter",), may_be_empty=True),
    Cell("built", "VARCHAR", "In the roster, when the vehicle was built.", ("built",), may_be_empty=True),
)

# The `state_id` of an odometer reading.
READING = -1
# A source of events has no such cell, and still has these values.
END_CELLS = ("end_date", "duration")
VALUES = (
    Value("file_id", "INTEGER", "The file version.", compression="rle"),
    Value("position", "INTEGER", "The row's place in it, from 0."),
    Value("line", "INTEGER", "The line or row number."),
    Value("sheet", "VARCHAR", "The sheet, in a workbook.", ("sheet",)),
    Value("vehicle_id", "INTEGER", "The vehicle."),
    Value(
        "state_id",
        "SMALLINT",
        "The state, or -1 for a row of [[odometers]]; null if the row is ignored or rejected.",
        compared=True,
    ),
    Value("start_us", "BIGINT", "The row's time."),
    Value("end_us", "BIGINT", "Its end; null in a change log, or while open.", END_CELLS, compared=True),
    Value("code_id", "INTEGER", "The code. Its text would take three times as long to write.", ("code",)),
    Value("component", "VARCHAR", "The component, tidied.", ("component",), compared=True),
    Value("group_name", "VARCHAR", "The group, tidied.", ("group_name",), compared=True),
    Value("record_id", "VARCHAR", "The record's id, tidied.", ("record_id",), compression="uncompressed"),
    Value(
        "clock_change_us",
        "BIGINT",
        "For a time in a repeated (positive) or skipped (negative) hour, that hour's length.",
        compression="rle",
    ),
    Value(
        "end_clock_change_us",
        "BIGINT",
        "The same for an end that is still read as the first pass.",
        END_CELLS,
        compression="rle",
    ),
    Value(
        "second_pass",
        "BOOLEAN",
        "Whether row order put the time in the repeated hour's second pass.",
        compression="rle",
    ),
    Value("reject_kind", "VARCHAR", "The kind of error that the row is rejected for."),
    Value("reason", "VARCHAR", "That error in words, with the cell at fault."),
    Value(
        "length_unknown",
        "BOOLEAN",
        "Whether it has no duration, and so ends when it starts.",
        END_CELLS,
        compression="rle",
    ),
    Value("cost", "DOUBLE", "The order's cost.", ("cost",), compared=True),
    Value("cost_unreadable", "BOOLEAN", "Whether its cost is written, but is no sum of money.", ("cost",)),
    Value("odometer", "DOUBLE", "The odometer reading, in `distance_unit`.", ("odometer",), compared=True),
)
