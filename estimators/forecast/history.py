"""What a forecast is made from: the stays in which vehicles were down, and who belonged to the fleet.

Instants are microseconds since 1970, in UTC.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np

from ...models.arrays import Flags, Ints
from ...models.instants import LATEST_US
from ..arrays import count_holding, differs_from_previous

# The end of whatever has not ended.
OPEN_US = LATEST_US


@dataclass(frozen=True)
class DownStays:
    """Stays in states that are not available, in order of vehicle and then of time.

    Parameters
    ----------
    vehicle
        A key of the history's `vehicles`.
    state
        A key of the history's `states`.
    start_us
        The start.
    end_us
        The end, or `OPEN_US`.
    returned
        Whether the stay ended with the vehicle available, and not in another down state,
        in retirement or in silence.
    opens_visit
        Whether it is the first stay of a visit.
    """

    vehicle: Ints
    state: Ints
    start_us: Ints
    end_us: Ints
    returned: Flags
    opens_visit: Flags

    def until(self, time_us: int) -> Self:
        """The stays as they were known at that time."""
        begun = self.start_us <= time_us
        is_over = self.end_us <= time_us
        if begun.all() and (is_over | ((self.end_us == OPEN_US) & ~self.returned)).all():
            return self  # a large history is not copied
        ended = is_over[begun]
        return type(self)(
            self.vehicle[begun],
            self.state[begun],
            self.start_us[begun],
            np.where(ended, self.end_us[begun], OPEN_US),
            self.returned[begun] & ended,
            self.opens_visit[begun],
        )

    def first(self, stays: Ints) -> Ints:
        """For each of these stays, the first of its visit."""
        return self._visits[np.searchsorted(self._visits, stays, side="right") - 1]

    def last(self, stays: Ints) -> Ints:
        """For each of these stays, the last of its visit."""
        return self._visits[np.searchsorted(self._visits, stays, side="right")] - 1

    @cached_property
    def _visits(self) -> Ints:
        """Each visit's first stay and, last, the number of stays.

        A visit may pass through a failure state that is available. The vehicle is back then, so it is split there.
        """
        begins = np.append(self.opens_visit, True)
        begins[:-1] |= differs_from_previous(self.vehicle) | (self.start_us != np.roll(self.end_us, 1))
        return np.flatnonzero(begins)

    @cached_property
    def _sorted_ends(self) -> tuple[Ints, Ints]:
        return np.sort(self.start_us), np.sort(self.end_us)

    def count(self, times_us: Ints) -> Ints:
        """The vehicles down at each of these times."""
        return count_holding(*self._sorted_ends, times_us)


@dataclass(frozen=True)
class Membership:
    """Stretches of time in which a vehicle belonged to the fleet.

    Parameters
    ----------
    start_us
        The start.
    end_us
        The end, or `OPEN_US`.
    known_us
        When the start became known, which is not before it. With no roster, that is the vehicle's first record.
    end_known_us
        When the end became known. A vehicle that leaves without a word is missed only after a silence.
    """

    start_us: Ints
    end_us: Ints
    known_us: Ints
    end_known_us: Ints

    @classmethod
    def constant(cls, size: int, start_us: int) -> Self:
        """A fleet that has been known to have this size from the start."""
        start, never = np.full(size, start_us), np.full(size, OPEN_US)
        return cls(start, never, start, never)

    def until(self, time_us: int) -> Self:
        """The stretches as they were known at that time."""
        known = self.known_us <= time_us
        ended = self.end_known_us[known] <= time_us
        end_us, end_known_us = (
            np.where(ended, ends[known], OPEN_US) for ends in (self.end_us, self.end_known_us)
        )
        return type(self)(self.start_us[known], end_us, self.known_us[known], end_known_us)

    def count(self, times_us: Ints) -> Ints:
        """The vehicles in the fleet at each of these times."""
        return count_holding(np.sort(self.start_us), np.sort(self.end_us), times_us)

    def count_unknown(self, times_us: Ints) -> Ints:
        """The vehicles that hindsight puts in the fleet at each of these times, before any record showed them."""
        return count_holding(np.sort(self.start_us), np.sort(self.known_us), times_us)

    def count_known(self, times_us: Ints) -> Ints:
        """The vehicles that were known, at each of these times, to be in the fleet."""
        known = np.minimum(self.known_us, self.end_known_us)
        return count_holding(np.sort(known), np.sort(self.end_known_us), times_us)


@dataclass(frozen=True)
class History:
    """A fleet's history from `start_us` up to and including `as_of_us`.

    Parameters
    ----------
    down
        The stays in which vehicles were down.
    fleet
        Who belonged to the fleet, and when.
    vehicles
        The vehicles' names.
    states
        The states' names.
    start_us
        The start of the observed time.
    as_of_us
        The time of the forecast. Nothing later is used.
    zone
        The depot's time zone, in which days and times of day are counted.
    """

    down: DownStays
    fleet: Membership
    vehicles: Mapping[int, str]
    states: Mapping[int, str]
    start_us: int
    as_of_us: int
    zone: ZoneInfo

    def available(self, times_us: Ints) -> Ints:
        """The vehicles available at each of these times."""
        return self.fleet.count(times_us) - self.down.count(times_us)

    def outcome(self, made_us: Ints, times_us: Ints) -> Ints:
        """What forecasts made at some times for others are scored on.

        Vehicles that no record had shown when a forecast was made are left out. They may have been bought since, and
        in a growing fleet with no roster they would swamp every score.
        """
        return self.available(times_us) - self.fleet.count_unknown(made_us)

    def until(self, time_us: int) -> Self:
        """The history as it was known at that time."""
        return replace(self, down=self.down.until(time_us), fleet=self.fleet.until(time_us), as_of_us=time_us)
