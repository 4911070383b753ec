"""The forecast from a published warehouse, as at the end of its data or at an earlier time."""

import datetime as dt
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

from ..estimators.forecast import Forecast
from ..models.errors import InputError
from ..models.findings import Finding, by_severity
from ..models.instants import EARLIEST_US, from_us, to_us
from .analysis.forecast.analysis import make_forecast
from .analysis.forecast.findings import staleness
from .analysis.guards.durations import count_unknown_lengths
from .config import Config
from .last_run import last_run
from .publish.tables import RELATIONS
from .reconstruct import reconstruct
from .run import Run
from .summary import Summary
from .warehouse.connection import Connection, run_sql, value
from .warehouse.folder import OutputFolder
from .warehouse.schema import prepare

_OF_THE_FORECAST = (
    "no_open_orders",
    "forecast_fleet_differs",
    "forecast_fleet_incomplete",
    "down_longer_than_seen",
    "feed_stopped",
)


def forecast_again(out: Path, as_of: dt.date | str | None) -> tuple[Forecast, tuple[Finding, ...]]:
    """The last run's forecast, or the one that the history up to `as_of` gives; and the findings on it."""
    with last_run(out) as last:
        config, summary = last.config, last.summary
    zone = config.fleet.zone
    time_us = to_us(summary.data.end, zone) if as_of is None else _within(summary, config, as_of)
    if summary.forecast and time_us == to_us(summary.forecast.as_of, zone):
        forecast = summary.forecast
        findings = [finding for finding in summary.findings if finding.code in _OF_THE_FORECAST]
    else:
        forecast, findings = _from_cut_history(OutputFolder(out), config, time_us)
    if as_of is None:
        findings += staleness(forecast, dt.datetime.now(dt.UTC))
    return forecast, by_severity(findings)


def _within(summary: Summary, config: Config, as_of: dt.date | str) -> int:
    zone = config.fleet.zone
    first, last = (moment.astimezone(zone) for moment in (summary.data.start, summary.data.end))
    try:
        moment = dt.datetime.fromisoformat(as_of.strip()) if isinstance(as_of, str) else as_of
    except ValueError:
        raise InputError(f"--as-of: '{as_of}' is no time. Write it like {last:%Y-%m-%dT%H:%M}.") from None
    time_us = to_us(moment, zone)
    if not to_us(first, zone) < time_us <= to_us(last, zone):
        raise InputError(
            f"--as-of: {as_of} is outside the data, which run from {first:%Y-%m-%d %H:%M:%S} to "
            f"{last:%Y-%m-%d %H:%M:%S} ({zone.key}). Give a time after the first and up to the second, or none."
        )
    return time_us


def _from_cut_history(folder: OutputFolder, config: Config, time_us: int) -> tuple[Forecast, list[Finding]]:
    """The stays are built again, in a copy, from the rows up to that time. So no rule of theirs can look ahead."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        run = Run(Path(scratch, "fleet.toml"), config, OutputFolder(Path(scratch)), "cut")
        run.scratch.mkdir(parents=True)
        shutil.copyfile(folder.warehouse, run.warehouse)
        with run.connect() as con:
            prepare(con, folder.warehouse, RELATIONS)
            limit_us = _cut_rows(con, config, time_us)
        fleet = config.fleet.model_copy(update={"end": from_us(limit_us)})
        window = reconstruct(replace(run, config=config.model_copy(update={"fleet": fleet})), EARLIEST_US)
        with run.connect() as con:
            run_sql(con, "reconstruct/records")
            down_time_known = count_unknown_lengths(con, config, window).down_time_known
            made = make_forecast(con, config, window, time_us, down_time_known)
    return made.forecasted.forecast, list(made.findings)


def _cut_rows(con: Connection, config: Config, time_us: int) -> int:
    """Hide later rows and reopen the orders closed later. Returns the first instant that is hidden.

    A run's data end with its last record, which counts, or at `fleet.end`, which does not. It is the same here.
    """
    at_a_record = value(con, "SELECT 1 FROM store.used_rows WHERE ? IN (start_us, end_us) LIMIT 1", time_us)
    limit_us = time_us + 1 if at_a_record and not config.fleet.end else time_us
    con.execute(f"""
        ALTER VIEW store.used_rows RENAME TO uncut_rows;
        CREATE VIEW store.used_rows AS
        SELECT * REPLACE (if(end_us < {limit_us}, end_us, NULL) AS end_us)
        FROM store.uncut_rows WHERE start_us < {limit_us}""")
    return limit_us
