"""What each day asks of the buses: its duties, and its weather."""

import datetime as dt
import random
from collections.abc import Iterator
from dataclasses import dataclass

from .settings import Depot

_ALL_DAY_SHARE, _WEEKEND_SHARE = 0.6, 0.5
_COLD_SPELL_DAYS = 8


@dataclass(frozen=True, eq=False, slots=True)
class Duty:
    """Work for one bus, in minutes from midnight."""

    start: int
    end: int
    km_per_minute: float


def day_plan(peak: int, *, weekend: bool) -> list[tuple[int, Duty]]:
    """Each duty at the minute of its pull-out and again at that of its pull-in, in order of time."""
    if weekend:
        duties = _wave(round(_WEEKEND_SHARE * peak), (5.5, 7.25), (20.0, 22.5), 22.0)
    else:
        all_day = round(_ALL_DAY_SHARE * peak)
        duties = [
            *_wave(all_day, (4.5, 6.25), (19.5, 22.75), 19.0),
            *_wave(peak - all_day, (6.0, 7.0), (8.75, 9.75), 16.0),
            *_wave(peak - all_day, (14.0, 15.0), (18.0, 19.0), 16.0),
        ]
    return sorted(
        ((minute, duty) for duty in duties for minute in (duty.start, duty.end)), key=lambda x: x[0]
    )


def _wave(count: int, out: tuple[float, float], back: tuple[float, float], km_per_hour: float) -> list[Duty]:
    """Duties whose pull-outs and pull-ins are spread evenly between those hours."""

    def minute(hours: tuple[float, float], index: int) -> int:
        return round(60 * (hours[0] + (hours[1] - hours[0]) * index / count))

    return [Duty(minute(out, index), minute(back, index), km_per_hour / 60) for index in range(count)]


def weather(depot: Depot, first: dt.date, rng: random.Random) -> Iterator[float]:
    """The factor on primary failure rates, day by day. Each winter has its own severity, and so has each spell."""
    day, severity, spell = first, rng.uniform(0.3, 1.7), rng.expovariate(1)
    while True:
        if (day.month, day.day) == (7, 1):
            severity = rng.uniform(0.3, 1.7)
        if rng.random() < 1 / _COLD_SPELL_DAYS:
            spell = rng.expovariate(1)
        yield 1 + depot.winter * severity * spell * (day.month in (12, 1, 2))
        day += dt.timedelta(days=1)
