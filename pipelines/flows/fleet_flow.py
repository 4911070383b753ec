"""The pipeline as a Prefect flow, with one task per stage."""

from .settings import turn_off_telemetry

turn_off_telemetry()

import datetime as dt
import logging
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import duckdb
import httpx
from prefect import flow, get_run_logger, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import get_client
from prefect.client.schemas import filters
from prefect.client.schemas.objects import State, StateType
from prefect.runtime import deployment
from prefect.states import Cancelled

from ...models.serialising import to_json
from ..readers import DatabaseUnavailableError
from ..report.headline import headline
from ..report.lines import finding_lines
from ..warehouse.folder import OutputFolder
from .cluster import spread_over
from .pipeline import run_pipeline
from .runners import Progress, Result

RETRY_SECONDS = [2.0, 20.0]
_LOG_LEVELS = {"serious": logging.ERROR, "warning": logging.WARNING, "note": logging.INFO}


def _may_pass(_task: object, _run: object, state: State[Any]) -> bool:
    """A share that dropped or a file still being written may be fine in a moment. Bad input will not be."""
    was_tried_again = isinstance(state.data, DatabaseUnavailableError)
    return isinstance(state.data, OSError | duckdb.IOException) and not was_tried_again


class AsTasks(Progress):
    def stage(self, name: str, work: Callable[[], Result]) -> Result:
        # The work is a closure, so Prefect has no arguments to walk through or hash.
        @task(
            name=name,
            cache_policy=NO_CACHE,
            persist_result=False,
            retries=len(RETRY_SECONDS),
            retry_delay_seconds=RETRY_SECONDS,
            retry_condition_fn=_may_pass,
        )
        def stage() -> Result:
            return work()

        return super().stage(name, stage)


@flow(name="roadcall", persist_result=False)
def fleet_flow(config: str, out: str | None = None, dask: str | None = None) -> dict[str, Any]:
    """Read a fleet's logs, estimate and solve its model, and publish the warehouse and the report."""
    runner, folder = AsTasks(), OutputFolder.of(Path(config), Path(out) if out else None)
    if deployment.id:
        cancel_overdue_runs(deployment.id)
    try:
        with folder.noting_failure(), spread_over(dask, through_prefect=True) as spread:
            summary = run_pipeline(Path(config), folder.path, runner, spread)
    except Exception as error:
        with suppress(httpx.HTTPError):  # the run's own error says more than that the server is gone too
            _leave_artifact("The run failed", [str(error)], [])
        if deployment.id:
            runner.say(f"The run failed: {error}")
        raise
    lines = [*headline(summary), f"Report: {folder.path / 'report.html'}"]
    _leave_artifact(summary.name, lines, finding_lines(summary))
    for finding in summary.findings:
        get_run_logger().log(_LOG_LEVELS[finding.severity], "%s", finding.message)
    if deployment.id:
        runner.say("\n".join(lines))
    return to_json(summary)


def cancel_overdue_runs(deployment_id: object) -> None:
    """One run reads all that has arrived, so the other nights that were missed need none of their own."""
    overdue = filters.FlowRunFilter.model_validate(
        {
            "deployment_id": {"any_": [deployment_id]},
            "state": {"type": {"any_": [StateType.SCHEDULED]}},
            "expected_start_time": {"before_": dt.datetime.now(dt.UTC)},
        }
    )
    with get_client(sync_client=True) as client:
        for missed in client.read_flow_runs(flow_run_filter=overdue):
            client.set_flow_run_state(missed.id, Cancelled(message="Made up by one run."), force=True)


def _leave_artifact(title: str, lines: list[str], findings: list[str]) -> None:
    def plain(text: str) -> str:
        """Users' names stay text: no markup, and no image to fetch."""
        return re.sub(r"[\\`*\[\]<>&|~#$]|(?<!\w)_|_(?!\w)", r"\\\g<0>", " ".join(text.split()))

    parts = [f"# {plain(title)}", "\n".join(f"- {plain(line)}" for line in lines)]
    if findings:
        parts += ["## Findings", "\n".join(f"- {plain(line)}" for line in findings)]
    create_markdown_artifact("\n\n".join(parts), key="roadcall-summary", description=plain(title))
