"""The forecast of the next seven days, with its backtest."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...models.arrays import Flags
from ...models.estimate import Estimate, known
from ...models.instants import DAY_US, from_us
from .history import History
from .model import Found
from .nights import BACKTEST_NIGHTS, WEEK, Nights, by_night
from .outlook import FIRST_FORECAST_NIGHT, METHODS, Outlook
from .results import Backtest, Forecast, PastPullOut, PullOut
from .returns import vehicles_down
from .scores import task_record

_RECENT_DAYS = 4 * WEEK


@dataclass(frozen=True)
class Need:
    """So many vehicles at a local time of day, on the days that `arises_on` accepts.

    With `required` None, the count is forecast and no probability is given.
    """

    at: dt.time
    required: int | None = None
    arises_on: Callable[[dt.date], bool] = lambda day: True

    def applies(self, dates: pd.DatetimeIndex) -> Flags:
        return np.array([self.arises_on(day) for day in dates.date], dtype=bool)


@dataclass(frozen=True)
class Forecasted:
    """A forecast, and for each task the rows of its backtest.

    The rows have `made_us`, `time_us`, `lead_days`, `method`, `available`, `lower`, `upper`, `required`,
    `probability`, `observed`, `crps`, `crps_same_weekday` and `crps_usual_change`.
    `share_none_down` is the share of the last year's nights on which no vehicle was down.
    """

    forecast: Forecast
    backtests: Mapping[str, pd.DataFrame]
    share_none_down: float


def forecast_pull_outs(
    history: History, needs: Mapping[str, Need], withheld: str | None = None
) -> Forecasted:
    """Forecast the vehicles available at each need's times in the next seven days, and score a year of past days.

    Parameters
    ----------
    history
        The fleet's history. Whatever it holds from after its as-of time is ignored.
    needs
        The tasks, by name.
    withheld
        A reason to give in place of figures, where the caller knows that the history would mislead.
    """
    history = history.until(history.as_of_us)
    nights = Nights.of(history)
    fleet_size = int(history.fleet.count(nights.times_us[-1:])[0])
    reason = withheld or _reason(history, nights, fleet_size)
    tasks, recent, backtests = {}, {}, {}
    if reason is None:
        found = Found.of(history.down, nights.times_us)
        for at in dict.fromkeys(need.at for need in needs.values()):
            outlook = Outlook.of(history, nights, found, at)
            for name in (name for name in needs if needs[name].at == at):
                rows = _rows(outlook, needs[name])
                tasks[name] = _pull_outs(rows[rows["made_us"] == history.as_of_us], history, needs[name])
                recent[name] = _recent(history, nights, needs[name])
                backtests[name] = rows[
                    (rows["made_us"] < history.as_of_us) & (rows["time_us"] <= history.as_of_us)
                ]
    names = [name for name in needs if name in tasks]
    forecast = Forecast(
        as_of=from_us(history.as_of_us, history.zone),
        reason=reason,
        fleet_size=fleet_size,
        tasks={name: tasks[name] for name in names},
        recent={name: recent[name] for name in names},
        down=vehicles_down(history),
        backtest=Backtest({name: task_record(backtests[name]) for name in names if len(backtests[name])}),
    )
    none_down = history.down.count(nights.times_us[-BACKTEST_NIGHTS:]) == 0
    return Forecasted(forecast, {name: backtests[name] for name in names}, float(none_down.mean()))


def _reason(history: History, nights: Nights, fleet_size: int) -> str | None:
    if len(nights.times_us) <= FIRST_FORECAST_NIGHT:
        days = (history.as_of_us - history.start_us) // DAY_US
        return f"A forecast needs {FIRST_FORECAST_NIGHT} days of history, and the logs hold {days}."
    if not (history.down.end_us > history.down.start_us).any():
        return "The logs show no time out of action, so there is nothing to forecast from."
    if not fleet_size:
        return "No vehicle is observed at the time of the forecast. Check the roster's dates and `max_hours`."
    return None


def _rows(outlook: Outlook, need: Need) -> pd.DataFrame:
    """A row for each night's forecast of each of the need's times."""
    available, lower, upper = outlook.available()
    columns = {
        "made_us": outlook.made_us[:, None],
        "time_us": outlook.times_us,
        "lead_days": np.arange(WEEK),
        "method": np.array(METHODS)[outlook.method],
        "available": available,
        "lower": lower,
        "upper": upper,
        "required": np.nan if need.required is None else need.required,
        "probability": np.nan if need.required is None else outlook.probability(need.required),
        "observed": outlook.observed,
        "crps": np.choose(outlook.method, outlook.crps),
        "crps_same_weekday": outlook.crps[METHODS.index("same_weekday")],
        "crps_usual_change": outlook.crps[METHODS.index("usual_change")],
    }
    applies = by_night(need.applies(outlook.dates))
    return pd.DataFrame(
        {name: np.broadcast_to(cells, applies.shape)[applies] for name, cells in columns.items()}
    )


def _pull_outs(rows: pd.DataFrame, history: History, need: Need) -> tuple[PullOut, ...]:
    return tuple(
        PullOut(
            time=from_us(row["time_us"], history.zone),
            lead_days=row["lead_days"],
            available=Estimate(row["available"], row["lower"], row["upper"]),
            required=need.required,
            probability=known(row["probability"]),
            method=row["method"],
        )
        for row in rows.to_dict("records")
    )


def _recent(history: History, nights: Nights, need: Need) -> tuple[PastPullOut, ...]:
    days = slice(-_RECENT_DAYS - WEEK, -WEEK)
    times_us = nights.times_ahead(need.at)[days][need.applies(nights.dates_ahead(need.at)[days])]
    available = history.available(times_us)
    return tuple(
        PastPullOut(from_us(time_us, history.zone), int(count))
        for time_us, count in zip(times_us, available, strict=True)
    )
