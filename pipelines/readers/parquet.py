"""Parquet, also in partitioned folders. Typed cells become the text that a CSV would hold."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath
from urllib.parse import unquote

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ...models.errors import InputError
from ...models.findings import Finding
from ..text.spelling import some
from .request import Block, FileDetails, Request
from .typed_cells import as_text

_BATCH_ROWS = 500_000


def partition_values(name: str) -> dict[str, str]:
    """The columns that folders such as `depot=north/` give."""
    pairs = [part.split("=", 1) for part in PurePath(name).parts[:-1] if "=" in part]
    return {key: "" if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value) for key, value in pairs}


def read_parquet(
    path: Path, request: Request, details: FileDetails, con: duckdb.DuckDBPyConnection
) -> Iterator[Block]:
    with _opened(path, request.name) as file:
        own = file.schema_arrow.names
        folders = {k: v for k, v in partition_values(request.name).items() if k not in own}
        header = [*own, *folders]
        places = request.locate(header)
        if places is None:
            raise request.missing_columns([("", header)])
        names, line = [header[place] for place in places], 1
        in_utc = _int96_columns(file)
        if assumed := [name for name in names if name in in_utc]:
            details.add(_taken_as_utc(request.name, assumed))
        for batch in file.iter_batches(_BATCH_ROWS, columns=list({n for n in names if n in own})):
            stored = dict(zip(batch.schema.names, _with_zones(batch, in_utc), strict=True))
            arrays = [stored[n] if n in own else pa.repeat(folders[n], len(batch)) for n in names]
            yield Block(pa.array(np.arange(line, line + len(batch))), as_text(arrays, con))
            line += len(batch)


def preview_parquet(path: Path, name: str, con: duckdb.DuckDBPyConnection, most: int) -> list[list[str]]:
    with _opened(path, name) as file:
        batch = next(file.iter_batches(most), None)
        texts = as_text(_with_zones(batch, _int96_columns(file)), con) if batch else []
        columns = [array.to_pylist() for array in texts]
        folders = {k: v for k, v in partition_values(name).items() if k not in file.schema_arrow.names}
        rows = ([*(cell or "" for cell in row), *folders.values()] for row in zip(*columns, strict=True))
        return [[*file.schema_arrow.names, *folders], *rows]


def _int96_columns(file: pq.ParquetFile) -> set[str]:
    """The columns in the old time type of Spark and Hive, which write it in UTC without saying so."""
    columns = (file.schema.column(index) for index in range(len(file.schema)))
    return {column.path for column in columns if column.physical_type == "INT96"}


def _with_zones(batch: pa.RecordBatch, in_utc: set[str]) -> list[pa.Array]:
    named = zip(batch.schema.names, batch.columns, strict=True)
    return [array.cast(pa.timestamp("us", "UTC")) if name in in_utc else array for name, array in named]


def _taken_as_utc(name: str, columns: list[str]) -> Finding:
    message = (
        f"{name}: the times in {some(columns)} are of Parquet's INT96 type, and were read as UTC, which is how "
        "Spark and Hive write them. If they are local times, export them as TIMESTAMP or as text."
    )
    return Finding("times_taken_as_utc", "note", name, message)


@contextmanager
def _opened(path: Path, name: str) -> Iterator[pq.ParquetFile]:
    with path.open("rb") as handle:
        try:
            # In nanoseconds, the default, a time after the year 2262 wraps round.
            yield pq.ParquetFile(handle, page_checksum_verification=True, coerce_int96_timestamp_unit="us")
        except (
            pa.ArrowException,
            OSError,
            UnicodeError,
            duckdb.DataError,
            duckdb.InvalidInputException,
        ) as error:
            raise InputError(
                f"{name}: is a truncated or damaged Parquet file ({str(error)[:120]}). Copy or export it again."
            ) from None
