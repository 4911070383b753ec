"""Which headers of a log fill which of the stored cells."""

import pyarrow as pa

from ..config import Log
from ..readers import Request
from ..warehouse.store.cells import CELLS

# Joins the cells of a key that names several headers. No log holds it.
CELL_JOINT = "\x1f"


def mapped_columns(log: Log) -> dict[str, tuple[str, ...]]:
    """The headers that fill each cell, for the cells that this log has."""
    mapped = {}
    for cell in CELLS:
        named = next((headers for key in cell.keys if (headers := getattr(log, key, None))), ())
        headers = (named,) if isinstance(named, str) else named
        if own := headers if cell.part is None else headers[cell.part : cell.part + 1]:
            mapped[cell.name] = own
    return mapped


def raw_schema(log: Log) -> pa.Schema:
    """The columns of `store.raw_rows` that this log fills."""
    numbers = [(name, pa.int32()) for name in ("file_id", "position", "line")]
    return pa.schema(numbers + [(name, pa.string()) for name in ("sheet", "fault", *mapped_columns(log))])


def reading_settings(log: Log) -> tuple[object, ...]:
    """All that decides which cells are stored from a file. When it changes, the files on disk are read again."""
    return (mapped_columns(log), log.encoding, log.delimiter, log.sheets, log.time_format)


def request_for(name: str, log: Log) -> Request:
    """What to ask a reader for, from the file called `name`."""
    mapped = mapped_columns(log)
    columns = tuple(dict.fromkeys(header for headers in mapped.values() for header in headers))
    needed = {header for cell in CELLS if not cell.may_be_empty for header in mapped.get(cell.name, ())}
    return Request(
        name,
        columns,
        time_column=mapped.get("start_date", log.vehicle)[0],
        optional_cells=tuple(column for column in columns if column not in needed),
        aliases=log.aliases,
        encoding=log.encoding,
        delimiter=log.delimiter,
        sheets=log.sheets,
        known_words=(*columns, *getattr(log, "codes", ())),
    )
