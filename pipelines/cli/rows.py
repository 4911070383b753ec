"""A query's rows as a table, CSV or JSON."""

import datetime as dt
import decimal
import io
import json
import math
import re
import sys
from collections.abc import Iterable, Iterator

from ..warehouse.connection import Connection
from . import display

_TABLE_ROWS = 1000
# A spreadsheet may split at semicolons or tabs, and then takes no notice of the quotes around a cell.
_FORMULA_START = re.compile(r"""(?:^|(?<=[;\t\n]))(?=(?:[^\S\t\n]|")*[-=+@])|^(?=\t)""")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def print_rows(result: Connection, form: str) -> None:
    header = [column[0] for column in result.description]
    if form == "table":
        rows = result.fetchmany(_TABLE_ROWS + 1)
        display.table(None, header, ([_shown(cell) for cell in row] for row in rows[:_TABLE_ROWS]))
        if len(rows) > _TABLE_ROWS:
            display.lines(
                [f"Only the first {_TABLE_ROWS:,} rows are shown. --format csv gives all."], sys.stderr
            )
    elif form == "csv":
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(newline="")  # or Windows would add a second carriage return
        sys.stdout.write(_csv_line(header))
        sys.stdout.writelines(map(_csv_line, _all_rows(result)))
    else:
        # A repeated name would hide a column.
        keys = [
            f"{name}_{header[:i].count(name)}" if name in header[:i] else name
            for i, name in enumerate(header)
        ]
        sys.stdout.write("[")
        for index, row in enumerate(_all_rows(result)):
            sys.stdout.write(
                (",\n" if index else "\n") + json.dumps(_plain(dict(zip(keys, row, strict=True))))
            )
        sys.stdout.write("\n]\n")


def _all_rows(result: Connection) -> Iterator[tuple[object, ...]]:
    while rows := result.fetchmany(10_000):
        yield from rows


def _shown(cell: object) -> str:
    return "" if cell is None else f"{cell:.8g}" if isinstance(cell, float) and abs(cell) < 1e8 else str(cell)


def _csv_line(cells: Iterable[object]) -> str:
    return (",".join(map(_csv_cell, cells)) or '""') + "\r\n"


def _csv_cell(cell: object) -> str:
    """Text that a spreadsheet could run as a formula gets an apostrophe before it. Numbers stay numbers."""
    if cell is None:
        return ""
    if isinstance(cell, int | float | decimal.Decimal | dt.date):
        return str(cell)
    text = _FORMULA_START.sub("'", "\r\n".join(map(display.printable, str(cell).split("\r\n"))))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _plain(cell: object) -> object:
    if isinstance(cell, dict):
        return {str(key): _plain(item) for key, item in cell.items()}
    if isinstance(cell, list | tuple):
        return [_plain(item) for item in cell]
    if isinstance(cell, float | decimal.Decimal):
        return float(cell) if math.isfinite(cell) else None
    if isinstance(cell, dt.date | dt.time):
        return cell.isoformat()
    return cell if cell is None or isinstance(cell, int | str) else str(cell)
