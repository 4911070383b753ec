"""Workbooks: every sheet that has the wanted columns, each with its own header."""

import datetime as dt
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from ...models.errors import InputError
from ...models.findings import Finding
from ..spelling import fold, some
from .limits import MAX_HEADER_LINE, MAX_SHEET_CELLS, MAX_WORKBOOK_BYTES
from .request import Block, FileDetails, Request
from .rows import RowCollector

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>/]*>')


def read_workbook(path: Path, request: Request, details: FileDetails) -> Iterator[Block]:
    candidates: list[tuple[str, list[str]]] = []
    for sheet, rows in _sheets(path, request.name, request.sheets):
        top = rows[:MAX_HEADER_LINE]
        index = next((i for i, row in enumerate(top) if request.locate(row) is not None), None)
        if index is None:
            own = [(f", sheet '{sheet}', row {i}", row) for i, row in enumerate(top, 1)]
            candidates += own
            # A sheet with most of the columns is a log with a renamed header: skipping it would lose its rows.
            nearly = any(2 * len(request.find(row)) > len(request.columns) for row in top)
            if own and (nearly or request.sheets):
                raise InputError(f"{request.missing_columns(own)} Or name the sheets to read under `sheets`.")
            if len(rows) > 1:
                message = (
                    f"{request.name}: sheet '{sheet}' lacks the log's columns and was not read. "
                    "If that is right, name the sheets to read under `sheets`."
                )
                details.add(Finding("sheet_not_read", "warning", request.name, message))
            continue
        details.sheets.append(sheet)
        details.header_line = details.header_line or index + 1
        collector = RowCollector(request, details, rows[index])
        for line, cells in enumerate(rows[index + 1 :], index + 2):
            collector.add(line, cells)
        yield collector.take(sheet)
    if not details.sheets:
        raise request.missing_columns(candidates) if candidates else request.empty_file()


def preview_workbook(path: Path, name: str, most: int) -> list[list[list[str]]]:
    return [rows[:most] for _, rows in _sheets(path, name, None)]


def _sheets(path: Path, name: str, wanted: tuple[str, ...] | None) -> Iterator[tuple[str, list[list[str]]]]:
    try:
        _check_size(path, name)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        if absent := [sheet for sheet in wanted or () if fold(sheet) not in map(fold, names)]:
            raise InputError(f"{name}: has no sheet '{absent[0]}', only {some(names, 30)}. Mend `sheets`.")
        for sheet in names:
            if wanted is None or fold(sheet) in map(fold, wanted):
                cells = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
                yield sheet, [[_as_text(cell) for cell in row] for row in cells]
    except InputError:
        raise
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        ValueError,
        RuntimeError,
        OSError,
    ) as error:
        raise InputError(
            f"{name}: is a truncated, damaged or password-protected workbook, or another kind of archive "
            f"({str(error)[:120]}). Save it again as xlsx or CSV."
        ) from None


def _check_size(path: Path, name: str) -> None:
    """Refuse what would not fit in memory: a sheet is loaded as a full grid up to its farthest cell."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
            raise InputError(
                f"{name}: unpacks to more than the limit of {MAX_WORKBOOK_BYTES // 2**30} GB. Save it as CSV."
            )
        for member in (n for n in archive.namelist() if "worksheets/" in n):
            width = height = 0
            with archive.open(member) as file:
                while chunk := file.read(2**24):
                    cells = _FILLED_CELL.findall(chunk)
                    width = max([width, *map(_column_number, {letters for letters, _ in cells})])
                    height = max([height, *map(int, {row for _, row in cells})])
            if width * height > MAX_SHEET_CELLS:
                raise InputError(
                    f"{name}: a sheet spans {height:,} rows by {width:,} columns, and the limit is "
                    f"{MAX_SHEET_CELLS:,} cells. Delete stray cells far from the table, or save it as CSV."
                )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**power for power, letter in enumerate(reversed(letters)))


def _as_text(cell: object) -> str:
    """A cell as text. Times are rounded to the second, as Excel keeps them in fractions of a day."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, dt.datetime) and cell.year < dt.MAXYEAR:
        return str((cell + dt.timedelta(milliseconds=500)).replace(microsecond=0))
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(dt.date.min, cell) - dt.datetime.min
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
