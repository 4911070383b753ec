"""A clock that runs as fast as the fleet fails, for logs that do not say when vehicles operate.

Failures crowd into the hours in which vehicles run, so by the wall clock they seem to follow each other. The
fleet's activity in each half hour is a product of factors, fitted to its failures per available vehicle:

    activity = time of day × weekday × hour of that weekday × season

On the clock that adds up this activity, independent failures fall evenly again.
"""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...models.elimination import Floats
from .history import Integers, divide, starts_run, sum_by

SLOT_HOURS = 0.5
_SLOTS_A_DAY = 48
_ROUNDS = 3
# A weekly factor is used only if the failures vary with it by this many standard errors more than by chance.
_LEAST_EVIDENCE = 2.0


@dataclass(frozen=True)
class Spans:
    """Times in which vehicles could fail, sorted by vehicle and start. Hours count from 1970, in UTC."""

    vehicle: Integers
    start: Floats
    end: Floats


@dataclass(frozen=True)
class ActivityClock:
    """Hours of activity elapsed at each of `edges`. An hour as busy as that of the average failure counts as one."""

    edges: Floats
    elapsed: Floats

    def at(self, hours: Floats) -> Floats:
        return np.interp(hours, self.edges, self.elapsed)

    def measure(
        self, spans: Spans, vehicle: Integers, hours: Floats, vehicles: int, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Each failure's running total of its vehicle's activity, and each vehicle's whole total."""
        lengths = self.at(spans.end) - self.at(spans.start)
        totals = sum_by(spans.vehicle, lengths, vehicles)
        # All vehicles' times lie end to end on one axis, along which the spans' activity adds up.
        stride = self.edges[-1] - self.edges[0] + 1
        span = (
            np.searchsorted(spans.vehicle * stride + spans.start, vehicle * stride + hours, side="right") - 1
        )
        span = np.maximum(span, 0)
        within = np.clip(self.at(hours) - self.at(spans.start[span]), 0, lengths[span])
        before = (np.cumsum(lengths) - lengths)[span] - (np.cumsum(totals) - totals)[vehicle]
        running = np.where(spans.vehicle[span] == vehicle, before + within, 0)
        # Dates alone put a whole day's activity into one slot. Such failures are spread over it.
        rounded = hours % SLOT_HOURS == 0
        running += rounded * rng.random(len(hours)) * (self.at(hours + SLOT_HOURS) - self.at(hours))
        return np.clip(running, 0, totals[vehicle]), totals


def fit_activity(spans: Spans, vehicle: Integers, hours: Floats, zone: dt.tzinfo) -> ActivityClock | None:
    """The fleet's clock, or None if its failures show no timetable and no season.

    Parameters
    ----------
    spans
        When each vehicle was available.
    vehicle, hours
        Each visit's vehicle and start.
    zone
        The zone in which the timetable repeats.
    """
    first = min(spans.start.min(), hours.min()) // SLOT_HOURS
    slots = int(max(spans.end.max(), hours.max()) // SLOT_HOURS - first) + 1
    edges = (first + np.arange(slots + 1)) * SLOT_HOURS
    slot = (hours // SLOT_HOURS - first).astype(np.intp)
    # A vehicle counts for the whole slot in which it fails, or times rounded to its start would have no exposure.
    exposure = _available_hours(spans, edges) + sum_by(slot, edges[slot + 1] - hours, slots)
    local = pd.to_datetime((edges[:-1] * 3600).astype(np.int64), unit="s", utc=True).tz_convert(zone)
    seconds = local.tz_localize(None).to_numpy("datetime64[s]").astype(np.int64)
    day, of_day = np.divmod(seconds // round(SLOT_HOURS * 3600), _SLOTS_A_DAY)
    day -= day.min()
    weekly = (of_day, day % 7, day % 7 * 24 + of_day // 2)
    clustering = _clustering(vehicle, day[slot])

    factors = np.ones((len(weekly) + 1, slots))
    for _ in range(_ROUNDS):
        for row, cell in enumerate((*weekly, day)):
            factors[row] = 1
            expected = sum_by(cell, exposure * factors.prod(axis=0))
            expected *= len(hours) / expected.sum()
            observed = sum_by(cell[slot], None, len(expected))
            fit = _seasons if cell is day else _shrunk_ratios
            factors[row] = fit(observed / clustering, expected / clustering)[cell]
    if (factors == 1).all():
        return None
    activity = factors.prod(axis=0)
    return ActivityClock(edges, np.append(0, np.cumsum(activity / activity[slot].mean() * SLOT_HOURS)))


def _available_hours(spans: Spans, edges: Floats) -> Floats:
    """Vehicle hours in each slot: whole slots from each start on, less those from each end on."""

    def after(times: Floats) -> Floats:
        slot = np.minimum(((times - edges[0]) // SLOT_HOURS).astype(np.intp), len(edges) - 2)
        return np.cumsum(sum_by(slot, None, len(edges) - 1)) * SLOT_HOURS - sum_by(
            slot, times - edges[slot], len(edges) - 1
        )

    return np.maximum(after(spans.start) - after(spans.end), 0)


def _clustering(vehicle: Integers, day: Integers) -> float:
    """The mean number of failures that a failure's vehicle has on its day. Those count as one piece of evidence."""
    keys = np.sort(vehicle * (day.max() + 1) + day)
    sizes = np.diff(np.append(np.flatnonzero(starts_run(keys)), len(keys)))
    return float(sizes @ sizes / len(keys))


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
