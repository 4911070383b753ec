"""The calendar of a forecast and of its backtest, and sums over the nights before each night.

A night is a time at which a forecast is made: the as-of time, and the same time of day on each day before.
Arrays have a row for each night, oldest first, and a column for each of the seven days that it looks ahead.

A night learns only from nights at least a week older, since all their days have arrived. That one rule, kept in
`past_weeks`, `past_nights` and their sums, is what keeps the future out of the backtest.
"""

import datetime as dt
from dataclasses import dataclass
from typing import Any, Self
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...models.arrays import Floats, Ints
from ...models.instants import DAY_US, from_us
from .history import History

WEEK = 7
MEMORY_WEEKS = 52
MEMORY_NIGHTS = WEEK * MEMORY_WEEKS
BACKTEST_NIGHTS = 365
# Four things each look back a year at the one before: the choice of method, the errors, the regression,
# and the chances of a return. With this many nights, each night of the backtest is made exactly as it would have
# been on the day.
MOST_NIGHTS = BACKTEST_NIGHTS + 4 * (MEMORY_NIGHTS + WEEK) + 4 * WEEK


@dataclass(frozen=True)
class Nights:
    """The local dates and the instants of the nights."""

    dates: pd.DatetimeIndex
    times_us: Ints
    clock: dt.time
    zone: ZoneInfo

    @classmethod
    def of(cls, history: History) -> Self:
        now = from_us(history.as_of_us, history.zone)
        count = min((history.as_of_us - history.start_us) // DAY_US + 2, MOST_NIGHTS)
        dates = pd.date_range(end=now.date(), periods=count, unit="us")
        times_us = np.append(_instants(dates[:-1], now.time(), history.zone), history.as_of_us)
        observed = times_us >= history.start_us
        return cls(dates[observed], times_us[observed], now.time(), history.zone)

    def dates_ahead(self, at: dt.time) -> pd.DatetimeIndex:
        """The date of the first `at` after each night, and six more. `by_night` lays them out."""
        first = self.dates[0] + pd.Timedelta(days=int(at <= self.clock))
        return pd.date_range(first, periods=len(self.dates) + WEEK - 1, unit="us")

    def times_ahead(self, at: dt.time) -> Ints:
        """The instants of `dates_ahead`."""
        return _instants(self.dates_ahead(at), at, self.zone)


def _instants(dates: pd.DatetimeIndex, at: dt.time, zone: ZoneInfo) -> Ints:
    """A time that the clocks skip becomes the moment of the change; one that they repeat, its second pass."""
    local = dates + (dt.datetime.combine(dt.date.min, at) - dt.datetime.min)
    aware = local.tz_localize(zone, ambiguous=np.zeros(len(dates), dtype=bool), nonexistent="shift_forward")
    return aware.tz_convert(None).to_numpy().astype("datetime64[us]").astype(np.int64)


def by_night(daily: NDArray[Any]) -> NDArray[Any]:
    """A value for each of `dates_ahead`, as each night's seven days."""
    return sliding_window_view(daily, WEEK)


def past_nights(values: NDArray[Any]) -> NDArray[Any]:
    """For each night, on a new last axis, the values of a year of earlier nights; NaN before the history."""
    padding = np.full((MEMORY_NIGHTS + WEEK - 1, *values.shape[1:]), np.nan, dtype=values.dtype)
    return sliding_window_view(np.concatenate([padding, values]), MEMORY_NIGHTS, axis=0)[: len(values)]


def past_weeks(values: NDArray[Any]) -> NDArray[Any]:
    """Those of `past_nights` that fell on the night's own weekday."""
    return past_nights(values)[..., WEEK - 1 :: WEEK]


def sum_past_nights(values: NDArray[Any]) -> Floats:
    """The sum of `past_nights`."""
    running = np.cumsum(values, axis=0, dtype=float)
    return _earlier(running, WEEK) - _earlier(running, WEEK + MEMORY_NIGHTS)


def sum_past_weeks(values: NDArray[Any]) -> Floats:
    """The sum of `past_weeks`."""
    running = np.empty(values.shape)
    for weekday in range(WEEK):
        running[weekday::WEEK] = np.cumsum(values[weekday::WEEK], axis=0)
    return _earlier(running, WEEK) - _earlier(running, WEEK + MEMORY_NIGHTS)


def mean_past_weeks(values: NDArray[Any]) -> Floats:
    """The mean of `past_weeks`; 0 in the first week."""
    weeks = np.clip(np.arange(len(values)) // WEEK, 1, MEMORY_WEEKS)
    return (sum_past_weeks(values).T / weeks).T


def sum_last_week(values: Floats) -> Floats:
    """The sum over each night and the six before it: one of each weekday."""
    return np.sum([values, *(_earlier(values, nights) for nights in range(1, WEEK))], axis=0)


def _earlier(values: Floats, nights: int) -> Floats:
    shifted = np.zeros_like(values)
    shifted[nights:] = values[:-nights]
    return shifted
