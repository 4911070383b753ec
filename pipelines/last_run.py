"""Questions put to the last published run. No log is read, and nothing is written."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..models.definitions import Scenario
from .analysis.scenarios.figures import TriedScenario
from .analysis.scenarios.trying import try_on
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
        return try_on(last.con, last.config, last.summary, scenario)
