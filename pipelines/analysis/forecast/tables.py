"""Forecasts in the warehouse: those that the runs made, and those of the backtest."""

import datetime as dt
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ....estimators.forecast import Forecast, History
from ...warehouse.connection import Connection, look_up
from ...warehouse.declarations import Column, Table
from .figures import KeptScore

_FORECAST_COLUMNS = (
    Column("task", "VARCHAR", "The task; `morning` if the config has none."),
    Column("made_at", "TIMESTAMP", "The end of the data that the forecast was made from, in UTC."),
    Column("time", "TIMESTAMP", "The time that it is for, in UTC."),
    Column("lead_days", "INTEGER", "0 for a time within a day of made_at, 1 for the day after, and so on."),
    Column("method", "VARCHAR", "What made it: model, same_weekday or usual_change."),
    Column("available", "DOUBLE", "The vehicles expected to be available."),
    Column("lower", "INTEGER", "The lower end of their 95% range."),
    Column("upper", "INTEGER", "Its upper end."),
    Column("required", "INTEGER", "The vehicles needed; null with no task."),
    Column("probability", "DOUBLE", "The probability of having that many."),
)
BACKTESTS = Table(
    "backtests",
    "One row is a forecast made again for a past day, from what was known then. Each run makes them anew.",
    [
        *_FORECAST_COLUMNS,
        Column(
            "observed",
            "INTEGER",
            "The vehicles that were available, but for any that no record had shown by made_at.",
        ),
        Column("crps", "DOUBLE", "The forecast's error as a CRPS, in vehicles."),
        Column("crps_same_weekday", "DOUBLE", "That of the same weekday's past counts."),
        Column("crps_usual_change", "DOUBLE", "That of the night's count plus the weekday's usual change."),
    ],
)
FORECASTS = Table(
    "forecasts",
    "One row is a forecast that a run published. A later run with the same made_at replaces it.",
    [
        *_FORECAST_COLUMNS,
        Column("observed", "INTEGER", "As in backtests; null until the data reach that time."),
        Column("made_by_run", "VARCHAR", "The run."),
    ],
)
RELATIONS = (FORECASTS, BACKTESTS)


def store_backtests(con: Connection, backtests: Mapping[str, pd.DataFrame]) -> None:
    BACKTESTS.clear(con)
    for task, rows in backtests.items():
        times = {
            name: rows[column].to_numpy().astype("datetime64[us]")
            for name, column in (("made_at", "made_us"), ("time", "time_us"))
        }
        cells = rows.drop(columns=["made_us", "time_us"]).assign(task=task, **times)
        BACKTESTS.insert_columns(con, {name: cells[name] for name in cells.columns})


def keep_forecast(con: Connection, forecast: Forecast, run_id: str) -> None:
    made_at = _utc(forecast.as_of)
    con.execute("DELETE FROM forecasts WHERE made_at = ?", [made_at])
    FORECASTS.insert(
        con,
        (
            {
                "task": task,
                "made_at": made_at,
                "time": _utc(one.time),
                "lead_days": one.lead_days,
                "method": one.method,
                "available": one.available.estimate,
                "lower": one.available.lower,
                "upper": one.available.upper,
                "required": one.required,
                "probability": one.probability,
                "observed": None,
                "made_by_run": run_id,
            }
            for task, week in forecast.tasks.items()
            for one in week
        ),
    )


def observe_kept(con: Connection, history: History) -> None:
    """Give each kept forecast its outcome. All are counted again, since late rows can change a past day."""
    arrived = "SELECT DISTINCT epoch_us(made_at), epoch_us(time) FROM forecasts WHERE epoch_us(time) BETWEEN ? AND ?"
    pairs = con.execute(arrived, [history.start_us, history.as_of_us]).fetchall()
    made_us, times_us = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    outcomes = {"made_us": made_us, "time_us": times_us, "observed": history.outcome(made_us, times_us)}
    look_up(con, "outcomes", "made_us BIGINT, time_us BIGINT, observed INTEGER", outcomes)
    con.execute("""
        UPDATE forecasts SET observed = (
            SELECT observed FROM outcomes WHERE made_us = epoch_us(made_at) AND time_us = epoch_us(time))""")


def kept_scores(con: Connection) -> tuple[KeptScore, ...]:
    """The record of the published forecasts for the last 365 days, by task and lead."""
    scores = con.execute("""
        SELECT task, lead_days, count(*), round(avg(abs(available - observed)), 6),
            avg((observed BETWEEN lower AND upper)::INTEGER)
        FROM forecasts
        WHERE observed IS NOT NULL AND time > (SELECT max(made_at) FROM forecasts) - INTERVAL 365 DAY
        GROUP BY ALL ORDER BY task, lead_days""")
    return tuple(KeptScore(*row) for row in scores.fetchall())


def _utc(moment: dt.datetime) -> dt.datetime:
    return moment.astimezone(dt.UTC).replace(tzinfo=None)
