"""Read files into Arrow files of raw rows. This may run on a worker, so it never opens the warehouse."""

import os
import uuid
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute

from ....models.errors import InputError
from ....models.findings import Finding
from ...config import Log, Source
from ...readers import Block, ChunkParser, FileDetails, read_file
from ...text.spelling import some
from ...warehouse.bulk import in_row_groups, streamed
from ...warehouse.connection import Connection, file_reader
from ..bad_files import BadFile
from .iso_times import TIMESTAMP, iso_columns, with_iso_times
from .mapping import CELL_JOINT, cells_from_path, mapped_columns, raw_schema, request_for

pc: Any = pyarrow.compute  # its functions are made at import, where a type checker cannot see them

QUERY_FORMAT = "query"
_BATCH_BYTES = 32 * 2**20
# A batch's files are open at once.
_BATCH_FILES = 100


@dataclass(frozen=True)
class NewFile:
    source_id: int
    name: str
    path: Path
    sha256: str
    size: int
    reading: str
    source: Source


@dataclass(frozen=True)
class ReadFile:
    """A file that was read to its end. In its batch, its rows have `number` as their `file_id`."""

    number: int
    name: str
    sha256: str
    size: int
    reading: str
    rows: int
    ends_line: bool | None
    details: FileDetails


@dataclass(frozen=True)
class Batch:
    """An Arrow file of one source's raw rows, the columns that hold anything, and the files that they are from."""

    arrow: str
    size: int
    run_id: str
    source_id: int
    filled: tuple[str, ...]
    files: tuple[ReadFile, ...]


def batches_of(files: Sequence[NewFile]) -> list[list[NewFile]]:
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


def stage_files(files: Sequence[NewFile], folder: Path, run_id: str) -> tuple[Batch, list[BadFile]]:
    """Write the files' rows to a new Arrow file in `folder`. A file that cannot be read does not stop the others."""
    # A fresh name each time: a lost worker's task runs again, perhaps while the first try still writes.
    target, source = folder / f"{uuid.uuid4().hex}.arrow", files[0].source
    times, filled = iso_columns(source), set[str]()
    schema = pa.schema([*raw_schema(source), *(pa.field(name, TIMESTAMP) for name in times.values())])
    read: list[ReadFile] = []
    bad: list[BadFile] = []
    with (
        file_reader() as con,
        file_reader() as second_con,
        pa.OSFile(os.fspath(target), "wb") as sink,
        pa.ipc.new_stream(sink, schema) as writer,
        ThreadPoolExecutor(1) as beside,
    ):

        def write(rows: pa.RecordBatch) -> set[str]:
            rows = with_iso_times(rows, times, second_con)
            writer.write_batch(rows)
            return {name for name in schema.names if rows[name].null_count < len(rows)}

        # One batch is written while the next is read.
        writing = beside.submit(set[str])
        for rows in in_row_groups(_read_all(files, ChunkParser(con, target.with_suffix(".csv")), read, bad)):
            filled |= writing.result()
            writing = beside.submit(write, rows)
        filled |= writing.result()
    # The parser's file holds whole lines, with the columns that are not mapped.
    target.with_suffix(".csv").unlink(missing_ok=True)
    size, source_id = target.stat().st_size, files[0].source_id
    return Batch(target.name, size, run_id, source_id, tuple(sorted(filled)), tuple(read)), bad


def _read_all(
    files: Sequence[NewFile], parser: ChunkParser, read: list[ReadFile], bad: list[BadFile]
) -> Iterator[pa.RecordBatch]:
    """The files' rows. Each file is added to `read` or to `bad`."""
    opened = []
    for number, file in enumerate(files):
        with _noted_as_bad(file, bad):
            details = FileDetails()
            opened.append(
                (number, file, details, raw_rows(file.path, file.name, file.source, details, parser, number))
            )
    for number, file, details, batches in opened:
        with _noted_as_bad(file, bad):
            rows = 0
            for batch in batches:
                rows += len(batch)
                yield batch
            ends_line = _ends_line(file.path) if details.format in ("delimited", "json lines") else None
            if file.path.stat().st_size != file.size:
                raise BlockingIOError(f"{file.name} was still being written while it was read. Run again.")
            if file.source.query:
                details.format = QUERY_FORMAT
            read.append(
                ReadFile(number, file.name, file.sha256, file.size, file.reading, rows, ends_line, details)
            )


@contextmanager
def _noted_as_bad(file: NewFile, bad: list[BadFile]) -> Iterator[None]:
    """Other errors of the system, such as a full disk, are not the file's."""
    try:
        yield
    except (InputError, FileNotFoundError, PermissionError, BlockingIOError) as error:
        bad.append(BadFile(file.name, error))


def _ends_line(path: Path) -> bool | None:
    """Whether a text file's last line has its line end. None if it is packed, as unpacking notices a cut."""
    with path.open("rb") as file:
        if file.read(2) == b"\x1f\x8b":
            return None
        file.seek(max(0, path.stat().st_size - 4))
        # UTF-16 pads with zeros, and some old programs end with Ctrl-Z.
        return file.read().rstrip(b"\0\x1a").endswith((b"\n", b"\r"))


def staged_rows(
    con: Connection, batches: Sequence[Batch], folder: Path, numbers: Mapping[str, int]
) -> AbstractContextManager[None]:
    """Make `staged`, to be read once: the rows of the files named in `numbers`, which gives each its `file_id`."""
    with pa.OSFile(os.fspath(folder / batches[0].arrow)) as file:
        schema = pa.ipc.open_stream(file).schema

    def renumbered() -> Iterator[pa.RecordBatch]:
        for batch in batches:
            file_ids = np.full(_BATCH_FILES, -1, np.int32)
            for read in batch.files:
                file_ids[read.number] = numbers.get(read.name, -1)
            with pa.OSFile(os.fspath(folder / batch.arrow)) as file:
                for rows in pa.ipc.open_stream(file) if file_ids.max() >= 0 else ():
                    own = file_ids[rows["file_id"].to_numpy()]
                    rows = rows.set_column(0, "file_id", pa.array(own))
                    yield rows if own.min() >= 0 else rows.filter(pa.array(own >= 0))

    return streamed(con, "staged", schema, renumbered())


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
