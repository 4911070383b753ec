"""The simulated workshop: its hours, and which job a free bay takes. It is not first come, first served."""

import random
from dataclasses import dataclass

from .buses import Bus
from .settings import DAY, Depot

_WORK_SHAPE = 1.5
_SHORTEST_WORK_MINUTES = 15
_SHARE_BEFORE_PARTS = 0.3
_GUESS_SIGMA = 0.5


@dataclass(eq=False, slots=True)
class Job:
    """`visits` holds the minutes of work in each visit to a bay that is still to come."""

    bus: Bus
    visits: list[int]
    guessed_minutes: float


class Workshop:
    """The bays and the jobs that wait for them."""

    def __init__(self, depot: Depot, rng: random.Random) -> None:
        self.depot, self.rng = depot, rng
        self.opens, self.closes = (round(60 * hour) for hour in depot.shift)
        self.first_weekday = depot.start.weekday()
        self.staffed, self.busy = depot.bays, 0
        self.queue: list[Job] = []
        self.with_parts: list[Job] = []

    def new_job(self, bus: Bus) -> Job:
        mean = 60 * self.depot.labour * self.depot.components[bus.failed_component].mean_work_hours
        work = self.rng.gammavariate(_WORK_SHAPE, mean / _WORK_SHAPE)
        shares = (
            (_SHARE_BEFORE_PARTS, 1 - _SHARE_BEFORE_PARTS) if self.rng.random() < self.depot.parts else (1,)
        )
        visits = [max(round(share * work), _SHORTEST_WORK_MINUTES) for share in shares]
        return Job(bus, visits, work * self.rng.lognormvariate(0, _GUESS_SIGMA))

    def call_roll(self) -> None:
        """Count the bays that have a mechanic today."""
        self.staffed = sum(self.rng.random() >= self.depot.absence for _ in range(self.depot.bays))

    def take(self, now: int) -> Job | None:
        """Put the next job in a bay, if there are both and the workshop is open."""
        if self.busy >= self.staffed or not (self.queue or self.with_parts):
            return None
        if not (self.works_on(now // DAY) and self.opens <= now % DAY < self.closes):
            return None
        self.busy += 1
        if self.with_parts:
            return self.with_parts.pop(0)
        short = self.rng.random() < self.depot.short_first
        job = min(self.queue, key=lambda job: job.guessed_minutes) if short else self.queue[0]
        self.queue.remove(job)
        return job

    def works_on(self, day: int) -> bool:
        return (self.first_weekday + day) % 7 in self.depot.workdays

    def finish(self, now: int, work: int) -> int:
        """When work begun now is done. The bus keeps its bay while the workshop is shut."""
        day, minute = divmod(now, DAY)
        while not self.works_on(day) or minute + work > self.closes:
            work -= (self.closes - minute) * self.works_on(day)
            day, minute = day + 1, self.opens
        return day * DAY + minute + work

    def delivery(self, now: int) -> int:
        """When parts ordered now come: by the van at 11:00 from Monday to Friday."""
        day = now // DAY + 1 + int(self.rng.expovariate(1 / self.depot.mean_parts_days))
        while (self.first_weekday + day) % 7 >= 5:
            day += 1
        return day * DAY + 11 * 60
