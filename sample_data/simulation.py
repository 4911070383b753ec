"""What happens to each simulated bus, to the minute."""

import math
from dataclasses import dataclass

import numpy as np

from .parameters import BusType, Component, Parameters
from .timetable import Duty, local_minute, plan_duties

TURNAROUND_MINUTES = 15
SHORTEST_REPAIR_MINUTES = 20


@dataclass(frozen=True)
class Stay:
    """Time away from the yard, in Unix minutes. A bus is in the state `depot` between its stays."""

    state: str
    start: int
    end: int
    route: str = ""
    component: str = ""
    secondary: bool = False


@dataclass(frozen=True)
class Bus:
    """A bus, the days on which it belonged to the fleet, and its stays. The last may outlast those days."""

    number: str
    type: str
    days: range
    stays: tuple[Stay, ...]


class _Part:
    """One component of one bus, with the operating minutes at which it is due to fail.

    Primary failures and faulty repairs draw on separate streams, so that a fleet simulated without
    faulty repairs has its primary failures at the same operating hours, with the same repair times.
    """

    def __init__(
        self, component: Component, factor: float, parameters: Parameters, rng: np.random.Generator
    ) -> None:
        self.component, self.parameters = component, parameters
        self.primary_rng, self.fault_rng = rng.spawn(2)
        factor *= rng.gamma(parameters.pair_factor_shape) / parameters.pair_factor_shape
        self.mean_gap = 60_000 / (component.primary_per_1000_operating_hours * factor)
        self.primary_due = math.ceil(self.primary_rng.exponential(self.mean_gap))
        self.secondary_due = math.inf

    @property
    def due(self) -> int:
        return int(min(self.primary_due, self.secondary_due))

    def fail(self, now: int) -> tuple[Stay, Stay]:
        """The breakdown that begins at `now` and its repair, which may itself be faulty."""
        p, worn = self.parameters, self.due
        secondary = self.secondary_due < self.primary_due
        rng = self.fault_rng if secondary else self.primary_rng
        mean = 60 * self.component.mean_repair_hours * (p.secondary_repair_factor if secondary else 1)
        opened = now + math.ceil(60 * p.median_roadside_hours * rng.lognormal(0, p.roadside_sigma))
        minutes = round(mean * rng.lognormal(-(p.repair_sigma**2) / 2, p.repair_sigma))
        if not secondary:
            self.primary_due = worn + math.ceil(rng.exponential(self.mean_gap))
        delay = math.ceil(60 * p.median_delay_operating_hours * self.fault_rng.lognormal(0, p.delay_sigma))
        faulty = self.fault_rng.random() < self.component.faulty_repair_probability
        self.secondary_due = worn + delay if faulty else math.inf
        closed = opened + max(minutes, SHORTEST_REPAIR_MINUTES)
        return (
            Stay("breakdown", now, opened, component=self.component.name, secondary=secondary),
            Stay("repair", opened, closed, component=self.component.name, secondary=secondary),
        )


def simulate_fleet(parameters: Parameters) -> list[Bus]:
    """Every bus's history. The first bus retires early and the last arrives late."""
    count, days = parameters.vehicles, parameters.days
    bounds = np.cumsum([kind.share for kind in parameters.types])
    buses = []
    for index in range(count):
        owned = range(days // 4 if index == count - 1 else 0, days - days // 3 if index == 0 else days)
        kind = parameters.types[int(np.searchsorted(bounds, (index + 0.5) / count))]
        rng = np.random.default_rng([parameters.seed, index])
        buses.append(Bus(f"{101 + index:04d}", kind.name, owned, _simulate_bus(kind, owned, parameters, rng)))
    return buses


def _simulate_bus(kind: BusType, days: range, p: Parameters, rng: np.random.Generator) -> tuple[Stay, ...]:
    factor = kind.rate_factor * rng.gamma(p.bus_factor_shape) / p.bus_factor_shape
    parts = [_Part(component, factor, p, rng) for component in p.components]
    stays = _work(plan_duties(days, p.inspection_every_days, rng), parts)
    return tuple(stay for stay in stays if stay.start < local_minute(days.stop))


def _work(duties: list[Duty], parts: list[_Part]) -> list[Stay]:
    """Follow the duties. A repaired bus rejoins the one under way, but a missed inspection is dropped."""
    stays: list[Stay] = []
    ready = worn = 0
    for duty in duties:
        if duty.route is None:
            if ready <= duty.start:
                stays.append(Stay("inspection", duty.start, duty.end))
            continue
        while (start := max(ready, duty.start)) < duty.end - TURNAROUND_MINUTES:
            part = min(parts, key=lambda part: part.due)
            # Two parts can fall due in the same minute; the second waits one, so that no stay is empty.
            failure = start + max(part.due - worn, 1)
            stays.append(Stay("service", start, min(failure, duty.end), route=duty.route))
            worn += stays[-1].end - start
            if failure >= duty.end:
                break
            stays += part.fail(failure)
            ready = stays[-1].end + TURNAROUND_MINUTES
    return stays
