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
from .request import Block, Request

_BATCH_ROWS = 500_000


def partition_values(name: str) -> dict[str, str]:
    """The columns that folders such as `depot=north/` give."""
    pairs = [part.split("=", 1) for part in PurePath(name).parts[:-1] if "=" in part]
    return {key: "" if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value) for key, value in pairs}


def read_parquet(path: Path, request: Request, con: duckdb.DuckDBPyConnection) -> Iterator[Block]:
    with _opened(path, request.name) as file:
        own = file.schema_arrow.names
        folders = {k: v for k, v in partition_values(request.name).items() if k not in own}
        header = [*own, *folders]
        places = request.locate(header)
        if places is None:
            raise request.missing_columns([("", header)])
        names, line = [header[place] for place in places], 1
        for batch in file.iter_batches(_BATCH_ROWS, columns=list({n for n in names if n in own})):
            arrays = [batch[n] if n in own else pa.repeat(folders[n], len(batch)) for n in names]
            yield Block(pa.array(np.arange(line, line + len(batch))), _as_text(arrays, con))
            line += len(batch)


def preview_parquet(path: Path, name: str, con: duckdb.DuckDBPyConnection, most: int) -> list[list[str]]:
    with _opened(path, name) as file:
        batch = next(file.iter_batches(most), None)
        columns = [array.to_pylist() for array in _as_text(batch.columns, con)] if batch else []
        folders = {k: v for k, v in partition_values(name).items() if k not in file.schema_arrow.names}
        rows = ([*(cell or "" for cell in row), *folders.values()] for row in zip(*columns, strict=True))
        return [[*file.schema_arrow.names, *folders], *rows]


@contextmanager
def _opened(path: Path, name: str) -> Iterator[pq.ParquetFile]:
    with path.open("rb") as handle:
        try:
            yield pq.ParquetFile(handle, page_checksum_verification=True)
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


def _as_text(arrays: list[pa.Array], con: duckdb.DuckDBPyConnection) -> list[pa.Array]:
    casts = []
    for index, array in enumerate(arrays):
        array.validate(full=True)
        if pa.types.is_duration(array.type):
            casts.append(f"epoch(c{index})::VARCHAR || ' s'")
        elif pa.types.is_floating(array.type):
            casts.append(f"CASE WHEN NOT isnan(c{index}) THEN c{index}::VARCHAR END")
        elif pa.types.is_decimal(array.type):
            casts.append(f"c{index}::DOUBLE::VARCHAR")
        elif pa.types.is_binary(array.type):
            casts.append(f"decode(c{index})")
        else:
            casts.append(f"c{index}::VARCHAR")
    con.register("batch", pa.table({f"c{index}": array for index, array in enumerate(arrays)}))
    table = con.sql(f"SELECT {', '.join(casts)} FROM batch").to_arrow_table()
    con.unregister("batch")
    return [column.combine_chunks() for column in table.columns]
