"""Questions put to the last published run. No log is read, and nothing is written."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..models.definitions import Scenario
from ..models.errors import InputError, refuse
from .analysis.chain.analysis import stored_chain
from .analysis.scenarios.analysis import evaluate
from .analysis.scenarios.figures import MeasuredFleet, TriedScenario
from .config import Config
from .publish.tables import RELATIONS
from .summary import Summary, read_run_summary
from .warehouse.connection import Connection
from .warehouse.folder import OutputFolder
from .warehouse.schema import open_current


@dataclass(frozen=True)
class LastRun:
    """The published warehouse, read-only, with the config and the summary of its newest run."""

    con: Connection
    config: Config
    summary: Summary


@contextmanager
def last_run(out: Path) -> Iterator[LastRun]:
    with open_current(OutputFolder(out).warehouse, RELATIONS) as con:
        newest = "SELECT config, summary FROM runs ORDER BY run_number DESC LIMIT 1"
        config, summary = con.execute(newest).fetchall()[0]
        yield LastRun(con, Config.model_validate_json(config), read_run_summary(json.loads(summary)))


def try_scenario(out: Path, scenario: Scenario) -> TriedScenario:
    """The figures that the last run would have given for this scenario, with its own under `baseline`."""
    with last_run(out) as last:
        config, summary = last.config, last.summary
        refuse("The scenario", scenario.unknown_names(config.states))
        chain = stored_chain(last.con, config)
        figures = evaluate(last.con, config, chain, scenario, summary.fleet_size)
    if figures.availability_change.estimate is None:
        raise InputError(f"The scenario: {' '.join(figures.warnings)}")
    baseline = MeasuredFleet(
        availability=summary.availability,
        risk_per_hour=summary.risk_per_hour,
        cost_per_hour=summary.cost_per_hour,
        tasks=summary.tasks,
    )
    return TriedScenario(**vars(figures), run_id=summary.run_id, currency=summary.currency, baseline=baseline)
