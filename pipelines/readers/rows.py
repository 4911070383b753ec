"""Rows as people lay them out: tell data from blank rows, totals and repeated headers."""

import re
from collections.abc import Sequence

import pyarrow as pa

from .request import Block, FileDetails, Request

_TOTAL = re.compile(
    r"\W*((grand |sub-?)?totals?|sum|suma|summe|razem|gesamt|ogółem|łącznie|count|\d+ (rows?|records?))\b",
    re.I,
)
_DATE_LIKE = re.compile(r"\d[-/. ]\w+[-/., ]+\d|\d:\d|\d{8}")


class RowCollector:
    """Gathers the wanted cells of rows under a header, following the header if it comes again."""

    def __init__(self, request: Request, details: FileDetails, header: Sequence[str]) -> None:
        self.request, self.details = request, details
        self._rows: list[tuple[int, Sequence[str | None], str | None]] = []
        self._adopt(header)

    def _adopt(self, header: Sequence[str]) -> None:
        self.places = self.request.locate(header) or []
        self.width = max(place for place, cell in enumerate(header) if cell.strip()) + 1
        self.time_place = self.places[self.request.columns.index(self.request.time_column)]
        named = zip(self.request.columns, self.places, strict=True)
        self.least_width = max(p for column, p in named if column not in self.request.optional_cells) + 1

    def _time_cell(self, cells: Sequence[str]) -> str:
        return cells[self.time_place] if self.time_place < len(cells) else ""

    def has_time(self, cells: Sequence[str]) -> bool:
        return _DATE_LIKE.search(self._time_cell(cells)) is not None

    def is_header(self, cells: Sequence[str]) -> bool:
        return not self.has_time(cells) and len(self.request.find(cells)) == len(self.request.columns)

    def is_filler(self, cells: Sequence[str]) -> bool:
        """A blank row, a ruled line or a total."""
        if self.has_time(cells):
            return False
        first = next((cell for cell in cells if cell.strip(" \t\xa0-=")), None)
        return first is None or bool(_TOTAL.match(first))

    def add(self, line: int, cells: Sequence[str], fault: str | None = None) -> None:
        if not self.has_time(cells) and (self.is_filler(cells) or self.is_header(cells)):
            self.details.lines_skipped += 1
            if self.is_header(cells):
                self._adopt(cells)
        elif fault:
            # Cells of a broken row may sit in the wrong column, so none is kept: one could be a name.
            self._rows.append((line, [None] * len(self.places), fault))
        else:
            wanted = [(cells[p] or None) if p < len(cells) else None for p in self.places]
            self._rows.append((line, wanted, None))

    def take(self, sheet: str | None = None) -> Block:
        rows, self._rows = self._rows, []
        return Block(
            pa.array([row[0] for row in rows], pa.int64()),
            [pa.array([row[1][i] for row in rows], pa.string()) for i in range(len(self.places))],
            pa.array([row[2] for row in rows], pa.string()),
            sheet,
        )
