"""A replay reduced to its totals in blocks of time, and the interval of a difference between two."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import stdtrit

from ...models.arrays import Floats, Ints
from ...models.chain import flags
from ...models.estimate import Estimate, known
from ...models.instants import HOUR_US, WEEK_US
from ..arrays import count_holding
from .bays import Played
from .history import History
from .service import STEP_US, count_at

# Few and long, since a backlog can last for months.
_MOST_BLOCKS = 8
_FEWEST_BLOCKS = 4


def block_edges(history: History) -> Ints:
    """The edges of equal blocks of time, each a week or longer."""
    span = history.end_us - history.start_us
    blocks = min(max(span // WEEK_US, 1), _MOST_BLOCKS)
    return history.start_us + np.arange(blocks + 1) * span // blocks


@dataclass(frozen=True, eq=False)
class DownTime:
    """The spans in which vehicles are down."""

    starts: Ints
    ends: Ints

    def at(self, instants: Ints) -> Ints:
        """How many vehicles are down at each instant."""
        return count_holding(*self._sorted, instants)

    @cached_property
    def _sorted(self) -> tuple[Ints, Ints]:
        return np.sort(self.starts), np.sort(self.ends)


@dataclass(frozen=True, eq=False)
class Totals:
    """One replay, by block of time: its `hours` in each state, its hours on the road, and the cost of its orders.

    `crowding` is the mean square of the number down, which is high where many are down together.
    """

    hours: Floats
    service_hours: Floats
    order_costs: Floats
    down: DownTime
    crowding: float

    @classmethod
    def of(cls, history: History, played: Played, more_vehicles: int) -> Self:
        edges, service = block_edges(history), history.service
        is_down = ~flags(history.states, "available")[played.state] & (played.end > played.start)
        down = DownTime(played.start[is_down], played.end[is_down])
        counts = count_at(service.times, down.starts, down.ends)
        running = service.running(counts - more_vehicles)
        return cls(
            _hours_by_block(played, edges, len(history.states)),
            _sums_by_block(service.times, running, edges) * STEP_US / HOUR_US,
            _sums_by_block(played.outage_start, history.outages.cost[played.outage], edges),
            down,
            float(np.mean(counts**2)),
        )


def _sums_by_block(times: Ints, values: Floats | Ints, edges: Ints) -> Floats:
    return np.bincount(_block_of(times, edges), values, len(edges) - 1).astype(float)


def _block_of(times: Ints, edges: Ints) -> Ints:
    return np.searchsorted(edges[1:-1], times, side="right")


def _hours_by_block(played: Played, edges: Ints, states: int) -> Floats:
    """Each stay counts in the block where it starts. Then the few that cross an edge pass on what lies beyond it."""
    blocks, block = len(edges) - 1, _block_of(played.start, edges)
    lasted = np.bincount(block * states + played.state, played.end - played.start, blocks * states)
    rows = np.flatnonzero(played.end > edges[1:][block])
    beyond = (played.end[rows] - edges[:, None]).clip(0) * (played.start[rows] < edges[:, None])
    passed = beyond @ np.eye(states)[played.state[rows]]
    return (lasted.reshape(blocks, states) + passed[:-1] - passed[1:]) / HOUR_US


def total_with_interval(blocks: Floats, least_error: float, doubt: float) -> Estimate:
    """A gain's sum over blocks of time, with the interval of batch means: Student's t on the blocks' spread.

    A backlog makes a block's gain far larger and never far smaller. So where all blocks agree in sign, the
    bound away from zero is taken on the log scale, and the other on that of square roots. Blocks in which nothing
    changed say nothing of the error, and give no bounds.

    Parameters
    ----------
    blocks
        A row for each order in which the history was played. Each row is a history that could have been, so its
        spread is that of one history: the error is taken from the rows' mean variance, not from their mean.
    least_error
        The least standard error, as a share of the gain. It alone counts where the blocks are too few.
    doubt
        The half-width of a further, independent error.
    """
    means, count = blocks.mean(axis=0), blocks.shape[1]
    total = float(means.sum())
    if not (blocks.any() or doubt):
        return Estimate(known(total))
    half = float(stdtrit(_MOST_BLOCKS - 1, 0.975)) * least_error * abs(total)
    if count >= _FEWEST_BLOCKS:
        error = math.sqrt(count * blocks.var(axis=1, ddof=1).mean())
        half = max(half, float(stdtrit(count - 1, 0.975)) * error)
    half = math.hypot(half, doubt)
    lower, upper = total - half, total + half
    if total and (means * total >= 0).all():
        share = half / abs(total)
        near, far = max(1 - share / 2, 0) ** 2, max(math.exp(min(share, 2)), 1 + share)
        lower, upper = sorted((total * near, total * far))
    return Estimate(known(total), known(lower), known(upper))
