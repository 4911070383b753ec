"""Split chunks of UTF-8 lines whose layout is known: by Arrow if they have no quotes, and otherwise by DuckDB."""

import glob
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pyarrow as pa
from pyarrow import csv

from ..warehouse.connection import literal
from .limits import MAX_LINE_BYTES
from .text import count_lines

_SMALL_BYTES = 2**21


@dataclass(frozen=True)
class Layout:
    delimiter: str
    width: int
    places: tuple[int, ...]


class ChunkParser:
    """A query costs more than a small file's rows do, so small chunks that were announced are parsed together.

    `scratch` is a file that may be overwritten.
    """

    def __init__(self, con: duckdb.DuckDBPyConnection, scratch: Path) -> None:
        self.con, self._scratch = con, scratch
        self._announced: dict[Layout, list[bytes]] = {}
        self._parsed: dict[tuple[Layout, bytes], pa.Table] = {}

    def announce(self, data: bytes, layout: Layout) -> None:
        if 0 < len(data) < _SMALL_BYTES:
            self._announced.setdefault(layout, []).append(data)

    def parse(self, data: bytes, layout: Layout) -> pa.Table | None:
        """The wanted cells; None unless each line is one well-formed row."""
        chunks, start = self._announced.pop(layout, []), 0
        if len(chunks) > 1 and (together := self._query(b"".join(chunks), layout)):
            for chunk in chunks:
                self._parsed[layout, chunk] = together.slice(start, count := count_lines(chunk))
                start += count
        return (len(data) < _SMALL_BYTES and self._parsed.pop((layout, data), None)) or self._query(
            data, layout
        )

    def _query(self, data: bytes, layout: Layout) -> pa.Table | None:
        table = _split_plain(data, layout) or self._split_quoted(data, layout)
        return table if table and table.num_rows == count_lines(data) else None

    def _split_quoted(self, data: bytes, layout: Layout) -> pa.Table | None:
        """Unlike Arrow, DuckDB refuses text after a closing quote, and does not guess what it means."""
        self._scratch.write_bytes(data)
        columns = ", ".join(f"'c{place}': 'VARCHAR'" for place in range(layout.width))
        wanted = ", ".join(f"c{place} AS w{index}" for index, place in enumerate(layout.places))
        # The sniffer stays off: it drops rows, takes titles for headers and retypes ids without a word.
        query = f"""
            SELECT {wanted}
            FROM read_csv({literal(glob.escape(str(self._scratch)))}, auto_detect = false, header = false,
                columns = {{{columns}}}, delim = {literal(layout.delimiter)}, quote = '"', escape = '"',
                comment = '', new_line = '\\n', strict_mode = true, hive_partitioning = false,
                compression = 'none', max_line_size = {MAX_LINE_BYTES}, buffer_size = {4 * MAX_LINE_BYTES})"""
        try:
            return self.con.sql(query).to_arrow_table()
        except (duckdb.InvalidInputException, duckdb.ConversionException, duckdb.NotImplementedException):
            return None
        finally:
            self._scratch.unlink()


def _split_plain(data: bytes, layout: Layout) -> pa.Table | None:
    """With no quotes there is one way to read a line, and Arrow does it in half the time."""
    if b'"' in data or len(layout.delimiter.encode()) > 1:
        return None
    names = [str(place) for place in range(layout.width)]
    wanted = [names[place] for place in layout.places]
    try:
        table = csv.read_csv(
            pa.py_buffer(data),
            # A line past the limit spans a whole block, which Arrow refuses.
            csv.ReadOptions(column_names=names, block_size=MAX_LINE_BYTES // 2),
            csv.ParseOptions(delimiter=layout.delimiter, quote_char=False),
            csv.ConvertOptions(
                column_types=dict.fromkeys(wanted, pa.string()),
                include_columns=list(dict.fromkeys(wanted)),
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
    except pa.ArrowInvalid:
        return None
    return table.select(wanted)
