"""From a fleet's logs to its warehouse and report. Each function loads what it needs when it is called."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import datetime as dt

    import pandas as pd

    from ..models.definitions import Scenario

__all__ = ["forecast", "query", "run_fleet", "what_if"]


def run_fleet(
    config: str | PathLike[str] = "fleet.toml", out: str | PathLike[str] | None = None
) -> dict[str, Any]:
    """Run every stage without Prefect, publish, and return the summary. Raises InputError for bad input.

    Parameters
    ----------
    config
        The fleet's config file.
    out
        The output folder. By default, `out` beside the config.
    """
    from ..models.serialising import to_json
    from .flows.pipeline import run_pipeline
    from .flows.runners import Silent

    return to_json(run_pipeline(Path(config), None if out is None else Path(out), Silent()))


def what_if(scenario: "Scenario", out: str | PathLike[str] = "out") -> dict[str, Any]:
    """A scenario's figures on the last run, as in the summary's `scenarios`. No log is read, nothing written.

    Parameters
    ----------
    scenario
        The levers to try.
    out
        The output folder of the run.
    """
    from ..models.serialising import to_json
    from .last_run import try_scenario

    return to_json(try_scenario(Path(out), scenario))


def forecast(out: str | PathLike[str] = "out", as_of: "dt.datetime | str | None" = None) -> dict[str, Any]:
    """The next seven days, as in the summary's `forecast`. No log is read, and the warehouse is not changed.

    Parameters
    ----------
    out
        The output folder of the run.
    as_of
        Forecast from this time, with only the records up to it. By default, the end of the data.
        A time with no offset is in the fleet's time zone.
    """
    from ..models.serialising import to_json
    from .last_run import forecast_again

    return to_json(forecast_again(Path(out), as_of)[0])


def query(sql: str, out: str | PathLike[str] = "out") -> "pd.DataFrame":
    """The result of a read-only query on the published warehouse.

    Parameters
    ----------
    sql
        A SELECT, in DuckDB's dialect.
    out
        The output folder that holds the warehouse.
    """
    from .warehouse.queries import answered

    with answered(Path(out), sql) as result:
        return result.df()
