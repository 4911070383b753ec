"""From a fleet's logs to its warehouse and report. Each function loads what it needs when it is called."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from ..models.definitions import Scenario

__all__ = ["query", "run_fleet", "what_if"]


def run_fleet(
    config: str | PathLike[str] = "fleet.toml", out: str | PathLike[str] | None = None
) -> dict[str, Any]:
    """Run every stage without Prefect, publish, and return the summary. Raises InputError for bad input."""
    from .flows.pipeline import run_pipeline
    from .flows.runners import Silent

    return run_pipeline(Path(config), None if out is None else Path(out), Silent())


def what_if(scenario: "Scenario", out: str | PathLike[str] = "out") -> dict[str, Any]:
    """A scenario's figures on the last run, as in the summary's `scenarios`. No log is read, nothing written."""
    from .analysis.scenarios import try_scenario

    return try_scenario(Path(out), scenario)


def query(sql: str, out: str | PathLike[str] = "out") -> "pd.DataFrame":
    """The result of a read-only query on the published warehouse."""
    from .warehouse.queries import answered

    with answered(Path(out), sql) as result:
        return result.df()
