"""Start a run now, or on a schedule. Prefect is imported only once its environment is set."""

import signal
import sys
from pathlib import Path
from typing import Any

from ..config import load_config
from ..warehouse.folder import OutputFolder
from .runners import Progress
from .server import prefect_api, shared_home
from .settings import keep_console_quiet

_FLUSH_SECONDS = 20


def run_now(config: Path, out: Path | None, *, direct: bool, dask: str | None = None) -> dict[str, Any]:
    folder, runner = OutputFolder.of(config, out), Progress()
    _exit_on_sigterm()
    if direct:
        from .cluster import spread_over
        from .pipeline import run_pipeline

        with spread_over(dask, through_prefect=False) as spread:
            return run_pipeline(config, folder.path, runner, spread)
    with folder.noting_failure():
        load_config(config)  # a typo should not have to wait for a server
    keep_console_quiet()
    with prefect_api(shared_home()) as wait_until_up:

        def start() -> Any:
            from .fleet_flow import fleet_flow

            with folder.noting_failure():
                wait_until_up()
            return fleet_flow

        flow = runner.stage("prefect", start)
        try:
            return flow(str(config.absolute()), str(folder.path), dask)
        finally:
            _flush_prefect()


def serve(config: Path, out: Path | None, cron: str, port: int) -> None:
    """Block until SIGINT or SIGTERM."""
    folder, fleet = OutputFolder.of(config, out), load_config(config).fleet
    _exit_on_sigterm(0)
    keep_console_quiet()
    with prefect_api(folder.prefect_home, port=port, lasting=True) as wait_until_up:
        from .schedule import nightly, serve_on

        schedule = nightly(cron, fleet.timezone)
        Progress().stage("prefect", wait_until_up)
        serve_on(schedule, config.absolute(), folder, fleet.name)


def _flush_prefect() -> None:
    """Task states and logs are sent in the background, and would be lost with the server."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all(timeout=_FLUSH_SECONDS)
    APILogWorker.drain_all(timeout=_FLUSH_SECONDS)


def _exit_on_sigterm(status: int = 128 + signal.SIGTERM) -> None:
    """So that the server is stopped and the work folder cleared."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(status))
