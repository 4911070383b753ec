"""Start a run now, or on a schedule. Prefect is imported only once its environment is set."""

import signal
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..config import Config, load_config
from ..warehouse.folder import OutputFolder
from .problems import starting_prefect, talking_to_prefect, unused_address
from .runners import Progress
from .server import prefect_api, shared_home
from .settings import keep_console_quiet

if TYPE_CHECKING:
    from ..summary import Summary

_FLUSH_SECONDS = 20


def run_now(config: Path, out: Path | None, *, direct: bool, dask: str | None = None) -> "Summary":
    folder, runner = OutputFolder.of(config, out), Progress()
    _exit_on_sigterm()
    with folder.noting_failure():
        _prepare(config, folder)
        if direct:
            from .cluster import spread_over
            from .pipeline import run_pipeline

            with spread_over(dask, through_prefect=False) as spread:
                return run_pipeline(config, folder.path, runner, spread)
        with _prefect(shared_home()) as wait_until_up:

            def start() -> Any:
                with starting_prefect():
                    from .fleet_flow import fleet_flow

                    wait_until_up()
                return fleet_flow

            flow = runner.stage("prefect", start)
            from ..summary import read_run_summary

            with talking_to_prefect():
                try:
                    return read_run_summary(flow(str(config.absolute()), str(folder.path), dask))
                finally:
                    _flush_prefect()


def serve(config: Path, out: Path | None, cron: str, port: int) -> None:
    """Block until SIGINT or SIGTERM."""
    folder = OutputFolder.of(config, out)
    _exit_on_sigterm(0)
    with folder.noting_failure(kinds=Exception):  # a signal is how it is meant to end
        fleet = _prepare(config, folder).fleet
        with _prefect(folder.prefect_home, port=port, lasting=True) as wait_until_up:
            with starting_prefect():
                from .schedule import nightly, serve_on

                schedule = nightly(cron, fleet.timezone)
                Progress().stage("prefect", wait_until_up)
            with talking_to_prefect():
                serve_on(schedule, config.absolute(), folder, fleet.name)


def _prepare(config: Path, folder: OutputFolder) -> Config:
    """What should not depend on a server: a killed run's results, a typo in the config, and room for FAILED.txt."""
    folder.recover(lambda: Progress().say(f"Waiting for another run that is using {folder.path}"))
    loaded = load_config(config)
    with suppress(OSError):  # the run itself says why the folder cannot be used
        folder.path.mkdir(parents=True, exist_ok=True)
    return loaded


def _prefect(
    home: Path, *, port: int | None = None, lasting: bool = False
) -> AbstractContextManager[Callable[[], None]]:
    keep_console_quiet()
    if notice := unused_address():
        Progress().say(notice)
    return prefect_api(home, port=port, lasting=lasting)


def _flush_prefect() -> None:
    """Task states and logs are sent in the background, and would be lost with the server."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all(timeout=_FLUSH_SECONDS)
    APILogWorker.drain_all(timeout=_FLUSH_SECONDS)


def _exit_on_sigterm(status: int = 128 + signal.SIGTERM) -> None:
    """So that the server is stopped and the work folder cleared."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(status))
