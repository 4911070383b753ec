"""The forecast of the next seven days, its backtest, and the score of earlier runs' forecasts."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace

from ....estimators.forecast import Forecasted, History, Need, forecast_pull_outs
from ....models.week import WEEKDAYS
from ...config import Config
from ...reconstruct import Window
from ...warehouse.connection import Connection
from ..base import Analysis, Context, Outcome
from . import tables
from .figures import ForecastPart
from .findings import forecast_findings
from .history import read_history, with_components

# The time of a task that names none, and of the count that is forecast where there is no task.
_MORNING = dt.time(6)


def forecast_week(context: Context) -> Outcome[ForecastPart]:
    config = context.config
    with context.run.connect() as con:
        history = read_history(con, config, context.window)
        made = make_forecast(con, config, context.window, history)
        tables.store_backtests(con, made.backtests)
        tables.keep_forecast(con, made.forecast, context.run.run_id)
        tables.observe_kept(con, history)
    return Outcome(
        figures=ForecastPart(forecast=made.forecast), findings=tuple(forecast_findings(config, made))
    )


def make_forecast(con: Connection, config: Config, window: Window, history: History) -> Forecasted:
    needs = {
        name: Need(
            at=_MORNING if task.at is None else task.at.replace(tzinfo=None),
            required=task.required,
            weekdays=[WEEKDAYS.index(day) for day in task.days or WEEKDAYS],
            except_dates=task.except_dates,
        )
        for name, task in config.tasks.items()
    }
    made = forecast_pull_outs(history, needs or {"morning": Need(_MORNING)})
    down = with_components(con, config, window, made.forecast.down)
    return replace(made, forecast=replace(made.forecast, down=down))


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


FORECAST = Analysis("forecast", forecast_week, tables.RELATIONS, breaches=_breaches)
