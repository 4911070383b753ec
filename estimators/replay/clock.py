"""A clock that runs only while the workshop is open. All times are microseconds; instants are in UTC."""

import datetime as dt
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ...models.arrays import Ints
from ...models.instants import LATEST_US, WEEK_US, from_us, to_us
from ...models.week import WEEKDAYS, opening_minutes
from ...models.workshop import Workshop


def local_midnights(zone: dt.tzinfo, start_us: int, end_us: int) -> Ints:
    """The instants from `start_us` to `end_us` at which a day begins in `zone`."""
    instants = np.array([to_us(midnight) for midnight in _days(zone, start_us, end_us)])
    return instants[(start_us <= instants) & (instants <= end_us)]


def _days(zone: dt.tzinfo, start_us: int, end_us: int) -> list[dt.datetime]:
    """The local midnights from that of the day before `start_us` to that of the day of `end_us`."""
    first, last = (from_us(instant, zone).date() for instant in (start_us, end_us))
    days = (first + dt.timedelta(days=n) for n in range(-1, (last - first).days + 1))
    return [dt.datetime.combine(day, dt.time(), zone) for day in days]


@dataclass(frozen=True, eq=False)
class WorkshopClock:
    """Shift i lasts from `opens[i]` to `closes[i]`, and the clock reads `readings[i]` when it begins.

    The first shift is empty and before the history. The last begins after the history and never ends, so that
    every job has an end.
    """

    opens: Ints
    closes: Ints
    readings: Ints

    @classmethod
    def of(cls, workshop: Workshop, zone: dt.tzinfo, start_us: int, end_us: int) -> Self:
        """The workshop's shifts from `start_us` to `end_us`. They follow the clocks of `zone`."""
        midnights = [day for day in _days(zone, start_us, end_us) if WEEKDAYS[day.weekday()] in workshop.days]
        # Adding to a local time moves the hands of the clock, so a night shift gains or loses the changed hour.
        opens, closes = (
            [to_us(midnight + dt.timedelta(minutes=minutes)) for midnight in midnights]
            for minutes in opening_minutes(workshop.hours)
        )
        before, after = start_us - WEEK_US, end_us + WEEK_US
        begin, end = np.array([before, *opens, after]), np.array([before, *closes, LATEST_US])
        # A time in the hour that the clocks skip can land after one that should follow it.
        end = np.maximum(end, begin)
        end[:-1] = np.minimum(end[:-1], begin[1:])
        return cls(begin, end, np.append(0, np.cumsum(end - begin)[:-1]))

    def reading(self, instants: Ints) -> Ints:
        """The open time that has passed at each instant."""
        shift = np.searchsorted(self.opens, instants, side="right") - 1
        return self.readings[shift] + np.minimum(instants, self.closes[shift]) - self.opens[shift]

    def first_instant(self, readings: Ints) -> Ints:
        """When the clock first shows each reading: work that ends with a shift ends that day."""
        shift = np.maximum(np.searchsorted(self.readings, readings, side="left") - 1, 0)
        return self.opens[shift] + readings - self.readings[shift]

    def last_instant(self, readings: Ints) -> Ints:
        """When the clock last shows each reading: work that begins with a shift begins that day."""
        shift = np.searchsorted(self.readings, readings, side="right") - 1
        return self.opens[shift] + readings - self.readings[shift]

    def is_open(self, instants: Ints) -> NDArray[np.bool_]:
        """Whether each instant lies in a shift, its two ends included."""
        return instants <= self.closes[np.searchsorted(self.opens, instants, side="right") - 1]

    def open_between(self, start_us: int, end_us: int) -> int:
        return int(np.diff(self.reading(np.array([start_us, end_us])))[0])
