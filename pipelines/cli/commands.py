"""The commands and their flags. A command's docstring is its help."""

import datetime as dt
import sys
from pathlib import Path
from typing import Annotated, Literal

from cyclopts import App, Parameter

from ...models.errors import InputError
from . import display

BREACH_STATUS = 3


def _version() -> str:
    from importlib.metadata import version

    return version("roadcall")


app = App(
    name="roadcall",
    help="Availability, risk and repairs that did not hold, from a fleet's raw logs.",
    version=_version,
    default_parameter=Parameter(negative=()),
)
Json = Annotated[bool, Parameter(name="--json")]


@app.command
def demo(folder: Path = Path("roadcall-demo"), /, *, direct: bool = False) -> None:
    """Copy the simulated sample fleet to a folder, and run it.

    Parameters
    ----------
    folder
        Where to copy it.
    direct
        Run without Prefect.
    """
    from .sample import copy_sample

    run(copy_sample(folder), direct=direct)


@app.command
def init(*logs: Path, out: Path = Path("fleet.toml")) -> None:
    """Look at logs, and write a commented config that runs.

    Parameters
    ----------
    logs
        Log files, or folders of them.
    out
        The config to write. One that exists is never overwritten.
    """
    from ..drafting import write_config

    display.lines(write_config(logs, out))


@app.command
def run(
    config: Path = Path("fleet.toml"),
    /,
    *,
    out: Path | None = None,
    direct: bool = False,
    json: Json = False,
    dask: str | None = None,
    fail_on_breach: bool = False,
) -> int:
    """Read the logs, estimate and solve the model, and publish the warehouse and the report.

    Parameters
    ----------
    config
        The fleet's config.
    out
        The output folder. By default, `out` beside the config.
    direct
        Run the same stages without Prefect.
    json
        Print the summary, and nothing else, on stdout.
    dask
        The address of a Dask scheduler whose workers share this storage.
    fail_on_breach
        Exit 3, after publishing, if a threshold of the config is breached.
    """
    from ..flows.launch import run_now

    summary = run_now(config, out, direct=direct, dask=dask)
    display.outcome(summary, config, out, as_json=json)
    return BREACH_STATUS if fail_on_breach and summary.breaches else 0


@app.command
def serve(
    config: Path = Path("fleet.toml"),
    /,
    *,
    out: Path | None = None,
    cron: str = "0 2 * * *",
    port: int = 4200,
) -> None:
    """Run on a Prefect schedule until stopped.

    Parameters
    ----------
    config
        The fleet's config. Each run reads it anew.
    out
        The output folder. By default, `out` beside the config.
    cron
        When to run, in the fleet's time zone.
    port
        The port of Prefect's UI on 127.0.0.1, unless PREFECT_API_URL is set.
    """
    from ..flows import launch

    launch.serve(config, out, cron, port)


@app.command
def withdraw(
    file: Path,
    config: Path = Path("fleet.toml"),
    /,
    *,
    out: Path | None = None,
    all_versions: bool = False,
    undo: bool = False,
) -> None:
    """Take a file that was loaded by mistake out of the history, and publish without it.

    Parameters
    ----------
    file
        The log file. It need not exist any more.
    config
        The fleet's config.
    out
        The output folder. By default, `out` beside the config.
    all_versions
        Withdraw every version that was loaded under this name, not only the newest.
    undo
        Put a withdrawn file back.
    """
    from ..flows.pipeline import run_pipeline
    from ..flows.runners import Progress
    from ..run import Withdrawal

    summary = run_pipeline(config, out, Progress(), withdrawal=Withdrawal(file, all_versions, undo))
    told = "counts again" if undo else "is withdrawn. Its rows still count where another file repeats them"
    display.lines([f"{file} {told}."])
    display.outcome(summary, config, out, as_json=False)


@app.command
def query(
    sql: str | None = None, /, *, out: Path = Path("out"), format: Literal["table", "csv", "json"] = "table"
) -> None:
    """Read the warehouse. With no SQL, list its tables.

    Parameters
    ----------
    sql
        A SELECT, in DuckDB's dialect.
    out
        The output folder.
    format
        A table shows the first 1,000 rows; csv and json give all.
    """
    from ..warehouse.folder import OutputFolder
    from ..warehouse.queries import LIST_TABLES, answered
    from .rows import print_rows

    if failed := OutputFolder(out).failures():
        display.lines(
            [f"These are older results: the run {failed[-1][0]} failed: {failed[-1][1]}"], sys.stderr
        )
    with answered(out, sql or LIST_TABLES) as result:
        print_rows(result, format)


@app.command
def forecast(*, out: Path = Path("out"), as_of: str | None = None, json: Json = False) -> None:
    """Forecast the vehicles available in the next seven days. No log is read and nothing is written.

    Parameters
    ----------
    out
        The output folder.
    as_of
        Forecast from this local time, such as 2026-03-02T05:00, with only the records up to it.
    json
        Print all its figures as JSON.
    """
    from ..last_run import forecast_again
    from .forecast import print_forecast

    print_forecast(*forecast_again(out, as_of), as_json=json)


@app.command
def what_if(
    *,
    out: Path = Path("out"),
    remove_secondary: float | None = None,
    scale_mean: tuple[str, ...] = (),
    mean_hours: tuple[str, ...] = (),
    scale_rate: tuple[str, ...] = (),
    probability: tuple[str, ...] = (),
    bays: int | None = None,
    scale_work: float | None = None,
    workshop_hours: str | None = None,
    workshop_days: tuple[str, ...] = (),
    since: dt.date | None = None,
    annual_cost: float | None = None,
    json: Json = False,
) -> None:
    """Try a scenario on the last run. No log is read and nothing is written.

    Parameters
    ----------
    out
        The output folder.
    remove_secondary
        The share of secondary failures to remove, from 0 to 1.
    scale_mean
        STATE=FACTOR on a mean stay. Like the next three, it may be repeated.
    mean_hours
        STATE=HOURS for a mean stay.
    scale_rate
        "FROM -> TO=FACTOR" on a transition's rate.
    probability
        "FROM -> TO=PROBABILITY" for a transition.
    bays
        The workshop's bays. Like the next three, it needs a workshop in the config.
    scale_work
        A factor on hands-on time.
    workshop_hours
        Its open hours, such as 06:00-22:00.
    workshop_days
        Its open days, such as mon,tue,wed,thu,fri,sat.
    since
        Compare the data from this day on with the data before it.
    annual_cost
        What the change costs a year.
    json
        Print all its figures as JSON.
    """
    from ..last_run import try_scenario
    from .levers import scenario_from_flags
    from .solutions import print_scenario

    plain = {"remove_secondary": remove_secondary, "since": since, "annual_cost": annual_cost}
    plain |= {"bays": bays, "scale_work": scale_work, "workshop_hours": workshop_hours}
    plain |= {"workshop_days": ",".join(workshop_days) if workshop_days else None}
    named = {
        "scale_mean": scale_mean,
        "mean_hours": mean_hours,
        "scale_rate": scale_rate,
        "probability": probability,
    }
    (display.print_json if json else print_scenario)(try_scenario(out, scenario_from_flags(plain, named)))


@app.command
def solve(model: str | None = None, /, *, json: Json = False, report: Path | None = None) -> None:
    """Solve a model file or a published model. With no model, list the published ones.

    Parameters
    ----------
    model
        A TOML file, or a published model's name.
    json
        Print the figures as JSON.
    report
        Also write an HTML report to this file.
    """
    from ... import models
    from .solutions import print_solution, solved, write_report

    if model is None:
        if report:
            raise InputError("--report needs a model. `roadcall solve` alone lists the published ones.")
        published = models.published_models()
        return (
            display.print_json(published)
            if json
            else display.table("Published models", ["name", "model"], published.items())
        )
    solution = solved(models.load_model(model))
    (display.print_json if json else print_solution)(solution)
    if report:
        write_report(solution, report)


@app.command
def simulate(
    model: str, /, *, out: Path, vehicles: int | None = None, days: float = 365, seed: int = 0
) -> None:
    """Write a simulated log with the columns vehicle, time (UTC) and state.

    Parameters
    ----------
    model
        A TOML file, or a published model's name.
    out
        The log to write: .csv, .csv.gz or .parquet.
    vehicles
        How many vehicles. By default, the model's fleet size, or 100.
    days
        How many days, from 1 January 2026.
    seed
        The same seed gives the same log.
    """
    from .simulated_log import write_simulated_log

    display.lines(write_simulated_log(model, out, vehicles, days, seed))
