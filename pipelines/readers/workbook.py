"""Workbooks: every sheet that has the wanted columns, each with its own header."""

import datetime as dt
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from itertools import chain, zip_longest
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from ...models.errors import InputError
from ...models.findings import Finding
from ..text.spelling import fold, some
from . import hidden_cells
from .limits import MAX_HEADER_LINE, MAX_SHEET_CELLS, MAX_SPARSITY, MAX_WORKBOOK_BYTES, SPARSE_GRACE_CELLS
from .request import Block, FileDetails, Request
from .rows import RowCollector

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)["'][^>/]*>(?!\s*</)""")
_LONGEST_CELL_BYTES = 2**16

Cells = Sequence[Sequence[object]]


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
    if not _is_xlsx(path):
        message = (
            f"{request.name}: in this kind of workbook, a cell with an error such as #VALUE! is read as empty, "
            "so an order with such an end counts as open. Save it as xlsx or CSV to have those rows rejected."
        )
        details.add(Finding("errors_read_as_empty", "note", request.name, message))


def preview_workbook(path: Path, name: str, most: int) -> list[list[list[str]]]:
    return [rows[:most] for _, rows in _sheets(path, name, None)]


def _sheets(path: Path, name: str, wanted: tuple[str, ...] | None) -> Iterator[tuple[str, list[list[str]]]]:
    try:
        has_errors, is_xlsx = _scan(path, name, wanted), _is_xlsx(path)
        plain = None
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        if absent := [sheet for sheet in wanted or () if fold(sheet) not in map(fold, names)]:
            raise InputError(f"{name}: has no sheet '{absent[0]}', only {some(names, 30)}. Mend `sheets`.")
        for sheet in names:
            if wanted is None or fold(sheet) in map(fold, wanted):
                cells = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
                if has_errors or (is_xlsx and any(map(hidden_cells.may_be_clock, chain(*cells)))):
                    plain = plain or CalamineWorkbook.from_filelike(hidden_cells.plain_copy(path))
                    cells = _with_hidden_cells(
                        cells, plain.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
                    )
                yield sheet, [[_as_text(cell) for cell in row] for row in cells]
    except InputError:
        raise
    except (
        CalamineError,
        ElementTree.ParseError,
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


def _with_hidden_cells(rows: Cells, plain: Cells) -> Cells:
    pairs = zip_longest(rows, plain, fillvalue=())
    return [[hidden_cells.as_shown(*both) for both in zip_longest(*pair, fillvalue="")] for pair in pairs]


def _is_xlsx(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return any(member.endswith("workbook.xml") for member in archive.namelist())


def _scan(path: Path, name: str, wanted: tuple[str, ...] | None) -> bool:
    """Whether a cell holds an error. What would not fit in memory is refused: a sheet is loaded as a full grid."""
    if not zipfile.is_zipfile(path):
        return False
    has_errors = False
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
            raise InputError(
                f"{name}: unpacks to more than the limit of {MAX_WORKBOOK_BYTES // 2**30} GB. Save it as CSV."
            )
        for member in (n for n in archive.namelist() if "worksheets/" in n):
            lowest = rightmost = (b"A", b"1")
            filled, last = 0, b""
            with archive.open(member) as file:
                while chunk := file.read(2**24):
                    chunk, last = last + chunk, chunk[-_LONGEST_CELL_BYTES:]
                    has_errors = has_errors or hidden_cells.has_errors(chunk)
                    cells = _FILLED_CELL.findall(chunk)
                    filled += len(cells)
                    lowest = max([lowest, *cells], key=lambda cell: int(cell[1]))
                    rightmost = max([rightmost, *dict(cells).items()], key=lambda c: _column_number(c[0]))
            limit = min(MAX_SHEET_CELLS, max(SPARSE_GRACE_CELLS, MAX_SPARSITY * filled))
            if int(lowest[1]) * _column_number(rightmost[0]) > limit:
                sheet = _sheet_name(archive, member)
                if wanted is None or sheet is None or fold(sheet) in map(fold, wanted):
                    raise InputError(
                        f"{name}, sheet '{sheet or member}': reaches down to cell {b''.join(lowest).decode()} and "
                        f"right to cell {b''.join(rightmost).decode()}. For a sheet with its content, the limit is "
                        f"{limit:,} cells, empty ones included. Delete stray cells far from the table, or save the "
                        "table as CSV."
                    )
    return has_errors


def _sheet_name(archive: zipfile.ZipFile, member: str) -> str | None:
    """The name on a sheet's tab. The workbook gives each name an id, and its relations give each id a file."""
    parts = [archive.read(n) for n in archive.namelist() if n.endswith(("workbook.xml", "workbook.xml.rels"))]
    tags = [tag.attrib for part in parts for tag in ElementTree.fromstring(part).iter()]
    ids = {tag.get("Id") for tag in tags if Path(tag.get("Target", "")).name == Path(member).name}
    return next((t.get("name") for t in tags for key in t if key.endswith("}id") and t[key] in ids), None)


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
