"""A history made ready to be played under any changes, in any round."""

import math

import numpy as np

from ...models.arrays import Floats
from ...models.workshop import Workshop
from .arrivals import Exposure
from .bays import Bays, Played, play, play_without_bays
from .changes import Changes
from .clock import WorkshopClock
from .gains import Totals
from .history import History, Jobs
from .lengths import Lengths
from .rounds import Round


class Player:
    """`workshop` is the one that the log was made with. Without one, every wait lasts as long as it did."""

    def __init__(self, history: History, workshop: Workshop | None) -> None:
        self._history, self._workshop = history, workshop
        self._clocks: dict[tuple[str, tuple[str, ...]], WorkshopClock] = {}
        self.clock = self._clock(workshop) if workshop else None
        self.jobs = Jobs.of(history, workshop, self.clock)
        self.exposure = Exposure(history)
        self._lengths = Lengths.of(history, self.jobs, self.clock)

    def totals(self, changes: Changes, rounds: list[Round]) -> list[Totals]:
        """Each round played with `changes`."""
        history, bays, rates = self._history, self._bays(changes), self._rates(changes)
        if not bays and changes == Changes():
            return [Totals.of(history, self._as_logged(), 0)] * len(rounds)
        # Nothing needs to outlast the history, and so no lever can make a time overflow.
        span = history.end_us - history.start_us
        lengths = np.where(self._lengths.endless, span, np.minimum(self._scaled_lengths(changes), span))
        lengths, totals = lengths.round().astype(np.int64), []
        for one in rounds:
            arrivals = self.exposure.arrivals(rates, one, changes.more_vehicles)
            if bays:
                played = play(history, self.jobs, lengths, arrivals, bays)
            else:
                played = play_without_bays(history, lengths, arrivals)
            totals.append(Totals.of(history, played, changes.more_vehicles))
        return totals

    def load(self, changes: Changes) -> float | None:
        """The work over the bays' open hours, with the timetable run in full."""
        history, bays = self._history, self._bays(changes)
        if not bays:
            return None
        often = self._rates(changes) * self.exposure.growth_if_never_short
        work = (self._scaled_lengths(changes) * often[history.stays.outage])[self.jobs.inside].sum()
        open_us = bays.clock.open_between(history.start_us, history.end_us)
        return float(work / bays.count / open_us) if open_us else None

    def least_error(self, changes: Changes, rounds: int) -> float:
        """The relative standard error that a gain would have if outages were independent: √Σx² / Σx.

        An outage's x is the time that the levers take from it or add to it; if they touch none, its length.
        To that comes the chance in how many of the `rounds` it happens.
        """
        outage, rates = self._history.stays.outage, self._rates(changes)
        logged, changed = (
            np.bincount(outage, x) for x in (self._lengths.microseconds, self._scaled_lengths(changes))
        )
        moved, odds = np.abs(logged - changed * rates), rates * rounds - np.floor(rates * rounds)
        sizes = moved if moved.any() else logged
        variance = (sizes**2).sum() + (changed**2 * odds * (1 - odds)).sum() / rounds**2
        return math.sqrt(variance) / sizes.sum() if sizes.any() else 1.0

    def _as_logged(self) -> Played:
        """With no bays and no levers, a replay would give the log back."""
        stays, outages = self._history.stays, self._history.outages
        return Played(stays.state, stays.start, stays.end, np.arange(len(outages.start)), outages.start)

    def _scaled_lengths(self, changes: Changes) -> Floats:
        by_state = np.array([changes.scale_stays.get(name, 1.0) for name in self._history.states], float)
        factors = by_state[self._history.stays.state]
        factors[self.jobs.inside] *= changes.scale_work
        if changes.workshop and self._workshop:
            # A pause lasts as many days as it did, however many of their hours the workshop is open.
            factors[self.jobs.pauses] *= changes.workshop.weekly_open_hours / self._workshop.weekly_open_hours
        return factors * self._lengths.microseconds.astype(float)

    def _rates(self, changes: Changes) -> Floats:
        """How many times as often each outage happens."""
        outages, names = self._history.outages, list(self._history.states)
        rates = 1 - changes.remove_secondary * outages.secondary
        rates[outages.failure & (outages.source >= 0)] *= changes.scale_failures
        for (source, target), factor in changes.scale_outages.items():
            entered = self._history.stays.state[outages.first]
            rates[(outages.source == names.index(source)) & (entered == names.index(target))] *= factor
        return rates

    def _bays(self, changes: Changes) -> Bays | None:
        if not (workshop := changes.workshop or self._workshop):
            return None
        queue_state = list(self._history.states).index((workshop.queue or workshop.work)[0])
        return Bays(workshop.bays, self._clock(workshop), queue_state)

    def _clock(self, workshop: Workshop) -> WorkshopClock:
        history, shifts = self._history, (workshop.hours, workshop.days)
        if shifts not in self._clocks:
            self._clocks[shifts] = WorkshopClock.of(workshop, history.zone, history.start_us, history.end_us)
        return self._clocks[shifts]
