"""Questions put to the last published run: its own analyses, on a scope. No log is read, and nothing is written."""

import datetime as dt
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..estimators.forecast import Forecast
from ..models.definitions import Scenario
from ..models.errors import InputError, refuse
from ..models.findings import Finding, by_severity
from ..models.instants import to_us
from .analysis.base import Context
from .analysis.chain.analysis import CHAIN
from .analysis.forecast.analysis import forecast_week
from .analysis.forecast.findings import staleness
from .analysis.order import with_needs
from .analysis.scenarios.analysis import SCENARIOS, try_one
from .analysis.scenarios.figures import MeasuredFleet, TriedScenario
from .analysis.tasks.analysis import TASKS
from .config import Config
from .config.workshop import needs_workshop
from .history import Scope, open_history
from .publish.tables import RELATIONS
from .summary import Summary, read_run_summary
from .warehouse.folder import OutputFolder
from .warehouse.schema import open_published

_OF_THE_FORECAST = (
    "no_open_orders",
    "forecast_fleet_differs",
    "forecast_fleet_incomplete",
    "down_longer_than_seen",
    "feed_stopped",
)


@dataclass(frozen=True)
class LastRun:
    """A published warehouse, with the config and the summary of its newest run."""

    warehouse: Path
    config: Config
    summary: Summary

    @classmethod
    def of(cls, out: Path) -> "LastRun":
        warehouse = OutputFolder(out).warehouse
        with open_published(warehouse) as con:
            newest = "SELECT config, summary FROM runs ORDER BY run_number DESC LIMIT 1"
            config, summary = con.execute(newest).fetchall()[0]
        return cls(warehouse, Config.model_validate_json(config), read_run_summary(json.loads(summary)))

    @contextmanager
    def within(self, scope: Scope) -> Iterator[Context]:
        with open_history(self.warehouse, self.config, scope, RELATIONS) as history:
            yield Context(history)


def try_scenario(out: Path, scenario: Scenario) -> TriedScenario:
    """The figures that the last run would have given for this scenario, with its own under `baseline`."""
    last = LastRun.of(out)
    problems, summary = scenario.unknown_names(last.config.states), last.summary
    if scenario.workshop_levers and not last.config.workshop:
        problems.append(f"{needs_workshop(scenario.workshop_levers)} Then run again.")
    if not summary.has(CHAIN.name, TASKS.name):
        problems.append(
            "the last run has no figures to set it against, as an analysis failed. Run again first."
        )
    refuse("The scenario", problems)
    with last.within(Scope()) as context:
        figures = try_one(with_needs(SCENARIOS, context), scenario)
    if figures.availability_change.estimate is None and (not figures.replayed or figures.replayed.withheld):
        raise InputError(f"The scenario: {' '.join(figures.warnings)}")
    baseline = MeasuredFleet(
        availability=summary.availability,
        risk_per_hour=summary.risk_per_hour,
        cost_per_hour=summary.cost_per_hour,
        tasks=summary.tasks,
    )
    return TriedScenario(**vars(figures), run_id=summary.run_id, currency=summary.currency, baseline=baseline)


def forecast_again(out: Path, as_of: dt.date | str | None) -> tuple[Forecast, tuple[Finding, ...]]:
    """The last run's forecast, or the one that the history up to `as_of` gives; and the findings on it."""
    last = LastRun.of(out)
    forecast = last.summary.forecast
    time_us = to_us(last.summary.data.end) if as_of is None else _time_in_data(last, as_of)
    if forecast and time_us == to_us(forecast.as_of):
        findings = [finding for finding in last.summary.findings if finding.code in _OF_THE_FORECAST]
    else:
        with last.within(Scope(known_us=time_us)) as context:
            made = forecast_week(context)
        forecast, findings = made.figures.forecast, list(made.findings)
        assert forecast
    if as_of is None:
        findings += staleness(forecast, dt.datetime.now(dt.UTC))
    return forecast, by_severity(findings)


def _time_in_data(run: LastRun, as_of: dt.date | str) -> int:
    zone, data = run.config.fleet.zone, run.summary.data
    first, last = data.start.astimezone(zone), data.end.astimezone(zone)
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
