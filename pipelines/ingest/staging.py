"""Read files into Arrow files of raw rows. This may run on a worker, so it never opens the warehouse."""

import os
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute

from ...models.faults import InputError
from ..config import Log, Source
from ..readers import Block, Findings, Request, read_file
from ..spelling import some
from ..warehouse.connection import Connection, connect

pc: Any = pyarrow.compute  # its functions are made at import, where a type checker cannot see them

VEHICLE_JOINT = "\x1f"
_TEXT_COLUMNS = (
    *("vehicle", "start_date", "start_clock", "end_date", "end_clock"),
    *("duration", "code", "component", "group_name", "record_id"),
)
_MAY_BE_EMPTY = ("end_date", "end_clock", "component", "group_name", "record_id")
RAW_SCHEMA = pa.schema(
    [("file_id", pa.int32()), ("position", pa.int32()), ("line", pa.int32())]
    + [(name, pa.string()) for name in ("sheet", "fault", *_TEXT_COLUMNS)]
)
_BATCH_BYTES = 32 * 2**20
_BATCH_FILES = 200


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


def in_batches(files: Sequence[NewFile]) -> list[list[NewFile]]:
    """Small files travel together, so that a task's fixed cost is not paid for each."""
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
    target = folder / f"{uuid.uuid4().hex}.arrow"
    found = [Findings() for _ in files]
    with connect() as con, target.open("wb") as sink, pa.ipc.new_stream(sink, RAW_SCHEMA) as writer:
        for file, findings in zip(files, found, strict=True):
            for batch in raw_rows(file.path, file.name, file.source, findings, con, folder, file.file_id):
                writer.write_batch(batch)
            if file.path.stat().st_size != file.size:
                raise OSError(f"{file.name} was still being written while it was read. Run again.")
    return Staged(target, found)


def staged_rows(staged: Sequence[Staged]) -> pa.RecordBatchReader:
    def batches() -> Iterator[pa.RecordBatch]:
        for part in staged:
            with pa.OSFile(os.fspath(part.path)) as file:
                yield from pa.ipc.open_stream(file)
            part.path.unlink()

    return pa.RecordBatchReader.from_batches(RAW_SCHEMA, batches())


def raw_rows(
    path: Path, name: str, log: Log, findings: Findings, con: Connection, folder: Path, file_id: int = 0
) -> Iterator[pa.RecordBatch]:
    """A file's rows in the shape of `store.raw_rows`."""
    roles = mapped_columns(log)
    request = _request(name, log, roles)
    scratch, position, guessed = folder / f"{uuid.uuid4().hex}.csv", 0, set()
    try:
        for block in read_file(path, request, findings, con, scratch):
            block = _without_empty_rows(block, findings)
            count = len(block.lines)
            cells = dict(zip(request.columns, block.cells, strict=True))
            columns = {
                role: _joined([cells[header] for header in headers]) for role, headers in roles.items()
            }
            if findings.encoding_unsure:
                guessed.update(
                    text
                    for c in block.cells
                    for text in c.unique().to_pylist()
                    if text and not text.isascii()
                )
            columns |= {
                "file_id": pa.array(np.full(count, file_id, np.int32)),
                "position": pa.array(np.arange(position, position + count, dtype=np.int32)),
                "line": block.lines.cast(pa.int32()),
                "sheet": pa.repeat(block.sheet, count) if block.sheet else None,
                "fault": block.faults,
            }
            empty = pa.nulls(count, pa.string())
            arrays = [empty if columns.get(n) is None else columns[n] for n in RAW_SCHEMA.names]
            yield pa.RecordBatch.from_arrays(arrays, schema=RAW_SCHEMA)
            position += count
    except UnicodeError as error:
        raise InputError(f"{name}: is not {findings.encoding} text ({error}). Mend `encoding`.") from None
    finally:
        scratch.unlink(missing_ok=True)
    if guessed:
        findings.warnings.append(
            f"{name}: its encoding is a guess, {findings.encoding}, which gives {some(sorted(guessed), 3)}. "
            "Set `encoding` to confirm or correct it."
        )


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
