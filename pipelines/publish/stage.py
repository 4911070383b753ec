"""The publish stage."""

import json
from typing import Any

from ...models.findings import messages
from ..analysis.solve import Solved
from ..hashes import content_hash
from ..ingest import Ingested
from ..report import render_report
from ..run import Run
from ..warehouse.connection import insert, recall, remember
from .changes import breaches, compare_with_earlier
from .tables import store_results


def earlier_results(run: Run, ingested: Ingested) -> Solved | None:
    """The last run's results, if it had the same files, config and version: they would come out the same."""
    with run.connect() as con:
        earlier = recall(con, "solved")
    return (
        Solved(earlier["figures"], earlier["model_toml"])
        if earlier and earlier["inputs"] == ingested.inputs
        else None
    )


def publish(run: Run, ingested: Ingested, solved: Solved) -> dict[str, Any]:
    failed = run.folder.failures()
    with run.connect() as con:
        con.execute("DELETE FROM runs WHERE run_id = ?", [run.run_id])  # left by an earlier try of this stage
        changes, change_warnings = compare_with_earlier(con, solved.figures)
        breached = breaches(run.config, solved.figures)
        warnings = [f"Threshold breached: {breach}" for breach in breached]
        if changes and not ingested.new_files and not run.withdrawal:
            warnings.append("No new data arrived since the last run.")
        if failed:
            warnings.append(
                f"{len(failed)} run(s) failed since the last good one. The latest, {failed[-1][0]}: {failed[-1][1]}"
            )
        summary = {"run_id": run.run_id} | solved.figures
        summary |= {
            "warnings": warnings
            + change_warnings
            + [*messages(ingested.findings)]
            + solved.figures["warnings"],
            "changes": changes,
            "breaches": breached,
            "provenance": _provenance(run, ingested),
        }
        text = json.dumps(summary, indent=1, ensure_ascii=False, allow_nan=False)
        store_results(con, run, summary)
        known = {
            run_id
            for (run_id,) in con.execute(
                "SELECT run_id FROM failed_runs UNION SELECT run_id FROM runs"
            ).fetchall()
        }
        insert(
            con,
            "failed_runs",
            [{"run_id": name, "error": error} for name, error in failed if name not in known],
        )
        remember(con, "solved", {"inputs": ingested.inputs} | vars(solved))
        kept = con.execute(
            "SELECT run_id FROM runs ORDER BY run_number DESC LIMIT ?", [run.config.run.keep_runs]
        ).fetchall()
        # Closing would pass over a checkpoint that fails, as on a full disk, and leave the changes in the log.
        con.execute("CHECKPOINT")
    files = {
        "summary.json": text + "\n",
        "report.html": render_report(summary),
        "model.toml": solved.model_toml,
    }
    for name, content in files.items():
        if content is not None:
            (run.scratch / name).write_text(content, encoding="utf-8")
    run.folder.put_in_place(run.scratch, run.run_id)
    run.folder.prune([run_id for (run_id,) in kept])
    return json.loads(text)


def _provenance(run: Run, ingested: Ingested) -> dict[str, Any]:
    return {
        "roadcall_version": run.version,
        "started_at": run.started.isoformat(timespec="seconds"),
        "seed": run.config.run.seed,
        "new_files": ingested.new_files,
        "config_file": run.config_path.name,
        "config_sha256": content_hash(run.config_path, run.config_path.name),
        "config": run.config.model_dump(mode="json", exclude_defaults=True),
        "roster_sha256": ingested.roster_hashes,
    }
