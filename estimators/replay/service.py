"""How many vehicles the timetable wanted on the road, from how many were there."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ...models.arrays import Ints
from ...models.instants import HOUR_US, WEEK_US

STEP_US = HOUR_US // 4
_STEPS_A_WEEK = WEEK_US // STEP_US
# A quarter of a year on either side: longer than most backlogs, and shorter than most timetables.
_NEARBY_WEEKS = 13
# 1 January 1970 was a Thursday.
_FIRST_MONDAY_US = 4 * 24 * HOUR_US


def sampling_times(start_us: int, end_us: int) -> Ints:
    """The middle of each quarter of an hour that the history touches."""
    return np.arange(start_us // STEP_US, -(-end_us // STEP_US)) * STEP_US + STEP_US // 2


def count_at(times: Ints, start: Ints, end: Ints) -> Ints:
    """How many of these spans hold each of the `sampling_times`."""
    begun, ended = (
        np.bincount(
            np.clip((edge - (times[0] - STEP_US + 1)) // STEP_US, 0, len(times)), minlength=len(times) + 1
        )
        for edge in (start, end)
    )
    return np.cumsum(begun - ended)[:-1]


@dataclass(frozen=True, eq=False)
class Service:
    """At each of `times`, the fleet had `present` vehicles and the timetable wanted `wanted` on the road.

    `timetabled` says whether the log tells a vehicle on the road from one that stands ready.
    """

    times: Ints
    present: Ints
    wanted: Ints
    timetabled: bool

    @classmethod
    def of(
        cls,
        times: Ints,
        present: Ints,
        operating: Ints,
        ready: Ints,
        *,
        required: Callable[[dt.date], int],
        fleet_size: int,
        zone: dt.tzinfo,
    ) -> Self:
        """Read the timetable from the log.

        While a vehicle stood ready, the timetable had all that it wanted. While none did, it wanted the most
        that ran at that time of the week in the weeks nearby. Where none stood ready in any of those weeks, as
        in a log of work orders alone, it wanted what the tasks require.

        Parameters
        ----------
        times
            The `sampling_times` of the history.
        present, operating, ready
            At each time, the vehicles in the fleet, those on the road, and those available but not on the road.
        required
            Gives the most vehicles that a task requires on a local day; 0 if there is no task then.
        fleet_size
            Today's fleet. When the fleet was smaller, the tasks are taken to have required that many fewer.
        zone
            The time zone of the timetable.
        """
        local = pd.DatetimeIndex(times.astype("datetime64[us]"), tz="UTC").tz_convert(zone).tz_localize(None)
        week, step = np.divmod(
            (local.to_numpy().astype(np.int64) - _FIRST_MONDAY_US) // STEP_US, _STEPS_A_WEEK
        )
        week -= week.min()
        days, day = np.unique(local.to_numpy().astype("datetime64[D]"), return_inverse=True)
        of_day = np.array([required(one) for one in days.tolist()])[day]
        by_tasks = np.where(of_day > 0, np.maximum(of_day - (fleet_size - present), 0), 0)
        if not ready.any():
            return cls(times, present, by_tasks, timetabled=False)
        usual = _most_nearby(operating, week, step)
        usual = np.where(_most_nearby(ready, week, step) > 0, usual, np.maximum(usual, by_tasks))
        return cls(times, present, np.where(ready > 0, operating, usual), timetabled=True)

    def step_at(self, instants: Ints) -> Ints:
        """The place in `times` of the quarter of an hour that holds each instant."""
        return np.clip(instants // STEP_US - self.times[0] // STEP_US, 0, len(self.times) - 1)

    def running(self, down: Ints) -> Ints:
        """How many vehicles are on the road at each of `times`, with so many down."""
        return np.clip(self.present - down, 0, self.wanted)


def _most_nearby(counts: Ints, week: Ints, step: Ints) -> Ints:
    """The highest count at the same time of the week, in the weeks nearby."""
    weeks = week.max() + 1
    table = np.zeros((weeks + 2 * _NEARBY_WEEKS, _STEPS_A_WEEK), dtype=np.int64)
    np.maximum.at(table, (week + _NEARBY_WEEKS, step), counts)
    most = np.zeros((weeks, _STEPS_A_WEEK), dtype=np.int64)
    for shift in range(2 * _NEARBY_WEEKS + 1):
        np.maximum(most, table[shift : shift + weeks], out=most)
    return most[week, step]
