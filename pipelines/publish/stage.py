"""The publish stage."""

import json
from collections.abc import Iterator
from dataclasses import fields

from ...models.findings import Finding, by_severity, messages
from ...models.serialising import from_json, to_json
from ..analysis.forecast.findings import staleness
from ..analysis.order import ANALYSES, Analysed, Figures
from ..analysis.thresholds import Breach
from ..config import Config
from ..hashes import content_hash
from ..ingest import Ingested
from ..report.page import render
from ..run import Run
from ..summary import Changes, Provenance, Summary
from ..text.numbers import plural
from ..warehouse.connection import Connection, recall, remember, value
from .changes import change_findings, compare_with_earlier
from .forecasts import keep_forecast
from .tables import forget_run, store_failed_runs, store_newest, store_results
from .trust import judge_trust


def earlier_results(run: Run, ingested: Ingested) -> Analysed | None:
    """The last run's results, if it had the same files, config and version: they would come out the same."""
    with run.connect() as con:
        earlier = recall(con, "analysed") or {}
        if earlier.get("made_from") != ingested.inputs:
            return None
        stored = value(con, "SELECT summary FROM runs WHERE run_id = ?", earlier["run_id"])
    summary = from_json(Summary, json.loads(stored))
    figures = Figures(**{field.name: getattr(summary, field.name) for field in fields(Figures)})
    return Analysed(figures, tuple(Finding(**one) for one in earlier["findings"]), earlier["model_toml"])


def _keep_for_next_run(con: Connection, run: Run, ingested: Ingested, analysed: Analysed) -> None:
    """What `earlier_results` needs beside the figures, which are in the run's summary."""
    kept = {
        # An analysis that failed is tried again, even if nothing is new.
        "made_from": None if analysed.figures.missing_analyses else ingested.inputs,
        "run_id": run.run_id,
        "findings": [vars(finding) for finding in analysed.findings],
        "model_toml": analysed.model_toml,
    }
    remember(con, "analysed", kept)


def publish(run: Run, ingested: Ingested, analysed: Analysed, held: Connection) -> Summary:
    """`held` has kept the working copy open since the ingest. It is closed here, before the copy is moved."""
    failed = run.folder.failures()
    with run.connect() as con:
        forget_run(con, run.run_id)
        if analysed.outcomes is not None:
            store_newest(con, analysed.outcomes)
            if analysed.figures.forecast:
                keep_forecast(con, analysed.figures.forecast, run.run_id)
        summary = _summary(run, ingested, analysed, compare_with_earlier(con, analysed.figures), failed)
        content = to_json(summary)
        store_results(con, run, summary, json.dumps(content))
        store_failed_runs(con, failed)
        _keep_for_next_run(con, run, ingested, analysed)
        kept = con.execute(
            "SELECT run_id FROM runs ORDER BY run_number DESC LIMIT ?", [run.config.run.keep_runs]
        ).fetchall()
        # Closing would pass over a checkpoint that fails, as on a full disk, and leave the changes in the log.
        con.execute("CHECKPOINT")
    held.close()
    files = {
        "summary.json": json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False) + "\n",
        "report.html": render(summary),
        "model.toml": analysed.model_toml,
    }
    for name, text in files.items():
        if text is not None:
            (run.scratch / name).write_text(text, encoding="utf-8")
    run.folder.put_in_place(run.scratch, run.run_id)
    run.folder.prune([run_id for (run_id,) in kept])
    return summary


def _summary(
    run: Run, ingested: Ingested, analysed: Analysed, changes: Changes | None, failed: list[tuple[str, str]]
) -> Summary:
    config, figures = run.config, analysed.figures
    breaches = tuple(_breaches(config, figures))
    findings = by_severity(
        [
            *(
                Finding("threshold_breached", "warning", None, f"Threshold breached: {breach.message}")
                for breach in breaches
            ),
            *_about_the_night(run, ingested, changes, failed),
            *staleness(figures.forecast, run.started),
            *ingested.findings,
            *analysed.findings,
        ]
    )
    return Summary(
        **vars(figures),
        run_id=run.run_id,
        name=config.fleet.name,
        currency=config.fleet.currency,
        timezone=config.fleet.timezone,
        trust=judge_trust(findings),
        findings=findings,
        warnings=messages(findings),
        breaches=tuple(breach.message for breach in breaches),
        breached=breaches,
        changes=changes,
        provenance=_provenance(run, ingested),
    )


def _breaches(config: Config, figures: Figures) -> Iterator[Breach]:
    for analysis in ANALYSES:
        if figures.has(analysis.name):
            yield from analysis.breaches(config, figures)
            continue
        for key in analysis.thresholds:
            if (limit := getattr(config.thresholds, key)) is not None and limit is not False:
                yield Breach(key, None, f"{key} cannot be judged without {analysis.gives}.")


def _about_the_night(
    run: Run, ingested: Ingested, changes: Changes | None, failed: list[tuple[str, str]]
) -> Iterator[Finding]:
    if changes and not ingested.new_files and not run.withdrawal:
        yield Finding("no_new_data", "warning", None, "No new data arrived since the last run.")
    if failed:
        run_id, error = failed[-1]
        message = (
            f"{plural(len(failed), 'run')} failed since the last good one. The latest, {run_id}: {error}"
        )
        yield Finding("runs_failed", "warning", run_id, message)
    if changes:
        yield from change_findings(changes)


def _provenance(run: Run, ingested: Ingested) -> Provenance:
    return Provenance(
        roadcall_version=run.version,
        started_at=run.started.replace(microsecond=0),
        seed=run.config.run.seed,
        new_files=ingested.new_files,
        config_file=run.config_path.name,
        config_sha256=content_hash(run.config_path, run.config_path.name),
        config=run.config.model_dump(mode="json", exclude_defaults=True),
        roster_sha256=ingested.roster_hashes,
    )
