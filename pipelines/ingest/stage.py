"""The ingest stage."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...models.definitions import operating_states
from ...models.findings import Finding
from ..config import Config
from ..hashes import content_hash, fingerprint
from ..instants import HOUR_US, LATEST_US
from ..run import Run
from ..warehouse.connection import Connection, recall, remember, value
from ..warehouse.store.rows import ROWS
from ..warehouse.store.stays import ROSTER, STATES
from .catalog import survey_files
from .discovery import find_files
from .file_findings import file_findings
from .interpret import unit_findings
from .refusals import refuse_damaged_files, refuse_empty_logs
from .roster import load_roster
from .sources import identify_sources
from .statuses import judge_rows
from .storage import store_files, store_rows


@dataclass(frozen=True)
class Ingested:
    """What arrived. `inputs` identifies all that the figures depend on; history may differ from `changed_us` on."""

    new_files: int
    inputs: str
    changed_us: int
    roster_hashes: Mapping[str, str]
    findings: tuple[Finding, ...]


def ingest(run: Run) -> Ingested:
    config, root = run.config, run.config_path.parent
    with run.begin() as con:
        _store_states(con, config)
        sources = identify_sources(con, config, root)
        roster_files = find_files(config.roster.path, root) if config.roster else {}
        excluded = [run.config_path, *roster_files.values(), *run.folder.own_paths()]
        survey = survey_files(con, sources, root, excluded, run.withdrawal)
        findings = survey.findings
        first_file = value(con, "SELECT count(*) FROM store.files")
        for source_id, source in sources.items():
            store_files(con, run, source_id, source, [f for f in survey.new if f.source_id == source_id])

        left_out = con.execute(
            "SELECT file_id FROM store.files WHERE left_out IS NOT NULL ORDER BY 1"
        ).fetchall()
        settings = {
            number: source.model_dump(exclude={"path", "aliases"}) for number, source in sources.items()
        }
        meaning = fingerprint(
            run.version,
            config.fleet.timezone,
            config.fleet.distance_unit,
            list(config.states),
            settings,
            left_out,
        )
        if meaning != recall(con, "meaning"):
            remember(con, "meaning", meaning)
            ROWS.clear(con)
            first_file = 0
        for source_id, source in sources.items():
            store_rows(con, config, source_id, source, first_file)

        changed_us, bounds = LATEST_US, str((config.fleet.start, config.fleet.end))
        if survey.new or first_file == 0 or bounds != recall(con, "bounds"):
            remember(con, "bounds", bounds)
            changed_us, judged = judge_rows(con, run, sources, first_file)
            findings += judged
            refuse_damaged_files(con, sources, first_file)
        refuse_empty_logs(con, survey.on_disk)

        ROSTER.clear(con)
        if config.roster:
            findings += load_roster(
                con, config.roster, roster_files, config.fleet.zone, run.scratch, config.fleet.renamed
            )
        findings += [*file_findings(con), *unit_findings(con, sources)]
        roster_hashes = {name: content_hash(path, name) for name, path in roster_files.items()}
        files = con.execute("SELECT file_id, file FROM store.files ORDER BY file_id").fetchall()
        inputs = fingerprint(meaning, files, roster_hashes, config.model_dump(exclude={"thresholds"}))
        return Ingested(len(survey.new), inputs, changed_us, roster_hashes, tuple(findings))


def _store_states(con: Connection, config: Config) -> None:
    operating = operating_states(config.states)
    STATES.clear(con)
    STATES.insert(
        con,
        (
            {
                "state_id": number,
                "state": name,
                "label": state.label,
                "available": state.available,
                "operating": name in operating,
                "failure": state.failure,
                "unwelcome": state.unwelcome,
                "cost_per_hour": state.cost_per_hour,
                "priority": state.priority,
                "max_us": state.max_hours and round(state.max_hours * HOUR_US),
            }
            for number, (name, state) in enumerate(config.states.items())
        ),
    )
