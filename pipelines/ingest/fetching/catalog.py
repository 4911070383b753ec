"""Compare what is on disk or in a database with what is stored: new, renamed, withdrawn or no longer named."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pyarrow as pa

from ....models.errors import InputError, suggest
from ....models.findings import Finding
from ...config import Source
from ...hashes import content_hash, fingerprint
from ...readers import DatabaseUnavailableError
from ...readers.parquet import partition_values
from ...run import Run, Withdrawal
from ...text.spelling import some
from ...warehouse.connection import Connection, records, registered
from ..bad_files import BadFile, FileError
from .databases import fetch_source, query_name
from .discovery import could_match, find_files, name_of
from .mapping import cells_from_path, reading_settings
from .staging import QUERY_FORMAT, NewFile

# Why a version's rows do not count.
WITHDRAWN, READ_AGAIN, NOT_NAMED, BAD = "withdrawn", "read again", "not in the config", "bad file"


@dataclass
class _Version:
    file_id: int
    source_id: int
    file: str
    sha256: str
    reading: str
    format: str
    left_out: str | None


@dataclass(frozen=True)
class _Found:
    path: Path
    sha256: str
    size: int


@dataclass
class Survey:
    """The files to read, the stored versions that are on disk, and what the user should know or mend."""

    new: list[NewFile] = field(default_factory=list)
    on_disk: set[int] = field(default_factory=set)
    bad: list[BadFile] = field(default_factory=list)
    config_problems: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def reading_of(source: Source, name: str) -> str:
    """A hash of all that decides which cells are stored from this file."""
    return fingerprint(reading_settings(source), partition_values(name), *_named_cells(source, name))


def _named_cells(source: Source, name: str) -> tuple[str, ...]:
    try:
        return tuple(cells_from_path(name, source).values())
    except FileError:
        return ()  # it is told when the file is read


def survey_files(
    con: Connection, run: Run, sources: Mapping[int, Source], not_logs: Collection[Path]
) -> Survey:
    root, survey = run.config_path.parent, Survey()
    listed = (
        "SELECT file_id, source_id, file, sha256, reading, format, left_out FROM store.files ORDER BY file_id"
    )
    versions = [_Version(**row) for row in records(con.execute(listed))]
    if run.withdrawal:
        _withdraw(run.withdrawal, versions, root)
    for number, (source_id, source) in enumerate(sources.items(), 1):
        own = [version for version in versions if version.source_id == source_id]
        for version in own:
            if version.left_out == NOT_NAMED:
                version.left_out = None
            if source.query and version.format == QUERY_FORMAT:
                version.file = query_name(source_id, source)
        if source.query:
            found = _ask_database(survey, con, run, source_id, source)
        else:
            found = _find_on_disk(survey, source, number, own, root, not_logs)
        _compare(survey, source_id, source, own, found)
        _survey_absent(survey, source, [v for v in own if not v.left_out and v.file not in found], root)
    for version in versions:
        if version.source_id not in sources and not version.left_out:
            version.left_out = NOT_NAMED
    if unnamed := sorted(
        {version.file for version in versions if version.left_out == NOT_NAMED}
        - {version.file for version in versions if not version.left_out}
        - {new.name for new in survey.new}
    ):
        message = f"The config no longer names {some(unnamed)}. Their stored rows are left out."
        survey.findings.append(Finding("files_not_named", "warning", None, message))
    _save(con, versions)
    return survey


def _ask_database(
    survey: Survey, con: Connection, run: Run, source_id: int, source: Source
) -> dict[str, _Found | None]:
    name = query_name(source_id, source)
    try:
        path, sha256 = fetch_source(con, run, source_id, source)
    except (InputError, DatabaseUnavailableError) as error:
        survey.bad.append(BadFile(name, error))
        return {name: None}
    return {name: _Found(path, sha256, path.stat().st_size)}


def _find_on_disk(
    survey: Survey, source: Source, number: int, own: list[_Version], root: Path, not_logs: Collection[Path]
) -> dict[str, _Found | None]:
    """A source's files by name. One that cannot be opened is None."""
    paths: dict[str, Path] = {}
    for pattern in source.path:
        paths |= (matched := find_files([pattern], root, not_logs))
        if not matched and any(could_match(version.file, [pattern], root) for version in own):
            message = f"No file matches '{pattern}' any more. The rows stored from it still count."
            survey.findings.append(Finding("files_gone", "warning", pattern, message))
        elif not matched:
            survey.config_problems.append(
                f"{source.label(number)}.path: no file matches '{pattern}' in {root}. Mend the path."
            )
    found: dict[str, _Found | None] = dict.fromkeys(paths)
    for name, path in paths.items():
        try:
            # The size is taken first, so that a file which grows while it is hashed or read is noticed.
            size = path.stat().st_size
            found[name] = _Found(path, content_hash(path, name), size)
        except (InputError, OSError) as error:
            survey.bad.append(BadFile(name, error))
    return found


def _compare(
    survey: Survey, source_id: int, source: Source, own: list[_Version], found: Mapping[str, _Found | None]
) -> None:
    by_name: dict[str, list[_Version]] = {}
    for version in own:
        if version.left_out in (None, BAD):
            by_name.setdefault(version.file, []).append(version)
    withdrawn = {(v.sha256, _named_cells(source, v.file)) for v in own if v.left_out == WITHDRAWN}
    readable = {name: file for name, file in found.items() if file}
    # Content that has left its name, also by rotation, and turns up under a new one was renamed.
    departed = {
        versions[-1].sha256: name
        for name, versions in by_name.items()
        if name not in found or (name in readable and readable[name].sha256 != versions[-1].sha256)
    }
    for name, file in readable.items():
        if name not in by_name and file.sha256 in departed:
            by_name[name] = by_name.pop(departed.pop(file.sha256))
            for version in by_name[name]:
                version.file = name
    for name, file in readable.items():
        if (file.sha256, _named_cells(source, name)) in withdrawn:
            continue
        reading = reading_of(source, name)
        latest = by_name[name][-1] if name in by_name else None
        if latest and latest.sha256 == file.sha256:
            if latest.reading == reading:
                survey.on_disk.add(latest.file_id)
                continue
            latest.left_out = READ_AGAIN
        survey.new.append(NewFile(source_id, name, file.path, file.sha256, file.size, reading, source))


def _survey_absent(survey: Survey, source: Source, absent: list[_Version], root: Path) -> None:
    """The rows of a file that is gone still count. Those of one that the config has stopped naming do not."""
    names = {version.file for version in absent}
    still_there = {name for name in names if (root / name).exists()}
    for version in absent:
        if version.file in still_there:
            version.left_out = NOT_NAMED
    if strangers := sorted(name for name in names - still_there if not could_match(name, source.path, root)):
        message = (
            f"Rows stored from {some(strangers)} still count, though the files are gone and `path` "
            "has changed. If they should not, use `roadcall withdraw`."
        )
        survey.findings.append(Finding("path_changed", "warning", source.name, message))


def _withdraw(withdrawal: Withdrawal, versions: list[_Version], root: Path) -> None:
    candidates = [
        v for v in versions if (v.left_out == WITHDRAWN) == withdrawal.undo and v.left_out != READ_AGAIN
    ]
    for name in (name_of(withdrawal.path.absolute(), root), withdrawal.path.as_posix()):
        if named := [version for version in candidates if version.file == name]:
            for version in named:
                if withdrawal.all_versions or version.sha256 == named[-1].sha256:
                    version.left_out = None if withdrawal.undo else WITHDRAWN
            return
    known = sorted({version.file for version in candidates})
    hint = f" {suggest(withdrawal.path.as_posix(), known)}" if known else ""
    raise InputError(f"{withdrawal.path}: is no {'withdrawn' if withdrawal.undo else 'loaded'} file.{hint}")


def _save(con: Connection, versions: list[_Version]) -> None:
    if versions:
        with registered(con, "surveyed", pa.Table.from_pylist([vars(version) for version in versions])):
            con.execute("""
                UPDATE store.files SET file = surveyed.file, left_out = surveyed.left_out
                FROM surveyed WHERE files.file_id = surveyed.file_id""")
