"""Choose a file's reader by its first bytes, since exports are often misnamed."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import duckdb

from ...models.errors import InputError
from .chunk_parser import ChunkParser
from .delimited import preview_delimited, read_delimited
from .json_lines import preview_json_lines, read_json_lines
from .parquet import preview_parquet, read_parquet
from .request import Block, FileDetails, Request
from .text import text_chunks
from .workbook import preview_workbook, read_workbook

_SIGNATURES = {b"PAR1\x15": "parquet", b"PK\x03\x04": "workbook", b"\xd0\xcf\x11\xe0": "workbook"}
_SUFFIXES = {".parquet": "parquet"}
_PREVIEW_ROWS = 5000


def read_file(path: Path, request: Request, details: FileDetails, parser: ChunkParser) -> Iterator[Block]:
    """The wanted columns of a file as text. Open several files before reading any, and small ones share a query."""
    chunks = _identify(path, request, details)
    match details.format:
        case "parquet":
            return read_parquet(path, request, details, parser.con)
        case "workbook":
            return read_workbook(path, request, details)
        case "json lines":
            return read_json_lines(chunks, request, parser.con)
        case _:
            return read_delimited(chunks, request, details, parser)


def preview_file(
    path: Path, name: str, details: FileDetails, con: duckdb.DuckDBPyConnection
) -> list[list[list[str]]]:
    """The first rows of each table in a file, whatever its columns."""
    chunks = _identify(path, Request(name, (), ""), details)
    match details.format:
        case "parquet":
            return [preview_parquet(path, name, con, _PREVIEW_ROWS)]
        case "workbook":
            return preview_workbook(path, name, _PREVIEW_ROWS)
        case "json lines":
            return [preview_json_lines(next(chunks), _PREVIEW_ROWS)]
        case _:
            return [preview_delimited(next(chunks), details, _PREVIEW_ROWS)]


def _identify(path: Path, request: Request, details: FileDetails) -> Iterator[bytes]:
    """Set `details.format`, and return the file's text if it is text."""
    with path.open("rb") as file:
        head = file.read(8)
    binary = next((kind for mark, kind in _SIGNATURES.items() if head.startswith(mark)), None)
    if binary := binary or (head and _SUFFIXES.get(path.suffix.lower())):
        details.format = binary
        return iter(())
    chunks = text_chunks(path, request, details)
    first = next(chunks, b"")
    if not first or first.isspace():
        raise request.empty_file()
    if re.match(rb"\s*(\[\s*\{|<[?!a-zA-Z][^\n]*>\s*[<\n])", first):
        raise InputError(f"{request.name}: is a JSON array, HTML or XML. Save it as CSV, JSON Lines or xlsx.")
    details.format = "json lines" if re.match(rb'\s*\{\s*"', first) else "delimited"
    return itertools.chain([first], chunks)
