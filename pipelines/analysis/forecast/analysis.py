"""The forecast of the next seven days, its backtest, and the score of earlier runs' forecasts."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ....estimators.forecast import OPEN_US, History, Need, forecast_pull_outs
from ...config import Config
from ...warehouse.connection import Connection
from ..base import Analysis, Context, Outcome
from ..thresholds import Breach
from . import tables
from .figures import ForecastPart
from .findings import forecast_findings
from .reading import read_history, vehicles_owned, with_components

# The time of a task that names none, and of the count that is forecast where there is no task.
_MORNING = dt.time(6)
_THRESHOLD = "most_shortfall_probability"


def forecast_week(context: Context) -> Outcome[ForecastPart]:
    con, config, window = context.history.con, context.config, context.history.window
    history = read_history(con, config, window).until(window.end_us)
    owned, observed = vehicles_owned(con, config, window), int((history.fleet.end_us == OPEN_US).sum())
    withheld = None
    if not context.history.down_time_known:
        withheld = "Most failures have no duration, so the logs do not show which vehicles are down."
    elif 2 * observed < owned:
        withheld = (
            f"The logs show the state of only {observed:,} of {owned:,} vehicles at the end of the data. "
            "Export the records that are still open too, or set `fleet.end` to an earlier time."
        )
    made = forecast_pull_outs(history, _needs(config), withheld)
    down = with_components(con, config, window, made.forecast.down)
    made = replace(made, forecast=replace(made.forecast, down=down))
    return Outcome(
        figures=ForecastPart(forecast=made.forecast),
        findings=tuple(forecast_findings(config, made, history, owned)),
        tables=[
            (tables.BACKTESTS, tables.backtest_rows(made.backtests)),
            (tables.OUTCOMES, _outcomes(con, history)),
        ],
    )


def _needs(config: Config) -> dict[str, Need]:
    needs = {
        name: Need(
            _MORNING if task.at is None else task.at.replace(tzinfo=None), task.required, task.arises_on
        )
        for name, task in config.tasks.items()
    }
    return needs or {"morning": Need(_MORNING)}


def _outcomes(con: Connection, history: History) -> pd.DataFrame:
    """What came of the forecasts that earlier runs published."""
    arrived = "SELECT DISTINCT made_us, time_us FROM published_forecasts WHERE time_us BETWEEN ? AND ?"
    times = con.execute(arrived, [history.start_us, history.as_of_us]).df()
    return times.assign(observed=history.outcome(times["made_us"].to_numpy(), times["time_us"].to_numpy()))


def _breaches(config: Config, figures: ForecastPart) -> Iterator[Breach]:
    limit, forecast = config.thresholds.most_shortfall_probability, figures.forecast
    if limit is None or forecast is None:
        return
    against = f"against {_THRESHOLD} = {limit:g}"
    if forecast.reason or not config.tasks:
        reason = forecast.reason or "There is no task."
        yield Breach(_THRESHOLD, None, f"The probability of a shortfall is unknown, {against}. {reason}")
    for name, week in forecast.tasks.items():
        chances = [(one.time, 1 - one.probability) for one in week if one.probability is not None]
        if over := [f"{chance:.3g} on {time:%Y-%m-%d}" for time, chance in chances if chance > limit]:
            message = f"Task '{name}': the probability of a shortfall is {', '.join(over)}, {against}."
            yield Breach(_THRESHOLD, name, message)


FORECAST = Analysis(
    "forecast", "the forecast", forecast_week, tables.RELATIONS, thresholds=[_THRESHOLD], breaches=_breaches
)
