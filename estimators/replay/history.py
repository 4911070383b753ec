"""A fleet's down time as it was logged, cut into outages and jobs.

An outage is a visit or, where a failure comes in the course of one, its part before or from that failure. So a
failure can be taken out without the inspection that found it. A job is one turn in a bay, with the wait for it.
"""

import datetime as dt
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ...models.arrays import Flags, Floats, Ints
from ...models.chain import flags
from ...models.definitions import State
from ...models.instants import HOUR_US
from ...models.workshop import Workshop
from ..arrays import latest
from .clock import WorkshopClock
from .service import Service

_NEARLY_ALL = 0.9


@dataclass(frozen=True, eq=False)
class Stays:
    """Stays in order of vehicle and time. `state` is a place among the states.

    A stay is `open` if it still lasts when the history ends.
    """

    state: Ints
    start: Ints
    end: Ints
    start_seen: Flags
    end_seen: Flags
    open: Flags
    outage: Ints

    @property
    def whole(self) -> Flags:
        return self.start_seen & self.end_seen


@dataclass(frozen=True, eq=False)
class Outages:
    """Outage i has the `count[i]` stays from `first[i]` on.

    `source` is the state before it, or -1 if it was under way when first seen. `secondary` is the probability
    that it is a secondary failure, and `cost` that of its work orders and its visits to states.
    """

    first: Ints
    count: Ints
    start: Ints
    end: Ints
    source: Ints
    failure: Flags
    open: Flags
    secondary: Floats
    cost: Floats


@dataclass(frozen=True, eq=False)
class History:
    """All that a replay needs to know of a log."""

    states: Mapping[str, State]
    stays: Stays
    outages: Outages
    service: Service
    start_us: int
    end_us: int
    zone: dt.tzinfo

    @classmethod
    def of(
        cls,
        stays: pd.DataFrame,
        states: Mapping[str, State],
        service: Service,
        *,
        span_us: tuple[int, int],
        zone: dt.tzinfo = dt.UTC,
        queue: Collection[str] = (),
    ) -> Self:
        """Cut stays into outages.

        Parameters
        ----------
        stays
            One row for each stay in a state that is a failure or not available, within the span and in order
            of vehicle and time. `state` and `previous` are places among `states`; `previous` is -1 where the
            start was not seen. `opens_visit` marks the first stay of each visit.
            `start_us` and `end_us` are microseconds in UTC. `censored` says that the end was not seen.
            `secondary_probability` and `order_cost` are 0 except on the first stay of a failure;
            that cost includes the `cost_per_visit` of the failure's stays.
        states
            The fleet's states.
        service
            The vehicles present and wanted over the span.
        span_us
            The start and the end of the history.
        zone
            The time zone of the workshop's hours.
        queue
            The states in which a vehicle waits for a bay.
        """
        state, previous, start, end = (
            stays[name].to_numpy(np.int64) for name in ("state", "previous", "start_us", "end_us")
        )
        censored = stays["censored"].to_numpy(bool)
        failure = flags(states, "failure")
        begins = _outage_beginnings(
            stays["opens_visit"].to_numpy(bool), failure[state], among(states, queue)[state]
        )
        outage, first = np.cumsum(begins) - 1, np.flatnonzero(begins)
        count = np.bincount(outage, minlength=len(first))
        still_open, last = censored & (end >= span_us[1]), first + count - 1

        def total(values: Floats | Flags) -> Floats:
            return np.bincount(outage, values, minlength=len(first)).astype(float)

        failed = total(failure[state]) > 0
        per_visit = np.array([one.cost_per_visit or 0 for one in states.values()])
        outages = Outages(
            first=first,
            count=count,
            start=start[first],
            end=end[last],
            source=previous[first],
            failure=failed,
            open=still_open[last],
            secondary=total(stays["secondary_probability"].to_numpy(float)),
            cost=np.where(failed, total(stays["order_cost"].to_numpy(float)), total(per_visit[state])),
        )
        logged = Stays(state, start, end, previous >= 0, ~censored, still_open, outage)
        return cls(states, logged, outages, service, *span_us, zone)

    @cached_property
    def hours(self) -> Floats:
        """The logged hours in each state that is a failure or not available."""
        return np.bincount(self.stays.state, self.stays.end - self.stays.start, len(self.states)) / HOUR_US

    def stays_in(self, names: Collection[str]) -> Flags:
        """Which stays are in one of these states."""
        return among(self.states, names)[self.stays.state]


def among(states: Mapping[str, State], names: Collection[str]) -> Flags:
    return np.array([name in names for name in states])


def _outage_beginnings(opens_visit: Flags, fails: Flags, waits: Flags) -> Flags:
    begins, failing = opens_visit.copy(), np.flatnonzero(fails)
    first_failures = failing[np.diff(np.cumsum(begins)[failing], prepend=0) > 0]
    # The wait for a bay goes with the repair that it leads to.
    follows_wait = np.roll(waits, 1) & ~begins
    begins[latest(~follows_wait)[first_failures]] = True
    return begins


@dataclass(frozen=True, eq=False)
class Jobs:
    """The part of each stay in the workshop: it `waits` for a bay, `works` in one, or does neither.

    A job is a run of waits and then of work. It `begins` at its first stay and `ends` at its last.
    A stay `pauses` the work if it lies between two jobs, and nearly all such stays of its state end in open
    hours: a wait for parts that a van brings. It runs on the workshop's clock, so that it ends in open hours in
    any replay.
    """

    waits: Flags
    works: Flags
    begins: Flags
    ends: Flags
    pauses: Flags

    @property
    def inside(self) -> Flags:
        return self.waits | self.works

    @classmethod
    def of(cls, history: History, workshop: Workshop | None, clock: WorkshopClock | None) -> Self:
        """Find the jobs. Without a workshop there are none.

        A wait that ends in something other than work was not for a bay, and belongs to no job.
        """
        stays = history.stays
        if not (workshop and clock):
            nowhere = np.zeros(len(stays.state), dtype=bool)
            return cls(nowhere, nowhere, nowhere, nowhere, nowhere)
        queued, works = history.stays_in(workshop.queue), history.stays_in(workshop.work)
        continues = np.diff(stays.outage, prepend=-1) == 0
        run = np.cumsum(~(queued & np.roll(queued, 1) & continues))
        served = queued & (np.roll(works & continues, -1) | stays.open)
        waits = (np.bincount(run, served) > 0)[run]
        joined = continues & ((works & np.roll(works | waits, 1)) | (waits & np.roll(waits, 1)))
        inside = waits | works
        pauses = ~inside & continues & np.roll(inside, 1) & np.roll(inside & continues, -1)
        state, in_hours = stays.state[pauses], clock.is_open(stays.end[pauses])
        usually = np.bincount(state, in_hours) >= _NEARLY_ALL * np.bincount(state)
        pauses[pauses] = usually[state]
        return cls(waits, works, inside & ~joined, inside & ~np.roll(joined, -1), pauses)
