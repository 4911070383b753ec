"""A replay reduced to its totals in blocks of time, and the interval of a difference between two."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import stdtrit

from ...models.chain import flags
from ...models.elimination import Floats
from ...models.estimate import Estimate, known
from .bays import Played
from .clock import HOUR_US, WEEK_US, Ints
from .history import History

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
    """The spans in which vehicles are down, as their starts and their ends, each sorted."""

    starts: Ints
    ends: Ints

    @classmethod
    def of(cls, history: History, state: Ints, start: Ints, end: Ints) -> Self:
        down = ~flags(history.states, "available")[state] & (end > start)
        return cls(np.sort(start[down]), np.sort(end[down]))

    def at(self, instants: Ints) -> Ints:
        """How many vehicles are down at each instant."""
        return np.searchsorted(self.starts, instants, "right") - np.searchsorted(self.ends, instants, "right")


@dataclass(frozen=True, eq=False)
class Totals:
    """One replay: its `hours` by block of time and by state, and the cost of its work orders by block.

    `down_counts` are the vehicles down at each of the service's times.
    """

    hours: Floats
    order_costs: Floats
    down: DownTime
    down_counts: Ints

    @classmethod
    def of(cls, history: History, played: Played) -> Self:
        edges, states = block_edges(history), len(history.states)
        so_far = [
            np.bincount(played.state, np.clip(edge, played.start, played.end) - played.start, states)
            for edge in edges[1:]
        ]
        block = np.searchsorted(edges[1:-1], played.outage_start, side="right")
        down = DownTime.of(history, played.state, played.start, played.end)
        return cls(
            np.diff(so_far, axis=0, prepend=0) / HOUR_US,
            np.bincount(block, history.outages.cost[played.outage], len(so_far)).astype(float),
            down,
            down.at(history.service.times),
        )


def total_with_interval(blocks: Floats, outages: int, doubt: float) -> Estimate:
    """The sum over blocks of time, with the interval of batch means: Student's t on the blocks' spread.

    A backlog makes a block's gain far larger and never far smaller. So where all blocks agree in sign, the
    bound away from zero is taken on the log scale. `doubt` is the half-width of a further, independent error.
    Blocks that happen to agree must not give a narrower interval than a Poisson count of the `outages` has.
    Blocks in which nothing changed say nothing of the error, and give no bounds.
    """
    total, count = float(blocks.sum()), len(blocks)
    if count < _FEWEST_BLOCKS or not (blocks.any() or doubt):
        return Estimate(known(total))
    error = max(float(blocks.std(ddof=1)) * math.sqrt(count), abs(total) / math.sqrt(max(outages, 1)))
    half = math.hypot(float(stdtrit(count - 1, 0.975)) * error, doubt)
    lower, upper = total - half, total + half
    if total and (blocks * total >= 0).all():
        far = total * math.exp(min(half / abs(total), 2))
        lower, upper = (max(lower, 0), far) if total > 0 else (far, min(upper, 0))
    return Estimate(known(total), known(lower), known(upper))
