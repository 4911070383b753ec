"""The depot's days, event by event.

    depot -> service -> depot                      depot -> inspection -> depot
    service -> breakdown -> [queue ->] repair [-> parts -> [queue ->] repair] -> depot

A duty takes the bus that has been parked longest. One without a bus takes the first that becomes free.
"""

import datetime as dt
import heapq
import itertools
import math
import random
from collections import Counter, deque
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .buses import Bus, make_buses
from .history import DOWN_STATES, RETIRED, History
from .settings import DAY, Depot
from .timetable import Duty, day_plan, weather
from .workshop import Job, Workshop

_WARM_UP_DAYS = 120
_TURNAROUND_MINUTES = 10
_COUNT_AT, _INSPECT_AT = 7 * 60 + 30, 10 * 60
_BUSES_PER_PIT = 15
_MEDIAN_TOW_MINUTES, _TOW_SIGMA = 45, 0.45


def simulate(depot: Depot, days: int, seed: int, *, log: bool = True) -> History:
    """Simulate a depot, after a warm-up.

    Parameters
    ----------
    depot
        Its buses, timetable and workshop.
    days
        How many days from `depot.start`.
    seed
        Fixes every draw. Depots that differ in other ways share the weather of a seed.
    log
        False keeps no changes of state, which saves time and memory over decades.
    """
    return _Simulation(depot, days, seed, log).run()


class _Simulation:
    def __init__(self, depot: Depot, days: int, seed: int, log: bool) -> None:
        self.depot, self.days, self.log = depot, days, log
        self.rng = random.Random(seed)
        first_day = depot.start - dt.timedelta(days=_WARM_UP_DAYS)
        self.weather, self.cold = weather(depot, first_day, random.Random(f"weather {seed}")), 1.0
        self.buses, self.workshop = make_buses(depot, self.rng), Workshop(depot, self.rng)
        self.fleet = self.buses[:-1] if depot.turnover else self.buses[:]
        self.parked = deque(self.rng.sample(self.fleet, len(self.fleet)))
        self.running: dict[Duty, Bus] = {}
        self.uncovered: list[Duty] = []
        self.events: list[tuple[int, int, Callable[..., None], tuple[Any, ...]]] = []
        self.order = itertools.count()
        self.now, self.counting = 0, False
        self.minutes: Counter[str] = Counter()
        self.changes: list[tuple[int, int, str, str | None, bool, float]] = []
        self.down: list[int] = []

    def run(self) -> History:
        plans = [day_plan(self.depot.peak, weekend=weekend) for weekend in (False, True)]
        for day in range(-_WARM_UP_DAYS, self.days):
            weekend = (self.depot.start.weekday() + day) % 7 >= 5
            self.begin_day(day, weekend)
            for minute, duty in plans[weekend]:
                self.advance(day * DAY + minute)
                if minute == duty.start:
                    self.uncovered.append(duty)
                    self.dispatch()
                else:
                    self.pull_in(duty)
            self.advance((day + 1) * DAY - 1)
        for bus in self.fleet:
            self.minutes[bus.state] += self.days * DAY - bus.since
        return self.history()

    def at(self, time: int, action: Callable[..., None], *arguments: Any) -> None:
        heapq.heappush(self.events, (time, next(self.order), action, arguments))

    def advance(self, time: int) -> None:
        while self.events and self.events[0][0] <= time:
            self.now, _, action, arguments = heapq.heappop(self.events)
            action(*arguments)
        self.now = time

    def enter(self, bus: Bus, state: str, component: int | None = None, secondary: bool = False) -> None:
        if self.counting:
            self.minutes[bus.state] += self.now - bus.since
            if self.log:
                name = None if component is None else self.depot.components[component].name
                self.changes.append((self.now, bus.index, state, name, secondary, bus.km))
        bus.state, bus.since = state, self.now

    def begin_day(self, day: int, weekend: bool) -> None:
        self.now, self.cold = day * DAY, next(self.weather)
        if day == 0:
            self.begin_counting()
        if self.depot.turnover:
            self.turn_over(day)
        self.workshop.call_roll()
        self.at(self.now + self.workshop.opens, self.fill_bays)
        if not weekend:
            self.at(self.now + _INSPECT_AT, self.inspect)
        if day >= 0:
            self.at(self.now + _COUNT_AT, self.count_down)

    def begin_counting(self) -> None:
        self.counting = True
        for bus in self.buses:
            bus.reset_distance()
        for bus in self.fleet:
            bus.since = 0
            self.enter(bus, bus.state, bus.failed_component if bus.state == "repair" else None)

    def turn_over(self, day: int) -> None:
        old, new = self.buses[0], self.buses[-1]
        if day == self.days // 4:
            self.fleet.append(new)
            new.since = self.now
            self.park(new)
        if day >= self.days - self.days // 3 and old in self.parked:
            self.parked.remove(old)
            self.fleet.remove(old)
            self.enter(old, RETIRED)

    def count_down(self) -> None:
        self.down.append(sum(bus.state in DOWN_STATES for bus in self.fleet))

    def dispatch(self) -> None:
        while self.uncovered and self.parked:
            duty = self.uncovered.pop(0)
            left = duty.end - self.now % DAY
            if left <= 0:
                continue
            bus = self.running[duty] = self.parked.popleft()
            self.enter(bus, "service")
            km = min(bus.fair_km_to_primary / self.cold, bus.secondary_due_km - bus.km)
            if km < left * duty.km_per_minute:
                self.at(
                    self.now + min(max(math.ceil(km / duty.km_per_minute), 1), left), self.break_down, duty
                )

    def leave_road(self, duty: Duty) -> Bus:
        bus = self.running.pop(duty)
        km = (self.now - bus.since) * duty.km_per_minute
        bus.km += km
        bus.fair_km_to_primary -= km * self.cold
        return bus

    def pull_in(self, duty: Duty) -> None:
        if duty in self.running:
            self.park(self.leave_road(duty))
        elif duty in self.uncovered:
            self.uncovered.remove(duty)

    def park(self, bus: Bus) -> None:
        self.enter(bus, "depot")
        if self.parked:
            self.parked.append(bus)
        else:
            self.at(self.now + _TURNAROUND_MINUTES, self.stand_ready, bus)

    def stand_ready(self, bus: Bus) -> None:
        self.parked.append(bus)
        self.dispatch()

    def break_down(self, duty: Duty) -> None:
        bus = self.leave_road(duty)
        secondary = bus.fail(self.rng)
        self.enter(bus, "breakdown", bus.failed_component, secondary)
        tow = math.ceil(_MEDIAN_TOW_MINUTES * self.rng.lognormvariate(0, _TOW_SIGMA))
        self.at(self.now + tow, self.arrive, self.workshop.new_job(bus), self.workshop.queue)
        self.uncovered.append(duty)
        self.dispatch()

    def arrive(self, job: Job, queue: list[Job]) -> None:
        queue.append(job)
        self.fill_bays()
        if job.bus.state != "repair":
            self.enter(job.bus, "queue")

    def fill_bays(self) -> None:
        while job := self.workshop.take(self.now):
            self.enter(job.bus, "repair", job.bus.failed_component)
            self.at(self.workshop.finish(self.now, job.visits.pop(0)), self.leave_bay, job)

    def leave_bay(self, job: Job) -> None:
        self.workshop.busy -= 1
        if job.visits:
            self.enter(job.bus, "parts")
            self.at(self.workshop.delivery(self.now), self.arrive, job, self.workshop.with_parts)
        else:
            job.bus.repair(self.depot, self.rng)
            self.park(job.bus)
        self.fill_bays()

    def inspect(self) -> None:
        due = [bus for bus in self.parked if bus.km >= bus.inspection_due_km]
        for bus in due[: math.ceil(self.depot.buses / _BUSES_PER_PIT)]:
            self.parked.remove(bus)
            self.enter(bus, "inspection")
            bus.inspection_due_km = bus.km + self.depot.inspection_km
            self.at(self.now + self.rng.randint(120, 210), self.park, bus)

    def history(self) -> History:
        changes = pd.DataFrame(self.changes, columns=["time", "bus", "state", "component", "secondary", "km"])
        # Stays of no length are dropped.
        changes = changes.drop_duplicates(["time", "bus"], keep="last", ignore_index=True)
        changes["time"] = np.datetime64(self.depot.start, "us") + changes["time"].to_numpy("timedelta64[m]")
        buses = pd.DataFrame(
            [
                (
                    bus.index,
                    bus.type.name,
                    self.depot.start.year - bus.age_years,
                    bus.km,
                    1e4 * sum(bus.rates),
                )
                for bus in self.buses
            ],
            columns=["bus", "type", "built", "km", "failures_per_10000_km"],
        )
        hours = {state: minutes / 60 for state, minutes in sorted(self.minutes.items())}
        return History(self.depot, self.days, changes, buses, hours, np.array(self.down))
