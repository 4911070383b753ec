"""The order of the stages, written once. Nothing here imports Prefect."""

from functools import partial
from pathlib import Path

from ..analysis.order import Analysed
from ..config import load_config
from ..history import write_history
from ..ingest import Ingested, ingest
from ..publish import earlier_results, publish
from ..publish.tables import RELATIONS
from ..run import Run, Spread, Withdrawal, in_turn
from ..summary import Summary
from ..warehouse.bulk import suit_threads
from ..warehouse.folder import OutputFolder, new_run_id
from .analysing import analyse
from .runners import Runner


def run_pipeline(
    config_path: Path,
    out: Path | None,
    runner: Runner,
    spread: Spread = in_turn,
    withdrawal: Withdrawal | None = None,
) -> Summary:
    """Run every stage, and return the published summary."""
    folder, run_id = OutputFolder.of(config_path, out), new_run_id()
    if not folder.path.exists():
        load_config(config_path)  # a config that never ran leaves no folder behind
    with folder.claimed(run_id, lambda: runner.say(f"Waiting for another run that is using {folder.path}")):
        run = Run(
            config_path.absolute(), load_config(config_path), folder, run_id, spread, withdrawal, RELATIONS
        )
        ingested = runner.stage("ingest", lambda: ingest(run))
        # While one connection is open, the stages' own cost nothing, and closing them writes no checkpoint.
        with run.connect() as held:
            suit_threads(held)
            if analysed := earlier_results(run, ingested):
                runner.say("Nothing is new in the logs or the config, so the last run's figures stand.")
            analysed = analysed or _analyse(run, ingested, runner)
            return runner.stage("publish", partial(publish, run, ingested, analysed, held))


def _analyse(run: Run, ingested: Ingested, runner: Runner) -> Analysed:
    with run.connect() as con:
        history = runner.stage("reconstruct", lambda: write_history(con, run.config, ingested.changed_us))
        return analyse(run, history, runner)
