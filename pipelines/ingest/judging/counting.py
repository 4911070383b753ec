"""From stored versions to rows that count. A version that turns out bad stops the run, or is left out."""

from collections.abc import Collection, Mapping

from ....models.errors import InputError
from ....models.instants import LATEST_US
from ...config import Source
from ...hashes import fingerprint
from ...run import Run
from ...warehouse.connection import Connection, recall, remember, value
from ...warehouse.store.files import FILE_FINDINGS
from ...warehouse.store.rows import ROWS
from ..bad_files import BadFile, FileError, stop_for
from ..fetching.catalog import BAD
from ..storing.storage import store_rows, version_names
from .refusals import damaged_files
from .statuses import Judged, judge_rows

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
    # A later file may have settled the order of day and month.
    orders = con.execute("SELECT date_order FROM store.sources ORDER BY source_id").fetchall()
    retried = _take_back_bad_versions(
        con, fingerprint(settings, skips, config.fleet.start, config.fleet.end, orders)
    )
    # A version that has counted before is never dropped over a change of the config.
    untried = retried | set(range(first_new, value(con, "SELECT count(*) FROM store.files")))
    gone = untried.difference(on_disk)
    judged, bad = _try_counting(con, run, sources, settings, first_new, gone)
    for _ in range(_MOST_TRIES):
        if not bad:
            break
        stop_for([file for file_id, file in bad.items() if file_id not in (untried if skips else gone)])
        for file_id, file in bad.items():
            _leave_out(con, file_id, file)
        judged, bad = _try_counting(con, run, sources, settings, first_new, gone)
    stop_for(list(bad.values()))
    return judged


def _try_counting(
    con: Connection, run: Run, sources: Mapping[int, Source], settings: str, first_new: int, gone: set[int]
) -> tuple[Judged, dict[int, BadFile]]:
    """Also returns the bad versions. An error that names no file is first put down to those that are `gone`."""
    left_out = con.execute("SELECT file_id FROM store.files WHERE left_out IS NOT NULL ORDER BY 1").fetchall()
    first_file, nothing = first_new, Judged(LATEST_US, ())
    if (meaning := fingerprint(settings, left_out)) != recall(con, "meaning"):
        remember(con, "meaning", meaning)
        ROWS.clear(con)
        first_file = 0
    for source_id, source in sources.items():
        try:
            store_rows(con, run.config, source_id, source, first_file)
        except InputError as error:
            names = version_names(con, source_id)
            named = {n for n, name in names.items() if isinstance(error, FileError) and name == error.file}
            if not (suspects := named or gone.intersection(names)):
                raise
            return nothing, {file_id: BadFile(names[file_id], error) for file_id in sorted(suspects)}
    bounds = str((run.config.fleet.start, run.config.fleet.end))
    if 0 < first_file == value(con, "SELECT count(*) FROM store.files") and bounds == recall(con, "bounds"):
        return nothing, {}
    remember(con, "bounds", bounds)
    judged = judge_rows(con, run.config, sources, first_file, first_new)
    return judged, damaged_files(con, sources, first_file)


def _take_back_bad_versions(con: Connection, settings: str) -> set[int]:
    """What was bad under other settings gets another try. Returns those versions."""
    if settings == recall(con, "settings"):
        return set()
    remember(con, "settings", settings)
    taken_back = """UPDATE store.files SET left_out = NULL WHERE left_out = ?
        AND source_id IN (SELECT source_id FROM store.sources WHERE position IS NOT NULL) RETURNING file_id"""
    bad = con.execute(taken_back, [BAD]).fetchall()
    con.execute("""DELETE FROM store.file_findings
        WHERE code = 'bad_file' AND file_id IN (SELECT file_id FROM store.files WHERE left_out IS NULL)""")
    return {file_id for (file_id,) in bad}


def _leave_out(con: Connection, file_id: int, file: BadFile) -> None:
    con.execute("UPDATE store.files SET left_out = ? WHERE file_id = ?", [BAD, file_id])
    problem = {"file_id": file_id, "code": "bad_file", "severity": "serious", "message": str(file.error)}
    FILE_FINDINGS.insert(con, [problem])
