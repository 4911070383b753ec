"""The order of the stages, written once. Nothing here imports Prefect."""

from pathlib import Path
from typing import Any

from ..analysis.classify import classify
from ..analysis.estimate import estimate
from ..analysis.solve import solve_fleet
from ..config import load_config
from ..ingest import ingest
from ..publish import earlier_results, publish
from ..reconstruct import reconstruct
from ..run import Run, Spread, Withdrawal, in_turn
from ..warehouse.folder import OutputFolder, new_run_id
from .runners import Runner


def run_pipeline(
    config_path: Path,
    out: Path | None,
    runner: Runner,
    spread: Spread = in_turn,
    withdrawal: Withdrawal | None = None,
) -> dict[str, Any]:
    """Run every stage, and return the published summary."""
    folder, run_id = OutputFolder.of(config_path, out), new_run_id()
    if not folder.path.exists():
        load_config(config_path)  # a config that never ran leaves no folder behind
    with folder.claimed(run_id, lambda: runner.say(f"Waiting for another run that is using {folder.path}")):
        run = Run(config_path.absolute(), load_config(config_path), folder, run_id, spread, withdrawal)
        ingested = runner.stage("ingest", lambda: ingest(run))
        solved = earlier_results(run, ingested)
        if solved is None:
            window = runner.stage("reconstruct", lambda: reconstruct(run, ingested.changed_us))
            estimated = runner.stage("estimate", lambda: estimate(run, window))
            classified = runner.stage("classify", lambda: classify(run, window))
            solved = runner.stage("solve", lambda: solve_fleet(run, window, estimated, classified))
        else:
            runner.say("Nothing is new in the logs or the config, so the last run's figures stand.")
        return runner.stage("publish", lambda: publish(run, ingested, solved))
