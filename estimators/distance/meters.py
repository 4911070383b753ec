"""Which odometer readings to believe, and where a meter was replaced or rolled over.

A step from one reading to a later one is *possible* if the meter does not go back, and advances by no more
than the vehicle can run in that time. A *stretch* is a row of readings whose steps are all possible. SQL
reduces the readings to stretches; this module chooses among them.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...models.arrays import Flags, Floats

KM_PER_MILE = 1.609344
# What a change of meter costs, in readings: a new meter is believed from its second reading on.
_CHANGE_COST = 1.05
# How many stretches in a row one step can pass over. Longer detours are found afterwards.
_REACH = 24
# How near to 1.609 the ratio of two readings must be, to put it down to their units.
_UNIT_TOLERANCE = 0.015

Places = NDArray[np.intp]


@dataclass(frozen=True)
class MeterHistory:
    """What became of each stretch, in the order given.

    Parameters
    ----------
    reason
        Why its readings are set aside; None if they are kept.
    change
        What happened to the meter just before a kept stretch: "replaced", "rolled over", "other unit" or None.
    offset
        What to add to a kept stretch's readings, so that they go on from the vehicle's first meter.
    estimated
        The distance across that change that no reading shows, and that was taken at the usual pace.
    """

    reason: NDArray[np.object_]
    change: NDArray[np.object_]
    offset: Floats
    estimated: Floats


class _Steps:
    """Steps from the end of the stretches `a` to the start of the stretches `b`."""

    def __init__(self, stretches: pd.DataFrame, long_day: float) -> None:
        self.vehicle = stretches["vehicle"].to_numpy()
        names = ["first_day", "last_day", "first_reading", "last_reading", "readings", "pace", "top_pace"]
        columns = [stretches[name].to_numpy(float) for name in names]
        self.first_day, self.last_day, self.first, self.last, self.readings, self.pace, self.top_pace = (
            columns
        )
        self.long_day = long_day

    def shown(self, a: Places, b: Places) -> Floats:
        return self.first[b] - self.last[a]

    def usual(self, a: Places, b: Places) -> Floats:
        return self.pace[b] * (self.first_day[b] - self.last_day[a])

    def longest(self, a: Places, b: Places) -> Floats:
        return self.long_day + self.top_pace[b] * (self.first_day[b] - self.last_day[a])

    def possible(self, a: Places, b: Places) -> Flags:
        shown = self.shown(a, b)
        return (self.vehicle[a] == self.vehicle[b]) & (shown >= 0) & (shown <= self.longest(a, b))


def follow_meters(stretches: pd.DataFrame, long_day: float) -> MeterHistory:
    """Keep, for each vehicle, the most readings that can follow one another, with few changes of meter.

    Parameters
    ----------
    stretches
        In order of vehicle and time: `vehicle`, `first_day`, `last_day`, `first_reading`, `last_reading`, the
        number of `readings`, and the vehicle's usual `pace` and `top_pace`, as distances a day.
    long_day
        A distance that any step may have on top of its `top_pace`, as a reading may be dated only to the day.
    """
    steps = _Steps(stretches, long_day)
    kept = _without_detours(steps, _best_chain(steps))
    before, after = kept[:-1], kept[1:]
    changed = (steps.vehicle[before] == steps.vehicle[after]) & ~steps.possible(before, after)
    before, after = before[changed], after[changed]

    shown, usual = steps.shown(before, after), steps.usual(before, after)
    rolled = shown + 10 ** np.ceil(np.log10(steps.last[before]))
    rolled_over = (shown < 0) & (rolled <= 2 * usual + long_day)
    other_unit = _differ_by_unit(steps.first[after], steps.last[before] + usual)

    change = np.full(len(stretches), None, object)
    change[after] = np.select([rolled_over, other_unit], ["rolled over", "other unit"], "replaced").tolist()
    jump, estimated = np.zeros((2, len(stretches)))
    jump[after] = np.where(rolled_over, rolled, usual) - shown
    estimated[after] = np.where(rolled_over, 0, usual)
    offset = pd.Series(jump).groupby(steps.vehicle).cumsum().to_numpy()
    return MeterHistory(_reasons(steps, kept), change, offset, estimated)


def _best_chain(steps: _Steps) -> Places:
    """The stretches with most readings, less the cost of the changes: by dynamic programming, all vehicles at once."""
    _, firsts, sizes = np.unique(steps.vehicle, return_index=True, return_counts=True)
    score, previous = steps.readings.copy(), np.full(len(steps.vehicle), -1)
    best = firsts.copy()
    for place in range(1, sizes.max(initial=0)):
        going = np.flatnonzero(sizes > place)
        own, rows = firsts[going] + place, np.arange(len(going))
        a, b = own[:, None] - np.arange(1, min(place, _REACH) + 1), own[:, None]
        # Of two chains with as many readings, the one nearer the usual pace wins.
        roughness = 0.1 * np.abs(steps.shown(a, b) - steps.usual(a, b)) / steps.longest(a, b)
        joined = np.where(steps.possible(a, b), score[a] - roughness, -np.inf)
        ways = np.column_stack([joined, score[best[going]] - _CHANGE_COST, np.zeros(len(going))])
        chosen = ways.argmax(axis=1)
        previous[own] = np.column_stack([a, best[going], np.full(len(going), -1)])[rows, chosen]
        score[own] += ways[rows, chosen]
        best[going] = np.where(score[own] > score[best[going]], own, best[going])
    kept = np.zeros(len(score), bool)
    while len(best):
        kept[best] = True
        best = previous[best][previous[best] >= 0]
    return np.flatnonzero(kept)


def _without_detours(steps: _Steps, kept: Places) -> Places:
    """Drop a "new meter" after which the readings go on from the old one, unless it has most of the readings."""
    if not len(kept):
        return kept
    meters: list[tuple[Places, float]] = []
    for meter in np.split(kept, np.flatnonzero(~steps.possible(kept[:-1], kept[1:])) + 1):
        readings = float(steps.readings[meter].sum())
        if len(meters) >= 2:
            (old, old_readings), (_, detour_readings) = meters[-2:]
            if detour_readings < old_readings + readings and steps.possible(old[-1:], meter[:1])[0]:
                meters[-2:] = [(np.concatenate([old, meter]), old_readings + readings)]
                continue
        meters.append((meter, readings))
    return np.concatenate([meter for meter, _ in meters])


def _reasons(steps: _Steps, kept: Places) -> NDArray[np.object_]:
    """Each other stretch's likely error, from its ratio to what the nearest kept reading leads one to expect."""
    reason = np.full(len(steps.vehicle), None, object)
    dropped = np.setdiff1d(np.arange(len(reason)), kept, assume_unique=True)
    place = np.searchsorted(kept, dropped)
    before, after = kept[np.maximum(place - 1, 0)], kept[np.minimum(place, len(kept) - 1)]
    expected = np.where(
        (before < dropped) & (steps.vehicle[before] == steps.vehicle[dropped]),
        steps.last[before] + steps.usual(before, dropped),
        steps.first[after] - steps.pace[dropped] * (steps.first_day[after] - steps.first_day[dropped]),
    )
    reading = steps.first[dropped]
    reason[dropped] = np.select(
        [reading > 5 * expected, 5 * reading < expected, _differ_by_unit(reading, expected)],
        ["digit too many", "digit too few", "other unit"],
        "out of line",
    ).tolist()
    return reason


def _differ_by_unit(one: Floats, other: Floats) -> Flags:
    smaller, larger = np.minimum(one, other), np.maximum(one, other)
    return np.abs(smaller * KM_PER_MILE - larger) < _UNIT_TOLERANCE * larger
