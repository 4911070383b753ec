"""The vehicles that will be available in the next seven days, and the record of such forecasts."""

from .forecast import Forecasted, Need, forecast_pull_outs
from .history import OPEN_US, DownStays, History, Membership
from .results import Backtest, DownVehicle, Forecast, PastPullOut, PullOut, TaskRecord

__all__ = [
    "OPEN_US",
    "Backtest",
    "DownStays",
    "DownVehicle",
    "Forecast",
    "Forecasted",
    "History",
    "Membership",
    "Need",
    "PastPullOut",
    "PullOut",
    "TaskRecord",
    "forecast_pull_outs",
]
