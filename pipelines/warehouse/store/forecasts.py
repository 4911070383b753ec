"""The forecasts that runs have published. They cannot be made again, as later rows change what was known."""

from ..declarations import Column, Table
from ..results import FORECAST_COLUMNS

FORECASTS = Table(
    "forecasts",
    "One row is a forecast that a run published. A later run with the same made_at replaces it.",
    [
        *FORECAST_COLUMNS,
        Column("observed", "INTEGER", "As in backtests; null until the data reach that time."),
        Column("made_by_run", "VARCHAR", "The run."),
    ],
)
