"""DuckDB's CSV reader, on chunks of UTF-8 lines whose layout is known."""

import glob
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pyarrow as pa

from ..warehouse.connection import literal
from .limits import MAX_LINE_BYTES
from .text import count_lines

_SMALL_BYTES = 2**21


@dataclass(frozen=True)
class Layout:
    delimiter: str
    width: int
    places: tuple[int, ...]
    time_place: int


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
        """The wanted cells, and last whether the time is doubtful; None unless each line is one well-formed row."""
        chunks, start = self._announced.pop(layout, []), 0
        if len(chunks) > 1 and (together := self._query(b"".join(chunks), layout)):
            for chunk in chunks:
                self._parsed[layout, chunk] = together.slice(start, count := count_lines(chunk))
                start += count
        return (len(data) < _SMALL_BYTES and self._parsed.pop((layout, data), None)) or self._query(
            data, layout
        )

    def _query(self, data: bytes, layout: Layout) -> pa.Table | None:
        self._scratch.write_bytes(data)
        columns = ", ".join(f"'c{place}': 'VARCHAR'" for place in range(layout.width))
        wanted = ", ".join(f"c{place} AS w{index}" for index, place in enumerate(layout.places))
        time = f"c{layout.time_place}"
        # The sniffer stays off: it drops rows, takes titles for headers and retypes ids without a word.
        query = f"""
            SELECT {wanted},
                CASE WHEN {time} >= '0' AND {time} < ':' THEN false
                     ELSE NOT coalesce(regexp_matches({time}, '\\d.\\d'), false) END AS doubtful
            FROM read_csv({literal(glob.escape(str(self._scratch)))}, auto_detect = false, header = false,
                columns = {{{columns}}}, delim = {literal(layout.delimiter)}, quote = '"', escape = '"',
                comment = '', new_line = '\\n', strict_mode = true, hive_partitioning = false,
                compression = 'none', max_line_size = {MAX_LINE_BYTES}, buffer_size = {4 * MAX_LINE_BYTES})"""
        try:
            table = self.con.sql(query).to_arrow_table()
        except (duckdb.InvalidInputException, duckdb.ConversionException, duckdb.NotImplementedException):
            return None
        finally:
            self._scratch.unlink()
        return table if table.num_rows == count_lines(data) else None
