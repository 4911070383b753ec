"""Which headers of a log fill which of the stored cells."""

import re

import pyarrow as pa

from ...config import Log
from ...config.sources import VEHICLE_MARK
from ...readers import Request
from ...warehouse.store.cells import CELLS
from ..bad_files import FileError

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


def cells_from_path(name: str, log: Log) -> dict[str, str]:
    """The cells that the file's name gives to all its rows, under the headers that `mapped_columns` has for them."""
    if not (pattern := getattr(log, "vehicle_from_path", None)):
        return {}
    expression = re.escape(pattern.replace("\\", "/")).replace(r"\*", "[^/]*").replace(r"\?", "[^/]")
    expression = expression.replace(re.escape(VEHICLE_MARK), "([^/]+?)")
    if not (match := re.search(f"(?:^|/){expression}$", name, re.IGNORECASE)):
        raise FileError(
            f"{name}: its name does not fit vehicle_from_path = '{pattern}'. Mend that or `path`; * is any text.",
            name,
        )
    return {pattern: CELL_JOINT.join(match.groups())}


def request_for(name: str, log: Log) -> Request:
    """What to ask a reader for, from the file called `name`."""
    mapped = {
        cell: headers for cell, headers in mapped_columns(log).items() if cell != "vehicle" or log.vehicle
    }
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
