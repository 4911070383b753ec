"""CSV and TSV. Each chunk is split whole; one that cannot be split line for line is walked row by row."""

import csv
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute
from numpy.typing import NDArray

from ...models.findings import Finding
from ..text.numbers import plural
from .chunk_parser import ChunkParser, Layout
from .limits import MAX_HEADER_LINE, MAX_LINE_BYTES, MAX_QUOTED_LINES
from .request import Block, FileDetails, Request
from .rows import RowCollector
from .text import line_too_long

pc: Any = pyarrow.compute  # its functions are made at import, where a type checker cannot see them

DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t|]*', re.I)
_FOOTER_LINES = 5


def read_delimited(
    chunks: Iterator[bytes], request: Request, details: FileDetails, parser: ChunkParser
) -> Iterator[Block]:
    """Finds the header and announces the first rows at once; the blocks are read when they are asked for."""
    first = next(chunks)
    delimiter, header, taken = _find_header(first, request, details)
    collector = RowCollector(request, details, header)
    opening = _split_footer(b"".join(first.split(b"\n", taken)[taken:]), delimiter, collector)
    parser.announce(opening[0], _layout(delimiter, collector))
    parts = itertools.chain([opening], (_split_footer(chunk, delimiter, collector) for chunk in chunks))

    def blocks() -> Iterator[Block]:
        line = taken + 1
        for body, footer in parts:
            fast = _read_fast(body, line, delimiter, collector, parser) if body else None
            if fast:
                yield fast
                line += len(fast.lines)
            if rest := (footer if fast else body + footer):
                yield _read_slowly(rest, line, delimiter, collector)
                line += rest.count(b"\n")

    return blocks()


def _layout(delimiter: str, collector: RowCollector) -> Layout:
    return Layout(delimiter, collector.width, tuple(collector.places))


def preview_delimited(chunk: bytes, details: FileDetails, most: int) -> list[list[str]]:
    """The first rows, split by the delimiter under which most rows agree on a width above one."""
    lines = [line.decode() for line in chunk.split(b"\n", most)[:most]]

    def agreement(delimiter: str) -> tuple[int, int]:
        widths = [len(_split(line, delimiter)) for line in lines[:300] if delimiter in line]
        width = max(set(widths), key=widths.count, default=0)
        return widths.count(width), width

    declared = _SEP_LINE.fullmatch(lines[0])
    details.delimiter = delimiter = declared[1] if declared else max(DELIMITERS, key=agreement)
    return [_split(line, delimiter) for line in lines]


def _find_header(chunk: bytes, request: Request, details: FileDetails) -> tuple[str, list[str], int]:
    """The first row that has all wanted columns: its delimiter, its cells, and the lines up to its end."""
    lines = chunk[: 4 * MAX_LINE_BYTES].decode(errors="ignore").split("\n", MAX_HEADER_LINE)[:MAX_HEADER_LINE]
    declared = _SEP_LINE.fullmatch(lines[0])
    candidates = []
    for index, text in enumerate(lines):
        if len(text) > MAX_LINE_BYTES:
            raise line_too_long(request.name, index + 1)
        for delimiter in request.delimiter or (declared[1] if declared else DELIMITERS):
            cells, used = _record(lines, index, delimiter)
            if request.locate(cells) is not None:
                details.delimiter, details.header_line = delimiter, index + 1
                return delimiter, cells, index + used
            candidates.append((f", line {index + 1}", cells))
    if not any(text.strip() for text in lines):
        raise request.empty_file()
    raise request.missing_columns(candidates)


def _split_footer(chunk: bytes, delimiter: str, collector: RowCollector) -> tuple[bytes, bytes]:
    """Set the last lines apart if they are no data, so that a total does not slow the rows above it."""
    cut = chunk.rfind(b"\n") + 1
    for _ in range(_FOOTER_LINES):
        start = chunk.rfind(b"\n", 0, max(cut - 1, 0)) + 1
        if not cut or not collector.is_filler(_split(chunk[start : cut - 1].decode(), delimiter)):
            break
        cut = start
    return (b"", chunk) if chunk.count(b'"', cut) % 2 else (chunk[:cut], chunk[cut:])


def _read_fast(
    data: bytes, first_line: int, delimiter: str, collector: RowCollector, parser: ChunkParser
) -> Block | None:
    """The chunk's rows if each line is exactly one well-formed row of data, so that line numbers follow."""
    if (table := parser.parse(data, _layout(delimiter, collector))) is None:
        return None
    cells = [column.combine_chunks() for column in table.columns]
    if len(doubtful := _without_digits(cells[collector.places.index(collector.time_place)])):
        lines = data.split(b"\n")
        for index in doubtful:
            row = _split(lines[index].decode(), delimiter)
            if collector.is_filler(row) or collector.is_header(row):
                return None
    return Block(pa.array(np.arange(first_line, first_line + table.num_rows)), cells)


def _without_digits(times: pa.Array) -> NDArray[np.intp]:
    """The rows whose time does not look like one."""
    looks_right = pc.and_(pc.greater_equal(times, "0"), pc.less(times, ":"))
    if looks_right.false_count:
        looks_right = pc.or_(looks_right, pc.match_substring_regex(times, r"\d.\d"))
    return np.flatnonzero(~looks_right.fill_null(False).to_numpy(zero_copy_only=False))


def _read_slowly(data: bytes, first_line: int, delimiter: str, collector: RowCollector) -> Block:
    lines = data.decode().removesuffix("\n").split("\n")
    records, index = [], 0
    while index < len(lines):
        if len(lines[index]) > MAX_LINE_BYTES:
            raise line_too_long(collector.request.name, first_line + index)
        cells, used = _record(lines, index, delimiter)
        swallowed = (_split(line, delimiter) for line in lines[index + 1 : index + used])
        if used > 1 and any(len(row) >= collector.width and collector.has_time(row) for row in swallowed):
            cells, used = lines[index].split(delimiter), 1  # two stray quotes, with whole rows between them
        records.append((first_line + index, cells))
        index += used
    trimmed = _drops_empty_tails([cells for _, cells in records], collector)
    for line, cells in records:
        fault = None
        if len(cells) < (collector.least_width if trimmed else collector.width) or any(
            cell.strip() for cell in cells[collector.width :]
        ):
            fault = f"unreadable row: {plural(len(cells), 'field')} where the header has {collector.width}"
            if not data.endswith(b"\n") and line == records[-1][0] and not collector.is_filler(cells):
                collector.details.add(_cut_short(collector.request.name, line))
        collector.add(line, cells, fault)
    return collector.take()


def _cut_short(name: str, line: int) -> Finding:
    message = (
        f"{name} ends in the middle of line {line}: it may be truncated. If so, copy or export it again."
    )
    return Finding("file_cut_short", "warning", name, message)


def _drops_empty_tails(rows: Sequence[Sequence[str]], collector: RowCollector) -> bool:
    """Whether short rows are the writer's habit of leaving out empty last cells, rather than damage."""
    timed = [row for row in rows if collector.has_time(row)]
    short = sum(collector.least_width <= len(row) < collector.width for row in timed)
    return short >= max(2, 0.02 * len(timed)) and all(row[-1] for row in timed)


def _record(lines: Sequence[str], index: int, delimiter: str) -> tuple[list[str], int]:
    """The cells of the record that starts at a line, and how many lines it takes."""
    if '"' in lines[index]:
        following = (lines[i] + "\n" for i in range(index, min(index + MAX_QUOTED_LINES, len(lines))))
        reader = csv.reader(following, delimiter=delimiter, strict=True, skipinitialspace=delimiter != " ")
        try:
            return next(reader), reader.line_num
        except csv.Error:
            pass  # a quote that never closes is part of the text
    return _split(lines[index], delimiter), 1


def _split(line: str, delimiter: str) -> list[str]:
    if '"' in line and line.count('"') % 2 == 0 and len(line) < csv.field_size_limit():
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=delimiter != " "))
    return line.split(delimiter)
