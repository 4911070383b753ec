"""The ingest stage."""

from dataclasses import dataclass
from functools import partial

from ...models.definitions import operating_states
from ..config import Config, Source
from ..hashes import content_hash, fingerprint
from ..instants import HOUR_US, LATEST_US
from ..run import Run
from ..warehouse.connection import Connection, insert, recall, registered, remember, run_sql, value
from .catalog import survey_files
from .discovery import find_files
from .interpret import interpret
from .refusals import refuse_damaged_files, refuse_empty_logs
from .roster import load_roster
from .sources import identify_sources
from .staging import NewFile, in_batches, stage_files, staged_rows
from .storage import is_plain, keep_rows
from .verdicts import judge_rows


@dataclass(frozen=True)
class Ingested:
    """What arrived. `inputs` identifies all that the figures depend on; history may differ from `changed_us` on."""

    new_files: int
    inputs: str
    changed_us: int
    roster_hashes: dict[str, str]
    warnings: list[str]


def ingest(run: Run) -> Ingested:
    config, root = run.config, run.config_path.parent
    with run.begin() as con:
        _store_states(con, config)
        sources = identify_sources(con, config, root)
        roster_files = find_files(config.roster.path, root) if config.roster else {}
        excluded = [run.config_path, *roster_files.values(), *run.folder.own_paths()]
        survey = survey_files(con, sources, root, excluded, run.withdrawal)
        first_file = value(con, "SELECT count(*) FROM store.files")
        for source_id, source in sources.items():
            _store_files(con, run, source, [file for file in survey.new if file.source_id == source_id])

        left_out = con.execute(
            "SELECT file_id FROM store.files WHERE left_out IS NOT NULL ORDER BY 1"
        ).fetchall()
        settings = {
            number: source.model_dump(exclude={"path", "aliases"}) for number, source in sources.items()
        }
        meaning = fingerprint(run.version, config.fleet.timezone, list(config.states), settings, left_out)
        if meaning != recall(con, "meaning"):
            remember(con, "meaning", meaning)
            con.execute("DELETE FROM store.full_rows; DELETE FROM store.slim_rows")
            first_file = 0
        for source_id, source in sources.items():
            interpret(con, config, source_id, source, first_file)

        changed_us, bounds = LATEST_US, str((config.fleet.start, config.fleet.end))
        if survey.new or first_file == 0 or bounds != recall(con, "bounds"):
            remember(con, "bounds", bounds)
            changed_us, warnings = judge_rows(con, run, sources, first_file)
            survey.warnings += warnings
            refuse_damaged_files(con, sources, first_file)
        refuse_empty_logs(con, survey.on_disk)

        con.execute("DELETE FROM store.roster")
        if config.roster:
            survey.warnings += load_roster(con, config.roster, roster_files, config.fleet.zone, run.scratch)
        roster_hashes = {name: content_hash(path, name) for name, path in roster_files.items()}
        files = con.execute("SELECT file_id, file FROM store.files ORDER BY file_id").fetchall()
        inputs = fingerprint(meaning, files, roster_hashes, config.model_dump(exclude={"thresholds"}))
        return Ingested(len(survey.new), inputs, changed_us, roster_hashes, survey.warnings)


def _store_states(con: Connection, config: Config) -> None:
    operating = operating_states(config.states)
    rows = [
        state.model_dump(exclude={"max_hours", "next"})
        | {"state_id": number, "state": name, "operating": name in operating}
        | {"max_us": state.max_hours and round(state.max_hours * HOUR_US)}
        for number, (name, state) in enumerate(config.states.items())
    ]
    con.execute("DELETE FROM store.states")
    insert(con, "store.states", rows)


def _store_files(con: Connection, run: Run, source: Source, files: list[NewFile]) -> None:
    if not files:
        return
    staged = run.spread(partial(stage_files, folder=run.scratch), in_batches(files))
    found = [findings for part in staged for findings in part.findings]
    with registered(con, "staged", staged_rows(staged, source)):
        run_sql(con, "ingest/store_raw", is_one_cell=len(source.time) == 1 and not source.time_format)
        keep_rows(con, "raw_rows", "arrived", plain=is_plain(source, (findings.format for findings in found)))
    rows = [
        {"file_id": file.file_id, "source_id": file.source_id, "file": file.name, "sha256": file.sha256}
        | {"bytes": file.size, "reading": file.reading, "run_id": run.run_id}
        | {key: content for key, content in vars(findings).items() if key != "encoding_unsure"}
        for file, findings in zip(files, found, strict=True)
    ]
    insert(con, "store.files", rows)
