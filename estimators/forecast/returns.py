"""The vehicles that are down now, and when each is likely to be back.

A vehicle is compared with the earlier stays in its state that lasted longer than it has so far. The times from there
until they were available again give a Kaplan-Meier curve (Kaplan and Meier, JASA 53, 1958), in which episodes still
running count for as long as they have run.

Time is read from a clock that runs as fast as vehicles usually come back at that hour of the week. So a weekend with
the workshop closed makes no vehicle overdue, and no return is expected in it.
"""

import datetime as dt
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ...models.arrays import Flags, Floats, Ints
from ...models.instants import DAY_US, HOUR_US, from_us
from .history import OPEN_US, History
from .nights import WEEK
from .results import DownVehicle

_OVERDUE_SHARE = 1 / 50
_FEWEST_TO_CALL_OVERDUE = 20
_FEWEST_RETURNS = 5
# An even sample of this many stays gives the quantiles closely enough, and keeps a large fleet quick.
_MOST_COMPARED = 2000
_HORIZON_US = 366 * DAY_US
_MINUTE_US = HOUR_US // 60


@dataclass(frozen=True)
class _Clock:
    """Its reading at the start of each hour from `start_us` on."""

    start_us: int
    readings: Floats

    @classmethod
    def of(cls, start_us: int, hours: pd.DatetimeIndex, returns_us: Ints) -> Self:
        returns = np.bincount((returns_us - start_us) // HOUR_US, minlength=len(hours))
        weekday, hour = hours.day_of_week.to_numpy(), hours.hour.to_numpy()
        # One return spread over all hours keeps the clock from ever standing quite still.
        by_weekday = np.bincount(weekday, returns, WEEK) + 1 / WEEK
        by_hour = np.bincount(hour, returns, 24) + 1 / 24
        speed = by_weekday[weekday] * by_hour[hour]
        return cls(start_us, np.append(0, np.cumsum(speed / speed.mean())))

    def read(self, times_us: Ints) -> Floats:
        hour, part = np.divmod(times_us - self.start_us, HOUR_US)
        return self.readings[hour] + np.diff(self.readings)[hour] * (part / HOUR_US)

    def time_us(self, reading: float) -> int | None:
        """The first whole minute at which the clock has reached a reading; None beyond the horizon."""
        if not reading < self.readings[-1]:
            return None
        hour = int(np.searchsorted(self.readings, reading, side="right")) - 1
        before, after = self.readings[hour : hour + 2]
        minutes = int(np.ceil(60 * (reading - before) / (after - before) - 1e-6))
        return self.start_us + hour * HOUR_US + minutes * _MINUTE_US


def vehicles_down(history: History) -> tuple[DownVehicle, ...]:
    """Those down at the as-of time, the longest down first."""
    stays = history.down
    start_us = int(stays.start_us.min(initial=history.as_of_us)) // HOUR_US * HOUR_US
    hours_us = np.arange(start_us, history.as_of_us + _HORIZON_US, HOUR_US)
    hours = pd.DatetimeIndex(hours_us.astype("datetime64[us]"), tz="UTC").tz_convert(history.zone)
    vehicles = []
    for state in np.unique(stays.state[stays.end_us == OPEN_US]):
        alike = np.flatnonzero(stays.state == state)
        last = stays.last(alike)
        clock = _Clock.of(start_us, hours, stays.end_us[last[stays.returned[last]]])
        vehicles += _in_one_state(history, alike, clock)
    return tuple(sorted(vehicles, key=lambda one: (-one.hours_down, one.vehicle)))


def _in_one_state(history: History, alike: Ints, clock: _Clock) -> list[DownVehicle]:
    stays, now_us = history.down, history.as_of_us
    last = stays.last(alike)
    began = clock.read(stays.start_us[alike])
    # Rounding makes equal lengths equal, wherever on the clock they lie.
    in_state = (clock.read(np.minimum(stays.end_us[alike], now_us)) - began).round(6)
    until_back = (clock.read(np.minimum(stays.end_us[last], now_us)) - began).round(6)
    returned, running = stays.returned[last], stays.end_us[alike] == OPEN_US
    # The order must not depend on how the vehicles are numbered.
    order = np.argsort(2 * np.rint(until_back * 1e6) + returned)
    order = order[np.argsort(in_state[order], kind="stable")]
    lengths = in_state[order]
    finished = lengths[~running[order]]

    def time(reading: float) -> dt.datetime | None:
        time_us = clock.time_us(reading)
        return None if time_us is None else from_us(max(time_us, now_us), history.zone)

    vehicles = []
    for place in np.flatnonzero(running):
        longer = order[np.searchsorted(lengths, in_state[place], side="right") :]
        longer = longer[:: len(longer) // _MOST_COMPARED + 1]
        half, most = _quantiles(until_back[longer], returned[longer], np.array([0.5, 0.9]))
        as_long = len(finished) - int(np.searchsorted(finished, in_state[place]))
        judged = len(finished) >= _FEWEST_TO_CALL_OVERDUE
        stay = alike[place]
        name, since_us = history.vehicles[int(stays.vehicle[stay])], int(stays.start_us[stays.first(stay)])
        vehicles.append(
            DownVehicle(
                vehicle=name,
                since=from_us(since_us, history.zone),
                hours_down=(now_us - since_us) / HOUR_US,
                state=history.states[int(stays.state[stay])],
                state_since=from_us(int(stays.start_us[stay]), history.zone),
                likely_back=time(began[place] + half),
                back_by=time(began[place] + most),
                overdue=judged and as_long < _OVERDUE_SHARE * len(finished),
                longest_seen=judged and as_long == 0,
            )
        )
    return vehicles


def _quantiles(lengths: Floats, returned: Flags, shares: Floats) -> Floats:
    """The lengths by which those shares had returned, by Kaplan-Meier; infinite where that is not known."""
    if returned.sum() < _FEWEST_RETURNS:
        return np.full(len(shares), np.inf)
    order = np.lexsort((~returned, lengths))
    back = 1 - np.cumprod(1 - returned[order] / np.arange(len(order), 0, -1))
    return np.append(lengths[order], np.inf)[np.searchsorted(back, shares - 1e-9)]
