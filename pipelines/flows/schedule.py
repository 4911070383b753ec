"""Register the nightly deployment, make up for missed nights, and run what falls due."""

import asyncio
import datetime as dt
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import cast
from uuid import UUID
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError
from prefect.client.orchestration import get_client
from prefect.runner import Runner
from prefect.schedules import Cron, Schedule
from prefect.types.entrypoint import EntrypointType

from ...models.errors import InputError
from ..hashes import fingerprint
from ..warehouse.connection import value
from ..warehouse.folder import OutputFolder
from ..warehouse.schema import open_published
from .fleet_flow import cancel_overdue_runs, fleet_flow
from .problems import without_logins
from .runners import Progress

_POLL_SECONDS = 5
_CRON_FIELDS = 5


def nightly(cron: str, timezone: str) -> Schedule:
    # With six fields, some programs take the first for seconds, and Prefect takes the last.
    if len(cron.split()) > _CRON_FIELDS:
        raise InputError(
            f"--cron: '{cron}' has {len(cron.split())} fields. Write five, with no seconds or year: minute, hour, "
            "day, month and weekday. For 02:00 every night, write '0 2 * * *'."
        )
    try:
        CronSim(cron, dt.datetime.now(dt.UTC))
        return Cron(cron, timezone=timezone)
    except (ValueError, CronSimError):
        raise InputError(
            f"--cron: '{cron}' is no cron expression. For 02:00 every night, write '0 2 * * *'."
        ) from None


def missed_a_run(cron: str, timezone: str, last_run: dt.datetime | None, now: dt.datetime) -> bool:
    return last_run is not None and next(CronSim(cron, last_run.astimezone(ZoneInfo(timezone))), now) < now


def serve_on(schedule: Schedule, config: Path, folder: OutputFolder, fleet_name: str) -> None:
    cron, timezone, say = str(schedule.cron), str(schedule.timezone), Progress().say
    # Two fleets of one name on a shared server must not replace each other's deployment.
    words = re.findall(r"\w+", fleet_name.lower())[:6]
    name = "-".join([*words, fingerprint(str(folder.path))[:6]])
    runner = Runner(
        name=name, limit=1, query_seconds=_POLL_SECONDS, prefetch_seconds=0, pause_on_shutdown=True
    )
    added = runner.add_flow(
        fleet_flow,
        name=name,
        schedule=schedule,
        paused=False,
        parameters={"config": str(config), "out": str(folder.path)},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    deployment_id = cast(UUID, added)
    cancel_overdue_runs(deployment_id)
    if missed_a_run(cron, timezone, _last_run(folder), dt.datetime.now(dt.UTC)):
        say("A scheduled run was missed, so one starts now.")
        with get_client(sync_client=True) as client:
            client.create_flow_run_from_deployment(deployment_id)
    page = os.environ.get("PREFECT_UI_URL") or os.environ["PREFECT_API_URL"].removesuffix("/api")
    say(
        f"Serving roadcall/{name} at '{cron}', {timezone} time. Prefect is at {without_logins(page)}. Ctrl-C stops it."
    )
    with suppress(KeyboardInterrupt):
        asyncio.run(runner.start())


def _last_run(folder: OutputFolder) -> dt.datetime | None:
    if not folder.warehouse.exists():
        return None
    with open_published(folder.warehouse) as con:
        return value(con, "SELECT max(started_at) FROM runs").replace(tzinfo=dt.UTC)
