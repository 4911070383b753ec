"""The backtest, and how the published forecasts turned out, in the warehouse."""

from collections.abc import Mapping

import pandas as pd

from ...warehouse.declarations import Column, Table
from ...warehouse.results import FORECAST_COLUMNS

BACKTESTS = Table(
    "backtests",
    "One row is a forecast made again for a past day, from what was known then. Each run makes them anew.",
    [
        *FORECAST_COLUMNS,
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
OUTCOMES = Table(
    "results.forecast_outcomes",
    "One row is a time that a published forecast was for, and that the data have reached.",
    [
        Column("made_us", "BIGINT", "The end of the data that the forecast was made from."),
        Column("time_us", "BIGINT", "The time."),
        Column("observed", "INTEGER", "As in backtests."),
    ],
)
RELATIONS = (BACKTESTS, OUTCOMES)


def backtest_rows(backtests: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    if not backtests:
        return pd.DataFrame()
    rows = pd.concat(own.assign(task=task) for task, own in backtests.items())
    rows["made_at"], rows["time"] = (
        rows.pop(name).astype("datetime64[us]") for name in ("made_us", "time_us")
    )
    return rows
