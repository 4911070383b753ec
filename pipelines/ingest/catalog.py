"""Compare the files on disk with those stored: what is new, renamed, withdrawn or no longer named."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pyarrow as pa

from ...models.errors import InputError, refuse, suggest
from ...models.findings import Finding
from ..config import Source
from ..hashes import content_hash, fingerprint
from ..readers.parquet import partition_values
from ..run import Withdrawal
from ..spelling import some
from ..warehouse.connection import Connection, records, registered
from .discovery import could_match, find_files, name_of
from .mapping import reading_settings
from .staging import NewFile

WITHDRAWN, READ_AGAIN, NOT_NAMED = "withdrawn", "read again", "not in the config"


@dataclass
class _Version:
    file_id: int
    source_id: int
    file: str
    sha256: str
    reading: str
    left_out: str | None


@dataclass
class Survey:
    """The files to read, the stored versions that are on disk, and what the user should know."""

    new: list[NewFile] = field(default_factory=list)
    on_disk: set[int] = field(default_factory=set)
    findings: list[Finding] = field(default_factory=list)


def survey_files(
    con: Connection,
    sources: Mapping[int, Source],
    root: Path,
    excluded: Collection[Path],
    withdrawal: Withdrawal | None,
) -> Survey:
    listed = "SELECT file_id, source_id, file, sha256, reading, left_out FROM store.files ORDER BY file_id"
    versions = [_Version(**row) for row in records(con.execute(listed))]
    if withdrawal:
        _withdraw(withdrawal, versions, root)
    survey, problems = Survey(), []
    for number, (source_id, source) in enumerate(sources.items(), 1):
        own = [version for version in versions if version.source_id == source_id]
        found = {pattern: find_files([pattern], root, excluded) for pattern in source.path}
        for pattern in (pattern for pattern, files in found.items() if not files):
            if any(could_match(version.file, [pattern], root) for version in own):
                message = f"No file matches '{pattern}' any more. The rows stored from it still count."
                survey.findings.append(Finding("files_gone", "warning", pattern, message))
            else:
                problems.append(
                    f"sources[{number}].path: no file matches '{pattern}' in {root}. Mend the path."
                )
        files = {name: path for matched in found.values() for name, path in matched.items()}
        _survey_source(survey, source_id, source, own, files, root, len(versions))
    refuse("The config", problems)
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


def _survey_source(
    survey: Survey,
    source_id: int,
    source: Source,
    own: list[_Version],
    found: dict[str, Path],
    root: Path,
    stored: int,
) -> None:
    settings = reading_settings(source)
    by_name: dict[str, list[_Version]] = {}
    for version in own:
        if version.left_out == NOT_NAMED:
            version.left_out = None
        if not version.left_out:
            by_name.setdefault(version.file, []).append(version)
    withdrawn = {version.sha256 for version in own if version.left_out == WITHDRAWN}
    hashes = {name: content_hash(path, name) for name, path in found.items()}
    # Content that has left its name, also by rotation, and turns up under a new one was renamed.
    departed = {vs[-1].sha256: name for name, vs in by_name.items() if hashes.get(name) != vs[-1].sha256}
    for name, sha256 in hashes.items():
        if name not in by_name and sha256 in departed:
            by_name[name] = by_name.pop(departed.pop(sha256))
            for version in by_name[name]:
                version.file = name
    for name, path in found.items():
        if (sha256 := hashes[name]) in withdrawn:
            continue
        reading = fingerprint(settings, partition_values(name))
        latest = by_name[name][-1] if name in by_name else None
        if latest and latest.sha256 == sha256:
            if latest.reading == reading:
                survey.on_disk.add(latest.file_id)
                continue
            latest.left_out = READ_AGAIN
        file_id = stored + len(survey.new)
        survey.on_disk.add(file_id)
        survey.new.append(
            NewFile(file_id, source_id, name, path, sha256, path.stat().st_size, reading, source)
        )
    strangers = []
    for name in by_name.keys() - found.keys():
        if (root / name).exists():
            for version in by_name[name]:
                version.left_out = NOT_NAMED
        elif not could_match(name, source.path, root):
            strangers.append(name)
    if strangers:
        message = (
            f"Rows stored from {some(sorted(strangers))} still count, though the files are gone and `path` "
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
