"""A clock that runs as fast as the fleet fails, for logs that do not say when vehicles operate.

Failures crowd into the hours in which vehicles run, so by the wall clock they seem to follow each other. The
fleet's activity in each half hour is a product of factors, fitted to its failures per available vehicle:

    activity = time of day × weekday × hour of that weekday × season

On the clock that adds up this activity, independent failures fall evenly again.
"""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from .arrays import Integers, cell_codes, divide, narrow, sum_by

SLOT_HOURS = 0.5
_SLOTS_A_DAY = 48
_ROUNDS = 3
# A weekly factor is used only if the failures vary with it by this many standard errors more than by chance.
_LEAST_EVIDENCE = 2.0


@dataclass(frozen=True)
class Spans:
    """Times in which some vehicles could fail, sorted by vehicle and start. Hours count from 1970, in UTC."""

    vehicle: Integers
    start: Floats
    end: Floats


@dataclass(frozen=True)
class ActivityClock:
    """Hours of activity elapsed at each of `edges`. An hour as busy as that of the average failure counts as one."""

    edges: Floats
    elapsed: Floats

    def at(self, hours: Floats) -> Floats:
        hours = np.clip(hours, self.edges[0], self.edges[-1])
        slot, pace = _slot(hours, self.edges), np.diff(self.elapsed) / SLOT_HOURS
        return self.elapsed[slot] + pace[slot] * (hours - self.edges[slot])

    def measure(
        self, spans: Spans, vehicle: Integers, hours: Floats, draws: Floats, vehicles: int
    ) -> tuple[Floats, Floats]:
        """Each failure's running total of its vehicle's activity, and each vehicle's whole total.

        Dates alone put a whole day's activity into one slot. `draws`, one a failure from 0 to 1, spread them over it.
        """
        if not len(spans.vehicle):
            return np.zeros(len(hours)), np.zeros(vehicles)
        begun, reached = self.at(spans.start), self.at(hours)
        lengths = self.at(spans.end) - begun
        totals = sum_by(spans.vehicle, lengths, vehicles)
        # All vehicles' times lie end to end on one axis, along which the spans' activity adds up.
        stride = self.edges[-1] - self.edges[0] + 1
        after = np.searchsorted(spans.vehicle * stride + spans.start, vehicle * stride + hours, side="right")
        span = np.maximum(after - 1, 0)
        within = np.clip(reached - begun[span], 0, lengths[span])
        before = (np.cumsum(lengths) - lengths)[span] - (np.cumsum(totals) - totals)[vehicle]
        running = np.where(spans.vehicle[span] == vehicle, before + within, 0)
        rounded = np.flatnonzero(hours == self.edges[_slot(hours, self.edges)])
        running[rounded] += draws[rounded] * (self.at(hours[rounded] + SLOT_HOURS) - reached[rounded])
        return np.clip(running, 0, totals[vehicle]), totals


def fit_activity(
    spans: Sequence[Spans], vehicle: Integers, hours: Floats, zone: dt.tzinfo
) -> ActivityClock | None:
    """The fleet's clock, or None if its failures show no timetable and no season.

    Parameters
    ----------
    spans
        When each vehicle was available, in batches of vehicles.
    vehicle, hours
        Each visit's vehicle and start.
    zone
        The zone in which the timetable repeats.
    """
    first = min(hours.min(), *(some.start.min(initial=np.inf) for some in spans)) // SLOT_HOURS
    last = max(hours.max(), *(some.end.max(initial=-np.inf) for some in spans)) // SLOT_HOURS
    slots = int(last - first) + 1
    edges = (first + np.arange(slots + 1)) * SLOT_HOURS
    slot = _slot(hours, edges)
    failures = sum_by(slot, None, slots)
    available = sum(_hours_after(some.start, edges) - _hours_after(some.end, edges) for some in spans)
    # A vehicle counts for the whole slot in which it fails, or times rounded to its start would have no exposure.
    exposure = np.maximum(available, 0) + sum_by(slot, edges[1:][slot] - hours, slots)
    local = pd.to_datetime((edges[:-1] * 3600).astype(np.int64), unit="s", utc=True).tz_convert(zone)
    seconds = local.tz_localize(None).to_numpy("datetime64[s]").astype(np.int64)
    day, of_day = np.divmod(seconds // round(SLOT_HOURS * 3600), _SLOTS_A_DAY)
    day -= day.min()
    weekly = (of_day, day % 7, day % 7 * 24 + of_day // 2)
    clustering = _clustering(vehicle, narrow(day)[slot])

    factors = np.ones((len(weekly) + 1, slots))
    for _ in range(_ROUNDS):
        for row, cell in enumerate((*weekly, day)):
            factors[row] = 1
            expected = sum_by(cell, exposure * factors.prod(axis=0))
            expected *= len(hours) / expected.sum()
            observed = sum_by(cell, failures)
            fit = _seasons if cell is day else _shrunk_ratios
            factors[row] = fit(observed / clustering, expected / clustering)[cell]
    if (factors == 1).all():
        return None
    activity = factors.prod(axis=0)
    usual = activity @ failures / len(hours)
    return ActivityClock(edges, np.append(0, np.cumsum(activity / usual * SLOT_HOURS)))


def _slot(hours: Floats, edges: Floats) -> Integers:
    """The slot of each time. The last edge belongs to the last slot."""
    return np.minimum(((hours - edges[0]) / SLOT_HOURS).astype(np.intp), len(edges) - 2)


def _hours_after(times: Floats, edges: Floats) -> Floats:
    """For each slot, the sum over the times of its hours that come after them."""
    slot, slots = _slot(times, edges), len(edges) - 1
    return np.cumsum(sum_by(slot, None, slots)) * SLOT_HOURS - sum_by(slot, times - edges[slot], slots)


def _clustering(vehicle: Integers, day: Integers) -> float:
    """The mean number of failures that a failure's vehicle has on its day. Those count as one piece of evidence."""
    _, sizes = np.unique(cell_codes(vehicle, day, int(day.max()) + 1), return_counts=True)
    return float(sizes @ sizes / len(vehicle))


def _shrunk_ratios(observed: Floats, expected: Floats) -> Floats:
    """Observed over expected, pulled towards 1 by a gamma prior whose variance is found by moments."""
    excess = ((observed - expected) ** 2 - observed).sum()
    if excess <= _LEAST_EVIDENCE * np.sqrt(2 * expected @ expected):
        return np.ones(len(observed))
    shape = expected @ expected / excess
    return (shape + observed) / (shape + expected)


def _seasons(observed: Floats, expected: Floats) -> Floats:
    """A level for each run of days, such as a term or a holiday.

    The runs maximise the Poisson likelihood less log(days) for each, by optimal partitioning (Jackson and
    others, 2005, IEEE Signal Processing Letters 12, 105-108).
    """
    days = len(observed)
    seen, due = np.append(0, np.cumsum(observed)), np.append(0, np.cumsum(expected))
    best, begins = np.zeros(days + 1), np.zeros(days + 1, np.intp)
    for end in range(1, days + 1):
        count, mean = seen[end] - seen[:end], due[end] - due[:end]
        scores = best[:end] + count * np.log(np.maximum(divide(count, mean, 1.0), 1e-300)) - np.log(days)
        begins[end] = scores.argmax()
        best[end] = scores[begins[end]]
    levels, end = np.ones(days), days
    while end and begins[days]:
        begin = begins[end]
        # Half an imagined failure keeps the clock running through a holiday.
        levels[begin:end] = (seen[end] - seen[begin] + 0.5) / (due[end] - due[begin] + 0.5)
        end = begin
    return levels
