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

from ..config import Log, Source
from ..readers import Block, ChunkParser, Findings, Request, read_file
from ..spelling import some
from ..warehouse.connection import connect

pc: Any = pyarrow.compute  # its functions are made at import, where a type checker cannot see them

VEHICLE_JOINT = "\x1f"
_MAY_BE_EMPTY = ("end_date", "end_clock", "component", "group_name", "record_id")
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
    """An Arrow file of raw rows, and what was found in each log that went into it."""

    path: Path
    findings: list[Findings]


def mapped_columns(log: Log) -> dict[str, tuple[str, ...]]:
    """The headers that fill each raw column."""
    start, end = getattr(log, "time", None) or getattr(log, "start", None) or (), log.end or ()
    roles = {"vehicle": log.vehicle, "start_date": start[:1], "start_clock": start[1:]}
    roles |= {"end_date": end[:1], "end_clock": end[1:]}
    for role, key in (
        ("duration",) * 2,
        ("code",) * 2,
        ("component",) * 2,
        ("group_name", "group"),
        ("record_id", "id"),
    ):
        roles[role] = (name,) if (name := getattr(log, key, None)) else ()
    return {role: names for role, names in roles.items() if names}


def raw_schema(log: Log) -> pa.Schema:
    """The columns of `store.raw_rows` that this log fills."""
    numbers = [(name, pa.int32()) for name in ("file_id", "position", "line")]
    return pa.schema(numbers + [(name, pa.string()) for name in ("sheet", "fault", *mapped_columns(log))])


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
    found = [Findings() for _ in files]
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
            waiting += [batch] if batch else []
    for file in files:
        if file.path.stat().st_size != file.size:
            raise OSError(f"{file.name} was still being written while it was read. Run again.")
    return Staged(target, found)


def staged_rows(staged: Sequence[Staged], log: Log) -> pa.RecordBatchReader:
    def batches() -> Iterator[pa.RecordBatch]:
        for part in staged:
            with pa.OSFile(os.fspath(part.path)) as file:
                yield from pa.ipc.open_stream(file)
            part.path.unlink()

    return pa.RecordBatchReader.from_batches(raw_schema(log), batches())


def raw_rows(
    path: Path, name: str, log: Log, findings: Findings, parser: ChunkParser, file_id: int
) -> Iterator[pa.RecordBatch]:
    """Opens a file, and returns its rows in the shape of `raw_schema`."""
    roles, schema = mapped_columns(log), raw_schema(log)
    request = _request(name, log, roles)
    blocks = read_file(path, request, findings, parser)

    def batches() -> Iterator[pa.RecordBatch]:
        position, guessed = 0, set()
        for block in (_without_empty_rows(block, findings) for block in blocks):
            count, cells = len(block.lines), dict(zip(request.columns, block.cells, strict=True))
            if findings.encoding_unsure:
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
            findings.warnings.append(
                f"{name}: its encoding is a guess, {findings.encoding}, which gives {some(sorted(guessed), 3)}. "
                "Set `encoding` to confirm or correct it."
            )

    return batches()


def _request(name: str, log: Log, roles: dict[str, tuple[str, ...]]) -> Request:
    columns = tuple(dict.fromkeys(header for headers in roles.values() for header in headers))
    needed = {header for role, headers in roles.items() if role not in _MAY_BE_EMPTY for header in headers}
    return Request(
        name,
        columns,
        time_column=roles.get("start_date", log.vehicle)[0],
        optional_cells=tuple(column for column in columns if column not in needed),
        aliases=log.aliases,
        encoding=log.encoding,
        delimiter=log.delimiter,
        sheets=log.sheets,
        known_words=(*columns, *getattr(log, "codes", ())),
    )


def _joined(parts: list[pa.Array]) -> pa.Array:
    if len(parts) == 1:
        return parts[0]
    return pc.binary_join_element_wise(*parts, VEHICLE_JOINT, null_handling="replace")


def _without_empty_rows(block: Block, findings: Findings) -> Block:
    """Drop rows with nothing in any mapped column: they are spacing or notes, not records."""
    if not all(cells.null_count for cells in block.cells):
        return block
    filled = pc.is_valid(pc.coalesce(*block.cells, *([block.faults] if block.faults else [])))
    findings.lines_skipped += filled.false_count
    faults = block.faults and block.faults.filter(filled)
    return Block(block.lines.filter(filled), [c.filter(filled) for c in block.cells], faults, block.sheet)
