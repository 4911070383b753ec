"""The simulated timetable: when each bus is due on the road or in for inspection."""

import datetime as dt
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from .parameters import START, TIMEZONE

ROUTES = ("4", "7", "12", "15", "21", "23", "31", "52")


@dataclass(frozen=True)
class Duty:
    """A planned stay away from the yard, in Unix minutes. One with no route is an inspection."""

    start: int
    end: int
    route: str | None


def local_minute(day: int, hour: float = 0.0) -> int:
    """The Unix minute at which the depot's clock shows `hour`, `day` days after the first."""
    wall = dt.datetime.combine(START, dt.time(), ZoneInfo(TIMEZONE))
    return int((wall + dt.timedelta(days=day, minutes=round(hour * 60))).timestamp()) // 60


def plan_duties(days: range, inspection_every_days: int, rng: np.random.Generator) -> list[Duty]:
    """One bus's duties: all day, or both peaks with a midday break, or a day as a spare."""
    duties = []
    inspection_day = rng.integers(inspection_every_days)
    for day in days:
        kind, early, late = rng.random(3).tolist()
        route = ROUTES[rng.integers(len(ROUTES))]
        weekend = (START + dt.timedelta(days=day)).weekday() >= 5
        morning, evening = (5.25 + early, 9.0 + late / 2, route), (13.75 + early, 18.5 + late, route)
        if day % inspection_every_days == inspection_day:
            plan = [morning, (9.75, 12.0 + 1.5 * kind, None), evening]
        elif kind < (0.45 if weekend else 0.08):
            plan = []
        elif weekend or kind < 0.5:
            plan = [(4.5 + 1.5 * early, 20.5 + 2.5 * late, route)]
        else:
            plan = [morning, evening]
        duties += [Duty(local_minute(day, start), local_minute(day, end), on) for start, end, on in plan]
    return duties
