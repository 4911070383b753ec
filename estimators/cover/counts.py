"""How many vehicles were down, moment by moment and at a task's times."""

import datetime as dt
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ...models.arrays import Ints
from ...models.definitions import Task
from ...models.errors import InputError
from ...models.instants import from_us, to_us


@dataclass(frozen=True, eq=False)
class DownCounts:
    """Step functions: from `times_us[i]` on, `down[i]` of the `present[i]` vehicles are not available.

    Times are microseconds since 1970 in UTC, in rising order. The last one ends the history.
    """

    times_us: Ints
    down: Ints
    present: Ints

    def __post_init__(self) -> None:
        if not len(self.times_us) == len(self.down) == len(self.present) > 0:
            raise InputError("DownCounts: times_us, down and present should be equally long, and not empty.")
        if (self.times_us[1:] < self.times_us[:-1]).any() or (self.down < 0).any():
            raise InputError("DownCounts: times_us should rise, and no count should be negative.")

    def at(self, instants: Ints) -> Self:
        """The same span, counted only at these instants and at its two ends."""
        span = self.times_us[[0, -1]]
        times = np.sort(np.clip(np.append(span, instants), *span))
        times = times[np.diff(times, prepend=times[0] - 1) > 0]
        steps = self.steps_at(times)
        return type(self)(times, self.down[steps], self.present[steps])

    def steps_at(self, times_us: Ints) -> Ints:
        """The index of the step in force at each time."""
        return np.searchsorted(self.times_us, times_us, side="right") - 1


@dataclass(frozen=True, eq=False)
class TaskTimes:
    """One entry for each time of a task: its local day, the step then in force, and its weight.

    A task with an hour has one entry a day, of weight 1. Any other has one for each step, weighed by its length.
    """

    day: NDArray[np.datetime64]
    step: Ints
    weight: Ints

    def where(self, kept: NDArray[np.bool_]) -> Self:
        return type(self)(self.day[kept], self.step[kept], self.weight[kept])


def _daily(counts: DownCounts, clock: dt.time, zone: dt.tzinfo) -> tuple[list[dt.date], Ints]:
    """The local dates that the history touches, and the instant at which each shows `clock`."""
    first, last = (from_us(t, zone).date() for t in counts.times_us[[0, -1]].tolist())
    dates = [first + dt.timedelta(days=n) for n in range((last - first).days + 1)]
    return dates, np.array([to_us(dt.datetime.combine(date, clock), zone) for date in dates])


def task_instants(counts: DownCounts, task: Task, zone: dt.tzinfo) -> Ints | None:
    """The only instants whose counts matter to a task with an hour. None for any other."""
    return None if task.at is None else _daily(counts, task.at, zone)[1]


def task_times(counts: DownCounts, task: Task, zone: dt.tzinfo) -> TaskTimes:
    """The task's times within the history, by the clock of `zone`."""
    start, end = counts.times_us[[0, -1]].tolist()
    dates, daily = _daily(counts, task.at or dt.time(), zone)
    if task.at is None:
        edges = np.union1d(counts.times_us, daily[daily > start])
        times, weight = edges[:-1], np.diff(edges)
        day = np.searchsorted(daily, times, side="right") - 1
    else:
        day = np.flatnonzero((start <= daily) & (daily < end))
        times, weight = daily[day], np.ones_like(day)
    wanted = np.array([task.arises_on(date) for date in dates])
    return TaskTimes(np.datetime64(dates[0]) + day, counts.steps_at(times), weight).where(wanted[day])
