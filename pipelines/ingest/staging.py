"""Read files into Arrow files of raw rows. This may run on a worker, so it never opens the warehouse."""

import itertools
import os
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute

from ...models.findings import Finding
from ..config import Log, Source
from ..readers import Block, ChunkParser, FileDetails, read_file
from ..spelling import some
from ..warehouse.connection import connect
from .mapping import CELL_JOINT, cells_from_path, mapped_columns, raw_schema, request_for

pc: Any = pyarrow.compute  # its functions are made at import, where a type checker cannot see them

_BATCH_BYTES = 32 * 2**20
# A batch's files are open at once.
_BATCH_FILES = 100
_WRITTEN_ROWS = 100_000


@dataclass(frozen=True)
class NewFile:
    file_id: int
    source_id: int
    name: str
    path: Path
    sha256: str
    size: int
    reading: str
    source: Source


@dataclass(frozen=True)
class Staged:
    """An Arrow file of raw rows, the columns that hold anything, and what was found in each log that went in."""

    path: Path
    filled: frozenset[str]
    details: list[FileDetails]


def in_batches(files: Sequence[NewFile]) -> list[list[NewFile]]:
    """One source's small files travel together, so that a task's fixed cost is not paid for each."""
    batches: list[list[NewFile]] = []
    for file in files:
        if (
            not batches
            or len(batches[-1]) >= _BATCH_FILES
            or sum(f.size for f in batches[-1]) >= _BATCH_BYTES
        ):
            batches.append([])
        batches[-1].append(file)
    return batches


def stage_files(files: Sequence[NewFile], folder: Path) -> Staged:
    # A fresh name each time: a lost worker's task runs again, perhaps while the first try still writes.
    target, schema = folder / f"{uuid.uuid4().hex}.arrow", raw_schema(files[0].source)
    found, filled = [FileDetails() for _ in files], set[str]()
    with (
        connect() as con,
        pa.OSFile(os.fspath(target), "wb") as sink,
        pa.ipc.new_stream(sink, schema) as writer,
    ):
        parser = ChunkParser(con, target.with_suffix(".csv"))
        opened = [
            raw_rows(f.path, f.name, f.source, own, parser, f.file_id)
            for f, own in zip(files, found, strict=True)
        ]
        waiting: list[pa.RecordBatch] = []
        for batch in itertools.chain(*opened, [None]):
            if waiting and (batch is None or sum(map(len, waiting)) + len(batch) > _WRITTEN_ROWS):
                writer.write_batch(pa.concat_batches(waiting) if len(waiting) > 1 else waiting[0])
                waiting.clear()
            if batch:
                waiting.append(batch)
                filled.update(name for name in schema.names if batch[name].null_count < len(batch))
    for file in files:
        if file.path.stat().st_size != file.size:
            raise OSError(f"{file.name} was still being written while it was read. Run again.")
    return Staged(target, frozenset(filled), found)


def staged_rows(staged: Sequence[Staged], log: Log) -> pa.RecordBatchReader:
    def batches() -> Iterator[pa.RecordBatch]:
        for part in staged:
            with pa.OSFile(os.fspath(part.path)) as file:
                yield from pa.ipc.open_stream(file)
            part.path.unlink()

    return pa.RecordBatchReader.from_batches(raw_schema(log), batches())


def raw_rows(
    path: Path, name: str, log: Log, details: FileDetails, parser: ChunkParser, file_id: int
) -> Iterator[pa.RecordBatch]:
    """Opens a file, and returns its rows in the shape of `raw_schema`."""
    roles, schema = mapped_columns(log), raw_schema(log)
    request, named = request_for(name, log), cells_from_path(name, log)
    blocks = read_file(path, request, details, parser)

    def batches() -> Iterator[pa.RecordBatch]:
        position, guessed = 0, set()
        for block in (_without_empty_rows(block, details) for block in blocks):
            count, cells = len(block.lines), dict(zip(request.columns, block.cells, strict=True))
            cells |= {header: pa.repeat(text, count) for header, text in named.items()}
            if details.encoding_unsure:
                guessed.update(
                    t for c in block.cells for t in c.unique().to_pylist() if t and not t.isascii()
                )
            numbers = [np.full(count, file_id), np.arange(position, position + count), block.lines.to_numpy()]
            notes = [
                pa.repeat(pa.scalar(block.sheet, pa.string()), count),
                block.faults or pa.nulls(count, pa.string()),
            ]
            mapped = [_joined([cells[header] for header in headers]) for headers in roles.values()]
            yield pa.record_batch([*(n.astype(np.int32) for n in numbers), *notes, *mapped], schema=schema)
            position += count
        if guessed:
            message = (
                f"{name}: its encoding is a guess, {details.encoding}, which gives {some(sorted(guessed), 3)}. "
                "Set `encoding` to confirm or correct it."
            )
            details.add(Finding("encoding_guessed", "warning", name, message))

    return batches()


def _joined(parts: list[pa.Array]) -> pa.Array:
    if len(parts) == 1:
        return parts[0]
    return pc.binary_join_element_wise(*parts, CELL_JOINT, null_handling="replace")


def _without_empty_rows(block: Block, details: FileDetails) -> Block:
    """Drop rows with nothing in any mapped column: they are spacing or notes, not records."""
    if not all(cells.null_count for cells in block.cells):
        return block
    filled = pc.is_valid(pc.coalesce(*block.cells, *([block.faults] if block.faults else [])))
    details.lines_skipped += filled.false_count
    faults = block.faults and block.faults.filter(filled)
    return Block(block.lines.filter(filled), [c.filter(filled) for c in block.cells], faults, block.sheet)
