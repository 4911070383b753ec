"""Steps: each puts a vehicle in a state. They come from the change log, with the intervals laid over it.

This and stays.py work on sorted arrays. In SQL each look at a neighbouring row sorts all rows again.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...estimators.arrays import differs_from_previous, in_order, latest, rows_where
from ...models.arrays import Flags, Ints
from .batches import OfVehicles

NO_STATE = -1
# Within an instant, an interval lifts before the change log speaks, and falls after it.
_LIFTS, _CHANGES, _FALLS = 0, 1, 2


@dataclass(frozen=True)
class Changes(OfVehicles):
    """Rows of change logs, in any order. `place` orders those of one instant."""

    start_us: Ints
    place: Ints
    state: Ints


@dataclass(frozen=True)
class Intervals(Changes):
    """Rows of interval logs, in any order."""

    end_us: Ints
    priority: Ints


NO_INTERVALS = Intervals(*np.zeros((6, 0), np.int64))


@dataclass(frozen=True)
class Steps:
    """In order of vehicle and time. With NO_STATE, the vehicle is not observed from then on."""

    vehicle: Ints
    start_us: Ints
    state: Ints


def steps_of(changes: Changes, intervals: Intervals, is_failure: Flags) -> Steps:
    """`is_failure` says so of each state."""
    if not len(intervals.vehicle):
        order = in_order(changes.vehicle, changes.start_us, changes.place)
        return Steps(changes.vehicle[order], changes.start_us[order], changes.state[order])
    marks, mark_phase = _marks(intervals)
    vehicle, start_us, place, state = (
        np.concatenate(pair) for pair in zip(vars(marks).values(), vars(changes).values(), strict=True)
    )
    phase = np.concatenate([mark_phase, np.full(len(changes.vehicle), _CHANGES, dtype=np.int8)])
    order = in_order(vehicle, start_us, phase, place)
    vehicle, start_us, state, phase = vehicle[order], start_us[order], state[order], phase[order]

    is_first, is_change = differs_from_previous(vehicle), phase == _CHANGES
    under = np.where(is_change, state, NO_STATE)[latest(is_first | is_change)]
    on_top = np.where(is_change, NO_STATE, state)[latest(is_first | ~is_change)]
    ends_instant = np.roll(differs_from_previous(vehicle, start_us), -1)
    # What lies under an interval does not show for no time at all, unless it is a row of the change log that
    # another row ends, or a failure: a road call is still one if its work order opens in the same minute.
    shows = (on_top != NO_STATE) | ends_instant | (is_change & (np.roll(is_change, -1) | is_failure[under]))
    shows = rows_where(shows)
    return Steps(vehicle[shows], start_us[shows], np.where(on_top == NO_STATE, under, on_top)[shows])


def _marks(intervals: Intervals) -> tuple[Changes, NDArray[np.int8]]:
    """The state on top from each instant at which an interval starts or ends, and each mark's phase.

    The higher priority is on top, and then the later start. An interval of length zero comes just before its
    instant's mark, unless a higher priority lies over it.
    """
    count = len(intervals.vehicle)
    vehicle, time_us = np.tile(intervals.vehicle, 2), np.concatenate([intervals.start_us, intervals.end_us])
    order = in_order(vehicle, time_us)
    is_new = differs_from_previous(vehicle[order], time_us[order])
    instants, instant_of = order[is_new], np.empty(2 * count, dtype=np.int64)
    instant_of[order] = np.cumsum(is_new) - 1
    first, beyond = instant_of[:count], instant_of[count:]

    by_rank = np.lexsort((intervals.place, intervals.start_us, intervals.priority.astype(np.int16)))
    rank = _highest_over(first[by_rank], beyond[by_rank], len(instants))
    is_covered, winner = rank >= 0, by_rank[rank]
    brief = np.flatnonzero(first == beyond)
    brief = brief[
        ~is_covered[first[brief]] | (intervals.priority[brief] >= intervals.priority[winner[first[brief]]])
    ]

    rows = np.concatenate([instants, brief])
    marks = Changes(
        vehicle[rows],
        time_us[rows],
        np.concatenate([np.full(len(instants), np.iinfo(np.int64).max), intervals.place[brief]]),
        np.concatenate([np.where(is_covered, intervals.state[winner], NO_STATE), intervals.state[brief]]),
    )
    return marks, np.where(is_covered[instant_of[rows]], _FALLS, _LIFTS).astype(np.int8)


def _highest_over(first: Ints, beyond: Ints, points: int) -> Ints:
    """For each point, the index of the last range [first, beyond) that holds it, or -1.

    A range is two blocks of 2^k points, and blocks are halved level by level. So thousands of records that were
    never closed cost a few passes, and not one each.
    """
    levels = np.frexp(beyond - first)[1] - 1
    highest = np.full(points, -1)
    for level in range(levels.max(), -1, -1):
        size, own = 2**level, np.flatnonzero(levels == level)
        highest[size:] = np.maximum(highest[size:], highest[:-size])
        np.maximum.at(highest, first[own], own)
        np.maximum.at(highest, beyond[own] - size, own)
    return highest
