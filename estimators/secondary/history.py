"""Failures as sorted arrays. A pair is one component of one vehicle."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...models.arrays import Flags, Floats
from ..arrays import Columns, differs_from_previous, expand_ranges
from .arrays import Integers, cell_codes, divide, narrow, run_lengths

# A vehicle's baseline may change from one period of its operating time to the next. A component's is
# measured on the whole fleet, which can tell finer steps.
PERIOD_HOURS = 720.0
FEWEST_PERIODS, MOST_PERIODS = 4, 24
STEPS_PER_PERIOD = 3


@dataclass(frozen=True)
class Rows(Columns):
    """One entry a failure, sorted by component, vehicle and operating hours. Names are codes from 0.

    Failures that came together are one visit, and `visit_size` is their number.
    """

    component: Integers
    vehicle: Integers
    hours: Floats
    down_hours: Floats
    down_complete: Flags
    cost: Floats
    transition: Integers
    visit: Integers
    visit_size: Integers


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
        return differs_from_previous(self.rows.component, self.rows.vehicle)

    @cached_property
    def pair(self) -> Integers:
        return narrow(np.cumsum(self.first) - 1)

    @cached_property
    def pair_vehicle(self) -> Integers:
        return self.rows.vehicle[self.first].astype(np.intp)

    @cached_property
    def pair_component(self) -> Integers:
        return self.rows.component[self.first].astype(np.intp)

    @cached_property
    def pair_edges(self) -> Integers:
        """Each pair's first row and, last, the number of rows."""
        return np.flatnonzero(np.append(self.first, True))

    @cached_property
    def component_edges(self) -> Integers:
        """The same for each component."""
        return self.pair_edges[np.searchsorted(self.pair_component, np.arange(self.components + 1))]

    def gaps_before(self) -> Floats:
        """Operating hours since the pair's last repair; infinite for its first failure."""
        gaps = self.rows.hours.copy()
        gaps[1:] -= self.rows.hours[:-1]
        gaps[self.pair_edges[:-1]] = np.inf
        return gaps

    def gaps_after(self) -> Floats:
        """Operating hours for which each repair was seen to hold: to the next failure, or the log's end."""
        hours, last = self.rows.hours, self.pair_edges[1:] - 1
        gaps = np.roll(hours, -1)
        gaps -= hours
        gaps[last] = np.maximum(self.vehicle_hours[self.pair_vehicle] - hours[last], 0)
        return gaps

    @cached_property
    def periods(self) -> int:
        typical = np.median(self.vehicle_hours[self.pair_vehicle])
        return int(np.clip(typical // PERIOD_HOURS, FEWEST_PERIODS, MOST_PERIODS))

    @property
    def steps(self) -> int:
        return self.periods * STEPS_PER_PERIOD

    @cached_property
    def step(self) -> Integers:
        return narrow(self.part(self.steps, self.rows.vehicle, self.rows.hours))

    @cached_property
    def component_step(self) -> Integers:
        """Each failure's place in a table by component and step."""
        return narrow(cell_codes(self.rows.component, self.step, self.steps))

    @cached_property
    def vehicle_period(self) -> Integers:
        """Its visit's place in a table by vehicle and period."""
        cell = narrow(cell_codes(self.rows.vehicle, self.step // STEPS_PER_PERIOD, self.periods))
        others, heads = self.shared_visits
        cell[others] = cell[heads]
        return cell

    @cached_property
    def shared_visits(self) -> tuple[Integers, Integers]:
        """The rows that are not the first of their visit, and for each the row that is."""
        rows = np.flatnonzero(self.rows.visit_size > 1)
        # Blocks of time can cut a visit in two.
        rows = rows[np.lexsort((self.rows.vehicle[rows], self.rows.visit[rows]))]
        is_head = differs_from_previous(self.rows.visit[rows], self.rows.vehicle[rows])
        heads = np.repeat(rows[is_head], run_lengths(is_head) - 1)
        return narrow(rows[~is_head]), narrow(heads)

    def highest_in_visit(self, probability: Floats) -> Floats:
        """For each row, the probability that its visit is secondary: the highest of that visit's failures.

        Their sum would count a visit twice where other work, too, repeats that of the visit before.
        """
        (others, heads), highest = self.shared_visits, probability.copy()
        np.maximum.at(highest, heads, probability[others])
        highest[others] = highest[heads]
        return highest

    def by_component(self, values: Floats | Flags | None = None) -> Floats:
        """The sum of `values`, or the number of failures, for each component."""
        edges = self.component_edges
        sums = (edges[1:] - edges[:-1]).astype(np.float64)
        if values is not None:
            sums[sums > 0] = np.add.reduceat(values, edges[:-1][sums > 0], dtype=np.float64)
        return sums

    def of_vehicles(self, chosen: Flags) -> "History":
        pairs = np.flatnonzero(chosen[self.pair_vehicle])
        sizes = self.pair_edges[pairs + 1] - self.pair_edges[pairs]
        rows = self.rows.take(expand_ranges(self.pair_edges[pairs], sizes)[1])
        rows = replace(rows, vehicle=(np.cumsum(chosen) - 1)[rows.vehicle])
        return replace(self, rows=rows, vehicle_hours=self.vehicle_hours[chosen])

    def in_blocks(self, blocks: int) -> "History":
        """The history with each vehicle's time cut into equal blocks, each a vehicle of its own."""
        if blocks == 1:
            return self
        vehicle, length = self.rows.vehicle, self.vehicle_hours / blocks
        block = self.part(blocks, vehicle, self.rows.hours)
        hours = self.rows.hours - block * length[vehicle]
        rows = replace(self.rows, vehicle=cell_codes(vehicle, block, blocks), hours=hours)
        return replace(self, rows=rows, vehicle_hours=np.repeat(length, blocks))

    def part(self, parts: int, vehicle: Integers, hours: Floats) -> Integers:
        """In which of `parts` equal parts of its vehicle's time each of these hours falls."""
        position = divide(hours, self.vehicle_hours[vehicle], 0.0)
        return np.minimum(position * parts, parts - 1).astype(np.int32)
