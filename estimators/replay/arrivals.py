"""Which outages can happen in a replay, and on what condition.

Vehicles fail on the road. So when a change leaves fewer on the road than the log had, fewer fail, and when it
fills a short service, more do. Each logged failure is therefore given a number of vehicles that must be on the
road for it to happen, drawn evenly between none and as many as the log had. This is the thinning of a Poisson
process (Lewis and Shedler, 1979, "Simulation of nonhomogeneous Poisson processes by thinning"). For failures
beyond those logged, the log's own are laid over it again, moved by whole weeks.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...models.arrays import Floats, Ints
from ...models.chain import flags
from ...models.instants import WEEK_US
from .history import History
from .rounds import Round

Counts = NDArray[np.int32]

# Filling a short service is taken to put at most this many times as many vehicles on the road.
_MOST_GROWTH = 3
# Copies keep their hour, their weekday and nearly their season, but seldom join their originals' backlog.
_SHIFT_US = 5 * WEEK_US


@dataclass(frozen=True, eq=False)
class Arrivals:
    """In order of time: a copy of `outage` begins at `time`, if fewer than `limit` vehicles are then out."""

    outage: Ints
    time: Ints
    limit: Floats


@dataclass(frozen=True, eq=False)
class _Layer:
    """Outages in order of time, with the vehicles that the log then had present, wanted and on the road.

    A vehicle that fails was on the road, so each count is at least 1. Other outages, such as planned inspections,
    do not depend on the service, and count as if one vehicle were wanted and running.
    """

    outage: Ints
    time: Ints
    present: Counts
    wanted: Counts
    running: Counts


class Exposure:
    """How many vehicles the log had on the road when each outage began."""

    def __init__(self, history: History) -> None:
        outages = history.outages
        self._history = history
        self._by_time = np.argsort(outages.start, kind="stable")
        self._starts, self._ends = outages.start[self._by_time], np.sort(outages.end)
        from_available = np.append(flags(history.states, "available"), False)[outages.source]
        self.on_road = outages.failure & from_available
        self._layers: dict[int, _Layer] = {}
        self._running = self._by_outage(self._layer(0).running)

    @property
    def growth_if_never_short(self) -> Floats:
        """How many times as often each outage would happen if the timetable always had what it wanted."""
        return self._by_outage(self._layer(0).wanted) / self._running

    def arrivals(self, rates: Floats, round_: Round, more_vehicles: int) -> Arrivals:
        """The outages that can happen.

        Parameters
        ----------
        rates
            How many times as often each outage is to happen, for each vehicle on the road.
        round_
            The draws that decide which do, and the order of days and repairs.
        more_vehicles
            Vehicles added to the fleet.
        """
        draws, shuffle, parts = round_.draws, round_.shuffle, []
        if shuffle:
            rates, draws = rates[shuffle.stand_in], draws[shuffle.stand_in]
        for number in range(max(math.ceil(_MOST_GROWTH * rates.max(initial=0)), 1)):
            layer = self._layer(number)
            rows, rate = layer.outage, rates[layer.outage]
            # The log's own failures take the places up to `running`, and each layer of copies the next ones.
            place = layer.running + ((number - 1 + draws) * self._running)[rows]
            possible = np.flatnonzero(place < layer.wanted * rate)
            limit = layer.present[possible] - place[possible] / rate[possible] + more_vehicles
            rows = rows[possible]
            parts.append((rows, layer.time[possible], np.where(self.on_road[rows], limit, np.inf)))
            if not len(rows):
                break
        rows, times, limits = (np.concatenate(part) for part in zip(*parts, strict=True))
        if shuffle:
            rows, times = shuffle.stand_in[rows], shuffle.moved(rows, times)
        order = np.argsort(times, kind="stable")
        return Arrivals(rows[order], times[order], limits[order])

    def _by_outage(self, by_time: Counts) -> Counts:
        values = np.empty_like(by_time)
        values[self._by_time] = by_time
        return values

    def _layer(self, number: int) -> _Layer:
        """Layer 0 is the log. Each further one is a copy, moved later, whose end wraps round to the start."""
        if number in self._layers:
            return self._layers[number]
        history, outages, service = self._history, self._history.outages, self._history.service
        rows, times = self._by_time, self._starts
        if number:
            # An outage of which only a part was seen is not copied.
            whole = ((outages.source >= 0) & ~outages.open)[rows]
            moved = times[whole] - history.start_us + number * _SHIFT_US
            times = history.start_us + moved % (history.end_us - history.start_us)
            order = np.argsort(times, kind="stable")
            rows, times = rows[whole][order], times[order]
        # Counted as a replay counts them: within an instant, the log's outages begin in turn, and copies last.
        begun = np.searchsorted(self._starts, times, side="right")
        down = begun - np.searchsorted(self._ends, times, side="right")
        if not number:
            lasting = np.append(0, np.cumsum(outages.end[rows] > times))
            down -= lasting[begun] - lasting[:-1]
        step = service.step_at(times)
        present = np.maximum(service.present[step], down + 1)
        wanted = np.where(self.on_road[rows], np.maximum(service.wanted[step], 1), 1)
        counts = (count.astype(np.int32) for count in (present, wanted, np.minimum(wanted, present - down)))
        self._layers[number] = _Layer(rows, times, *counts)
        return self._layers[number]
