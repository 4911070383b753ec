"""The ingest stage."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ...models.definitions import operating_states
from ...models.findings import Finding
from ...models.instants import HOUR_US
from ..config import Config
from ..hashes import content_hash, fingerprint
from ..run import Run
from ..warehouse.connection import Connection, recall, value
from ..warehouse.store.fleet import ROSTER, STATES
from .bad_files import stop_for
from .fetching.databases import fetch_roster
from .fetching.discovery import find_files
from .fetching.file_findings import file_findings, overwritten_findings, skipped_files
from .fetching.sources import identify_sources
from .judging.counting import count_rows
from .judging.delivery_findings import delivery_findings, moved_record_findings
from .judging.refusals import empty_logs, refuse_unused_logs
from .liveness import is_live
from .meaning.interpret import unit_findings
from .meaning.roster import load_roster
from .storing.receiving import receive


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
        first_new = value(con, "SELECT count(*) FROM store.files")
        survey = receive(
            con, run, sources, [run.config_path, *roster_files.values(), *run.folder.own_paths()]
        )
        judged = count_rows(con, run, sources, first_new, survey.on_disk)

        bad = [*survey.bad, *empty_logs(con, sources, survey.on_disk)]
        if config.run.on_bad_file == "stop":
            stop_for(bad)
        bad += skipped_files(con, survey.on_disk)
        refuse_unused_logs(con, bad)

        roster_hashes, roster_findings = _load_roster(con, run, roster_files)
        findings = (
            *(file.finding() for file in bad),
            *overwritten_findings(con, survey.on_disk, first_new),
            *survey.findings,
            *judged.findings,
            *delivery_findings(con, sources),
            *(moved_record_findings(con, first_new) if any(source.id for source in sources.values()) else ()),
            *roster_findings,
            *file_findings(con),
            *unit_findings(con, sources),
        )
        files = con.execute("SELECT file_id, file FROM store.files ORDER BY file_id").fetchall()
        # Where logs come in nightly, a day with no rows is news too.
        today = run.started.astimezone(config.fleet.zone).date() if is_live(con) else None
        settings = config.model_dump(exclude={"thresholds"})
        inputs = fingerprint(recall(con, "meaning"), files, roster_hashes, settings, today)
        return Ingested(len(files) - first_new, inputs, judged.changed_us, roster_hashes, findings)


def _load_roster(con: Connection, run: Run, files: dict[str, Path]) -> tuple[dict[str, str], list[Finding]]:
    """Returns the hash of each of its files, and its findings."""
    ROSTER.clear(con)
    if not (roster := run.config.roster):
        return {}, []
    if roster.query:
        path, sha256 = fetch_roster(run, roster)
        files, hashes = {"roster": path}, {"roster": sha256}
    else:
        hashes = {name: content_hash(path, name) for name, path in files.items()}
    return hashes, load_roster(
        con, roster, files, run.config.fleet.zone, run.scratch, run.config.fleet.renamed
    )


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
