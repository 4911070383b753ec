"""Sort files and sheets by their headers, and take a sample of rows from all parts of them."""

import re
import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Literal

import numpy as np
import pyarrow as pa
from python_calamine import CalamineWorkbook, SheetTypeEnum

from ...models.errors import InputError
from ..ingest.meaning.names import BLANKS
from ..readers import ChunkParser, FileDetails, Request, preview_file, read_file
from ..text.spelling import fold, some, tidy
from ..warehouse.connection import connect
from . import words
from .columns import Column, Labels
from .stamps import Stamp, find_stamps, is_time

Topic = words.Work | Literal["readings", "open"]
_HEADER_ROWS = 50
# The sample is made of runs of rows, since neighbouring rows show overlaps and changes of state.
_RUN_ROWS, _SAMPLE_ROWS = 2000, 30_000


@dataclass(frozen=True)
class Part:
    """A file, or one sheet of it. `sheet` is set only in a workbook with several."""

    name: str
    path: Path
    sheet: str | None
    sheet_count: int
    details: FileDetails
    header: tuple[str, ...]
    time_column: str
    sheet_rows: Sequence[Sequence[str]]

    @property
    def topic(self) -> Topic | None:
        """What its name says that it holds."""
        title = PurePosixPath(self.name).stem
        if words.says(title, words.OPEN_ORDERS):
            return "open"
        return words.work_named(title) or ("readings" if words.says(title, words.READINGS) else None)


@dataclass(frozen=True)
class Table:
    """Parts with the same headers and topic. `origin` gives the part that each row of the sample is from."""

    parts: tuple[Part, ...]
    columns: tuple[Column, ...]
    origin: Labels
    is_whole: bool

    @property
    def title(self) -> str:
        return some(dict.fromkeys(part.name for part in self.parts), 3)

    @property
    def topic(self) -> Topic | None:
        return self.parts[0].topic

    @cached_property
    def stamps(self) -> list[Stamp]:
        return find_stamps(self.columns)

    def column(self, name: str) -> Column | None:
        return next((column for column in self.columns if fold(column.name) == fold(name)), None)

    def count(self, column: Column) -> Counter[str]:
        """The rows of each of a column's values, over the whole of every file."""
        if self.is_whole:
            return Counter(column.cells)
        counts: Counter[str] = Counter()
        for _, (cells,) in _blocks(self.parts, (column.name,)):
            for item in cells.value_counts().to_pylist():
                counts[_plain(item["values"])] += item["counts"]
        return counts


def read_tables(files: Mapping[str, Path]) -> tuple[list[Table], list[str]]:
    """The tables, the largest first, and why each other file is none."""
    groups: dict[tuple[frozenset[str], Topic | None], list[Part]] = {}
    notes = []
    for name, path in files.items():
        try:
            for part in _parts(name, path):
                groups.setdefault((frozenset(map(fold, part.header)), part.topic), []).append(part)
        except InputError as error:
            notes.append(str(error))
    tables = [_sample(parts) for parts in groups.values()]
    return sorted(tables, key=lambda table: -len(table.origin)), notes


def _parts(name: str, path: Path) -> list[Part]:
    details = FileDetails()
    with connect() as con:
        previews = preview_file(path, name, details, con)
    sheets = _sheet_names(path) if len(previews) > 1 else [None] * len(previews)
    parts = []
    for sheet, rows in zip(sheets, previews, strict=True):
        top = max(range(min(len(rows), _HEADER_ROWS)), key=lambda index: _word_count(rows[index]), default=0)
        names = [cell.strip() for cell in rows[top]] if rows else []
        uses = Counter(map(fold, names))
        places = [place for place, cell in enumerate(names) if cell and uses[fold(cell)] == 1]
        if len(places) < 2 or any(map(is_time, names)):
            continue
        body = [[row[p] if p < len(row) else "" for p in places] for row in rows[top + 1 :] if any(row)]
        header = tuple(names[place] for place in places)
        timed = max(range(len(header)), key=lambda place: sum(is_time(row[place]) for row in body[:20]))
        kept = body if details.format == "workbook" else ()
        parts.append(Part(name, path, sheet, sum(map(bool, previews)), details, header, header[timed], kept))
    if not parts:
        raise InputError(f"{name}: no row of column names was found.")
    return parts


def _sheet_names(path: Path) -> list[str]:
    with path.open("rb") as file:
        sheets = CalamineWorkbook.from_filelike(file).sheets_metadata
    return [sheet.name for sheet in sheets if sheet.typ == SheetTypeEnum.WorkSheet]


def _word_count(row: Sequence[str]) -> int:
    return len({cell for cell in row if re.search(r"[^\W\d]", cell) and not is_time(cell)})


def _sample(parts: Sequence[Part]) -> Table:
    """Keep every run of rows; whenever they are too many, every second one of those."""
    header = parts[0].header
    runs: list[tuple[int, list[list[str | None]]]] = []
    seen, step = 0, 1
    for origin, cells in _blocks(parts, header, previews=True):
        for first in range(0, len(cells[0]), _RUN_ROWS):
            if seen % step == 0:
                runs.append((origin, [column.slice(first, _RUN_ROWS).to_pylist() for column in cells]))
                if sum(len(run[0]) for _, run in runs) > _SAMPLE_ROWS:
                    runs, step = runs[::2], 2 * step
            seen += 1
    columns = []
    for place, name in enumerate(header):
        texts = [text for _, run in runs for text in run[place]]
        plain = {text: _plain(text) for text in set(texts)}
        columns.append(Column(name, [plain[text] for text in texts]))
    origins = np.array([origin for origin, run in runs for _ in run[0]], dtype=np.intp)
    is_whole = step == 1 and all(len(part.sheet_rows) < _RUN_ROWS for part in parts)
    return Table(tuple(parts), tuple(columns), origins, is_whole)


def _blocks(
    parts: Sequence[Part], names: tuple[str, ...], *, previews: bool = False
) -> Iterator[tuple[int, Sequence[pa.Array]]]:
    """The named columns, block by block, each with its part's number. A sheet's preview saves opening it again."""
    with connect() as con, tempfile.TemporaryDirectory() as folder:
        for number, part in enumerate(parts):
            if previews and part.sheet_rows:
                places = [list(map(fold, part.header)).index(fold(name)) for name in names]
                yield number, [pa.array([row[p] for row in part.sheet_rows], pa.string()) for p in places]
                continue
            time = next((name for name in names if fold(name) == fold(part.time_column)), part.time_column)
            wanted = tuple(dict.fromkeys((*names, time)))
            optional = tuple(name for name in wanted if name != time)
            request = Request(part.name, wanted, time, optional, sheets=(part.sheet,) if part.sheet else None)
            for block in read_file(
                part.path, request, FileDetails(), ChunkParser(con, Path(folder, "chunk.csv"))
            ):
                cells = block.cells[: len(names)]
                yield number, [c.filter(block.faults.is_null()) for c in cells] if block.faults else cells


def _plain(text: str | None) -> str:
    text = tidy(text or "")
    return "" if text.casefold() in BLANKS or text.startswith("9999-12-31") else text
