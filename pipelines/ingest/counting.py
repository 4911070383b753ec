"""From stored versions to rows that count. A version that turns out bad stops the run, or is left out."""

from collections.abc import Collection, Mapping

from ...models.findings import Finding
from ..config import Source
from ..hashes import fingerprint
from ..instants import LATEST_US
from ..run import Run
from ..warehouse.connection import Connection, recall, remember, value
from ..warehouse.store.files import FILE_FINDINGS
from ..warehouse.store.rows import ROWS
from .bad_files import BadFile, FileError, stop_for
from .catalog import BAD
from .refusals import damaged_files
from .statuses import Judged, judge_rows
from .storage import store_rows, version_names

# Each try reads all stored rows again. With so many bad files, it is the config that is wrong.
_MOST_TRIES = 10
_NOT_MEANING = {"path", "aliases", "database", "query", "timeout_seconds", "name"}


def count_rows(
    con: Connection, run: Run, sources: Mapping[int, Source], first_new: int, on_disk: Collection[int]
) -> Judged:
    """Interpret and judge the versions from number `first_new` on, or all if the config now reads them otherwise."""
    config, skips = run.config, run.config.run.on_bad_file == "skip"
    settings = fingerprint(
        run.version,
        config.fleet.model_dump(include={"timezone", "renamed", "distance_unit"}),
        list(config.states),
        {number: source.model_dump(exclude=_NOT_MEANING) for number, source in sources.items()},
    )
    retried = _take_back_bad_versions(con, fingerprint(settings, skips, config.fleet.start, config.fleet.end))
    findings: list[Finding] = []
    for tries_left in reversed(range(_MOST_TRIES)):
        judged, bad = _try_counting(con, run, sources, settings, first_new)
        if not bad:
            return Judged(judged.changed_us, (*findings, *judged.findings))
        # A version that has counted before is never dropped over a change of the config.
        untried = {file_id for file_id in bad if file_id >= first_new or file_id in retried}
        may_go = {file_id for file_id in untried if tries_left and (skips or file_id not in on_disk)}
        stop_for([file for file_id, file in bad.items() if file_id not in may_go])
        for file_id, file in bad.items():
            _leave_out(con, file_id, file)
            if file_id not in on_disk and file_id >= first_new:
                message = f"{file.error} That version has since been overwritten or removed, and is left out."
                findings.append(Finding("bad_version_left_out", "warning", file.name, message))
    raise AssertionError("The last try either succeeds or stops.")


def _try_counting(
    con: Connection, run: Run, sources: Mapping[int, Source], settings: str, first_new: int
) -> tuple[Judged, dict[int, BadFile]]:
    left_out = con.execute("SELECT file_id FROM store.files WHERE left_out IS NOT NULL ORDER BY 1").fetchall()
    first_file, nothing = first_new, Judged(LATEST_US, ())
    if (meaning := fingerprint(settings, left_out)) != recall(con, "meaning"):
        remember(con, "meaning", meaning)
        ROWS.clear(con)
        first_file = 0
    for source_id, source in sources.items():
        try:
            store_rows(con, run.config, source_id, source, first_file)
        except FileError as error:
            numbers = {name: file_id for file_id, name in version_names(con, source_id).items()}
            if error.file is None or error.file not in numbers:
                raise
            return nothing, {numbers[error.file]: BadFile(error.file, error)}
    bounds = str((run.config.fleet.start, run.config.fleet.end))
    if 0 < first_file == value(con, "SELECT count(*) FROM store.files") and bounds == recall(con, "bounds"):
        return nothing, {}
    remember(con, "bounds", bounds)
    return judge_rows(con, run.config, sources, first_file, first_new), damaged_files(
        con, sources, first_file
    )


def _take_back_bad_versions(con: Connection, settings: str) -> set[int]:
    """What was bad under other settings gets another try. Returns those versions."""
    if settings == recall(con, "settings"):
        return set()
    remember(con, "settings", settings)
    bad = con.execute("SELECT file_id FROM store.files WHERE left_out = ?", [BAD]).fetchall()
    con.execute("UPDATE store.files SET left_out = NULL WHERE left_out = ?", [BAD])
    con.execute("DELETE FROM store.file_findings WHERE code = 'bad_file'")
    return {file_id for (file_id,) in bad}


def _leave_out(con: Connection, file_id: int, file: BadFile) -> None:
    con.execute("UPDATE store.files SET left_out = ? WHERE file_id = ?", [BAD, file_id])
    finding = file.finding()
    FILE_FINDINGS.insert(
        con,
        [
            {
                "file_id": file_id,
                "code": finding.code,
                "severity": finding.severity,
                "message": finding.message,
            }
        ],
    )
