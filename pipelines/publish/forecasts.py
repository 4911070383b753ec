"""Keep each run's forecast, and the score of those that were kept."""

import datetime as dt

from ...estimators.forecast import Forecast
from ..analysis.forecast.figures import KeptScore
from ..warehouse.connection import Connection
from ..warehouse.store.forecasts import FORECASTS


def keep_forecast(con: Connection, forecast: Forecast, run_id: str) -> None:
    """Every kept forecast gets its outcome anew, since late rows can change a past day."""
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
    con.execute("""
        UPDATE forecasts SET observed = (
            SELECT observed FROM results.forecast_outcomes
            WHERE made_us = epoch_us(made_at) AND time_us = epoch_us(time))""")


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
