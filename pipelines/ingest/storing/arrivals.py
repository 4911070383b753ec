"""Rows that were read wait in the output folder until a run publishes them.

Tomorrow's export may overwrite tonight's. So whatever stops a run, a bad file or a kill, the next one first
stores what it had read. A batch is an Arrow file of mapped cells, and a note that is written once that is whole.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from ....models.errors import InputError
from ...config import Source
from ...hashes import content_hash
from ...warehouse.connection import Connection, recall, remember
from ..fetching.catalog import reading_of
from ..fetching.discovery import could_match
from ..fetching.staging import QUERY_FORMAT, Batch, ReadFile
from .storage import store_files


@cache
def _notes() -> TypeAdapter[Batch]:
    return TypeAdapter(Batch)


def note_batches(batches: Sequence[Batch], folder: Path) -> None:
    """Mark batches as whole, after all that wait already."""
    last = max((int(path.stem) for path in folder.glob("*.json")), default=0)
    for number, batch in enumerate(batches, last + 1):
        (folder / f"{number:06}.json").write_bytes(_notes().dump_json(batch))


def store_waiting(con: Connection, sources: Mapping[int, Source], folder: Path, root: Path) -> None:
    """Store what unpublished runs have read, in the order that they read it."""
    folder.mkdir(exist_ok=True)
    waiting, published = list(_whole_batches(folder)), recall(con, "arrivals") or []
    for path in {*folder.glob("*.arrow"), *folder.glob("*.csv")} - {
        folder / batch.arrow for batch in waiting
    }:
        with suppress(OSError):
            path.unlink()
    for batch in waiting:
        if batch.arrow not in published and (source := sources.get(batch.source_id)):
            wanted = tuple(file for file in batch.files if _is_wanted(file, source, root))
            store_files(con, [replace(batch, files=wanted)], folder)


def mark_stored(con: Connection, folder: Path) -> None:
    """Publishing empties the folder. If a kill prevents that, its batches must not be stored twice."""
    remember(con, "arrivals", sorted(path.name for path in folder.glob("*.arrow")))


def _whole_batches(folder: Path) -> Iterator[Batch]:
    """A kill or a full disk can cut either file short. What it was read from is then read again, if still there."""
    for path in sorted(folder.glob("*.json")):
        with suppress(ValidationError, FileNotFoundError):
            batch = _notes().validate_json(path.read_bytes())
            if (folder / batch.arrow).stat().st_size == batch.size:
                yield batch


def _is_wanted(file: ReadFile, source: Source, root: Path) -> bool:
    """Not if the config has since been mended to name other files, or other columns of a file that is still there."""
    if file.details.format == QUERY_FORMAT:
        return bool(source.query)
    if not could_match(file.name, source.path, root):
        return False
    if file.reading == reading_of(source, file.name):
        return True
    try:
        return content_hash(root / file.name, file.name) != file.sha256
    except (InputError, OSError):
        return True
