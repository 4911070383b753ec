"""The forecast of the next seven days, its backtest, and the score of earlier runs' forecasts."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ....estimators.forecast import OPEN_US, Forecasted, History, Need, forecast_pull_outs
from ....models.findings import Finding
from ....models.week import WEEKDAYS
from ...config import Config
from ...reconstruct import Window
from ...warehouse.connection import Connection
from ..base import Analysis, Context, Outcome
from ..guards.analysis import GUARDS, Guarded
from . import tables
from .figures import ForecastPart
from .findings import forecast_findings
from .history import read_history, vehicles_owned, with_components

# The time of a task that names none, and of the count that is forecast where there is no task.
_MORNING = dt.time(6)


@dataclass(frozen=True)
class Made:
    """A forecast with its backtest's rows, what it was made from, and its findings."""

    forecasted: Forecasted
    history: History
    findings: tuple[Finding, ...]


def forecast_week(context: Context) -> Outcome[ForecastPart]:
    down_time_known = context.earlier(Guarded).figures.down_time_known
    with context.run.connect() as con:
        made = make_forecast(con, context.config, context.window, context.window.end_us, down_time_known)
        tables.store_backtests(con, made.forecasted.backtests)
        tables.keep_forecast(con, made.forecasted.forecast, context.run.run_id)
        tables.observe_kept(con, made.history)
    return Outcome(figures=ForecastPart(forecast=made.forecasted.forecast), findings=made.findings)


def make_forecast(
    con: Connection, config: Config, window: Window, as_of_us: int, down_time_known: bool
) -> Made:
    """The forecast from the stays. Nothing is stored."""
    history = read_history(con, config, window).until(as_of_us)
    owned, observed = vehicles_owned(con, config, window), int((history.fleet.end_us == OPEN_US).sum())
    withheld = None
    if not down_time_known:
        withheld = "Most failures have no duration, so the logs do not show which vehicles are down."
    elif 2 * observed < owned:
        withheld = (
            f"The logs show the state of only {observed:,} of {owned:,} vehicles at the end of the data. "
            "Export the records that are still open too, or set `fleet.end` to an earlier time."
        )
    made = forecast_pull_outs(history, _needs(config), withheld)
    down = with_components(con, config, window, made.forecast.down)
    made = replace(made, forecast=replace(made.forecast, down=down))
    return Made(made, history, tuple(forecast_findings(config, made, history, owned)))


def _needs(config: Config) -> dict[str, Need]:
    needs = {
        name: Need(
            at=_MORNING if task.at is None else task.at.replace(tzinfo=None),
            required=task.required,
            weekdays=[WEEKDAYS.index(day) for day in task.days or WEEKDAYS],
            except_dates=task.except_dates,
        )
        for name, task in config.tasks.items()
    }
    return needs or {"morning": Need(_MORNING)}


def _breaches(config: Config, figures: ForecastPart) -> Iterator[str]:
    limit, forecast = config.thresholds.most_shortfall_probability, figures.forecast
    if limit is None or forecast is None:
        return
    against = f"against most_shortfall_probability = {limit:g}"
    if forecast.reason or not config.tasks:
        yield f"The probability of a shortfall is unknown, {against}. {forecast.reason or 'There is no task.'}"
    for name, week in forecast.tasks.items():
        chances = [(one.time, 1 - one.probability) for one in week if one.probability is not None]
        if over := [f"{chance:.3g} on {time:%Y-%m-%d}" for time, chance in chances if chance > limit]:
            yield f"Task '{name}': the probability of a shortfall is {', '.join(over)}, {against}."


FORECAST = Analysis(
    "forecast", forecast_week, tables.RELATIONS, breaches=_breaches, needs=[GUARDS], large=True
)
