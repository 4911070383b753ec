"""Failures as sorted arrays. A pair is one component of one vehicle."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...models.elimination import Flags, Floats

Integers = NDArray[np.intp]

# A vehicle's baseline may change from one period of its operating time to the next. A component's is
# measured on the whole fleet, which can tell finer steps.
PERIOD_HOURS = 720.0
FEWEST_PERIODS, MOST_PERIODS = 4, 24
STEPS_PER_PERIOD = 3


@dataclass(frozen=True)
class Rows:
    """One entry a failure, sorted by component, vehicle and operating hours. Names are codes from 0."""

    component: Integers
    vehicle: Integers
    hours: Floats
    down_hours: Floats
    down_complete: Flags
    cost: Floats
    transition: Integers
    episode_part: Floats
    episode: Integers

    def take(self, index: Integers) -> "Rows":
        return Rows(*(getattr(self, field.name)[index] for field in fields(self)))


@dataclass(frozen=True)
class History:
    """A fleet's failures, and the operating hours of each vehicle, whether it failed or not."""

    rows: Rows
    vehicle_hours: Floats
    components: int
    transitions: int

    def __len__(self) -> int:
        return len(self.rows.hours)

    @cached_property
    def first(self) -> Flags:
        """Whether each failure is the first of its pair, and so follows no known repair."""
        return starts_run(self.rows.component * len(self.vehicle_hours) + self.rows.vehicle)

    @cached_property
    def pair(self) -> Integers:
        return np.cumsum(self.first) - 1

    @cached_property
    def pair_vehicle(self) -> Integers:
        return self.rows.vehicle[self.first]

    @cached_property
    def pair_component(self) -> Integers:
        return self.rows.component[self.first]

    @cached_property
    def gap_before(self) -> Floats:
        """Operating hours since the pair's last repair; infinite for its first failure."""
        return np.where(self.first, np.inf, np.diff(self.rows.hours, prepend=0.0))

    @cached_property
    def gap_after(self) -> Floats:
        """Operating hours for which each repair was seen to hold: to the next failure, or the log's end."""
        following = np.roll(self.gap_before, -1)
        remaining = np.maximum(self.vehicle_hours[self.rows.vehicle] - self.rows.hours, 0)
        return np.where(np.isinf(following), remaining, following)

    @cached_property
    def periods(self) -> int:
        typical = np.median(self.vehicle_hours[self.pair_vehicle])
        return int(np.clip(typical // PERIOD_HOURS, FEWEST_PERIODS, MOST_PERIODS))

    @cached_property
    def period(self) -> Integers:
        return self.step // STEPS_PER_PERIOD

    @cached_property
    def step(self) -> Integers:
        return self.part(self.periods * STEPS_PER_PERIOD)

    @cached_property
    def visits(self) -> tuple[Integers, Integers]:
        """One row of each visit, and each row's visit. Failures that came together are one visit."""
        if (self.rows.episode_part == 1).all():
            return np.arange(len(self)), np.arange(len(self))
        keys = self.rows.episode * len(self.vehicle_hours) + self.rows.vehicle
        _, heads, visit = np.unique(keys, return_index=True, return_inverse=True)
        return heads, visit

    def highest_in_visit(self, probability: Floats) -> Floats:
        """For each row, the probability that its visit is secondary: the highest of that visit's failures.

        Their sum would count a visit twice where other work, too, repeats that of the visit before.
        """
        heads, visit = self.visits
        highest = np.zeros(len(heads))
        np.maximum.at(highest, visit, probability)
        return highest[visit]

    def by_component(self, values: Floats | Flags | None = None) -> Floats:
        """The sum of `values`, or the number of failures, for each component."""
        return sum_by(self.rows.component, values, self.components)

    def of_vehicles(self, chosen: Flags) -> "History":
        rows = self.rows.take(np.flatnonzero(chosen[self.rows.vehicle]))
        rows = replace(rows, vehicle=(np.cumsum(chosen) - 1)[rows.vehicle])
        return replace(self, rows=rows, vehicle_hours=self.vehicle_hours[chosen])

    def in_blocks(self, blocks: int) -> "History":
        """The history with each vehicle's time cut into equal blocks, each a vehicle of its own."""
        if blocks == 1:
            return self
        block, length = self.part(blocks), self.vehicle_hours / blocks
        hours = self.rows.hours - block * length[self.rows.vehicle]
        rows = replace(self.rows, vehicle=self.rows.vehicle * blocks + block, hours=hours)
        return replace(self, rows=rows, vehicle_hours=np.repeat(length, blocks))

    def part(self, parts: int, rows: Integers | slice = slice(None), later: Floats | float = 0.0) -> Integers:
        """In which of `parts` equal parts of its vehicle's time each failure, or a time `later`, falls."""
        position = divide(self.rows.hours[rows] + later, self.vehicle_hours[self.rows.vehicle[rows]], 0.0)
        return np.minimum(position * parts, parts - 1).astype(np.intp)


def starts_run(keys: Integers | Floats) -> Flags:
    """Whether each key differs from the one before it."""
    return np.diff(keys, prepend=keys[:1] - 1) != 0


def sum_by(codes: Integers, values: Floats | Flags | None, size: int = 0) -> Floats:
    return np.bincount(codes, values, size).astype(np.float64, copy=False)


def divide(numerator: Floats, denominator: Floats, otherwise: float = np.nan) -> Floats:
    """The quotient where the denominator is positive, and `otherwise` elsewhere."""
    return np.divide(numerator, denominator, out=np.full(numerator.shape, otherwise), where=denominator > 0)
