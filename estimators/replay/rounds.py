"""The rounds in which a history is played: in its logged order, or shuffled.

One pass through a queue gives the backlogs that those years happened to hold, such as five long jobs in one week.
The mean of several passes, with the same days and the same jobs in other orders, is nearer the long run. Both are
shuffled only among their neighbours in time, so that seasons and trends stay.
"""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Flags, Floats, Ints
from ...models.instants import WEEK_US
from .clock import local_midnights
from .history import History

# A day changes places with the same weekday within this many weeks: fewer than a winter has.
_DAY_WEEKS = 8
# A failure takes over the repair of another within this many weeks.
_REPAIR_WEEKS = 26
# A long history needs fewer rounds than a short one, and has time for fewer.
_MOST_ROUNDS = 10
_OUTAGES_IN_LOGGED_ROUNDS, _OUTAGES_IN_SHUFFLED_ROUNDS = 40_000, 80_000
_FEWEST_SHUFFLED_ROUNDS, _FEWEST_OUTAGES = 3, 100


@dataclass(frozen=True, eq=False)
class Shuffle:
    """Outage `stand_in[i]` happens in place of outage i, and the day from `midnights[d]` on is moved by `shift[d + 1]`.

    The first and the last shift are 0, for the time before and after the whole days. So is that of a `fixed` outage.
    """

    stand_in: Ints
    fixed: Flags
    midnights: Ints
    shift: Ints

    def moved(self, outage: Ints, time: Ints) -> Ints:
        return time + self.shift[np.searchsorted(self.midnights, time, side="right")] * ~self.fixed[outage]


@dataclass(frozen=True, eq=False)
class Round:
    """`draws` has a uniform number for each outage. Replays that share a round differ only by their levers."""

    draws: Floats
    shuffle: Shuffle | None = None


def logged_rounds(history: History, seed: int) -> list[Round]:
    """Rounds that differ only in which failures chance takes out or adds."""
    count = max(_affordable(history, _OUTAGES_IN_LOGGED_ROUNDS), 1)
    return [Round(draws) for draws in _draws(history, count, np.random.default_rng(seed))]


def shuffled_rounds(history: History, on_road: Flags, seed: int) -> list[Round]:
    """Rounds that each have all the logged days and all the logged repairs, once. A very short or long log has none.

    Only failures `on_road` change repairs: planned work keeps its own. An outage that the start or the end of
    the history cuts stays as it is.
    """
    count, weeks = (
        _affordable(history, _OUTAGES_IN_SHUFFLED_ROUNDS),
        (history.end_us - history.start_us) / WEEK_US,
    )
    if count < _FEWEST_SHUFFLED_ROUNDS or weeks < _DAY_WEEKS or len(on_road) < _FEWEST_OUTAGES:
        return []
    outages, rng = history.outages, np.random.default_rng(seed)
    fixed = (outages.source < 0) | outages.open
    failures = np.flatnonzero(on_road & ~fixed)
    week = (outages.start[failures] - history.start_us) // WEEK_US
    midnights = local_midnights(history.zone, history.start_us, history.end_us)
    day = np.arange(len(midnights) - 1)
    rounds = []
    for draws in _draws(history, count, rng):
        stand_in = np.arange(len(fixed))
        stand_in[failures] = failures[_permutation_within(_stretches(week, _REPAIR_WEEKS, rng), rng)]
        new_day = _permutation_within(7 * _stretches(day // 7, _DAY_WEEKS, rng) + day % 7, rng)
        shift = np.pad(midnights[new_day] - midnights[day], 1)
        rounds.append(Round(draws, Shuffle(stand_in, fixed, midnights, shift)))
    return rounds


def _affordable(history: History, outages_in_all: int) -> int:
    return min(outages_in_all // max(len(history.outages.start), 1), _MOST_ROUNDS)


def _draws(history: History, count: int, rng: np.random.Generator) -> Floats:
    """Each outage draws once from each of `count` equal parts of the range, in an order of its own."""
    outages = len(history.outages.start)
    parts = rng.permuted(np.tile(np.arange(count)[:, None], outages), axis=0)
    return (parts + rng.random((count, outages))) / count


def _stretches(week: Ints, weeks: int, rng: np.random.Generator) -> Ints:
    """Number stretches of so many weeks, whose edges fall elsewhere in each round."""
    return (week + rng.integers(weeks)) // weeks


def _permutation_within(group: Ints, rng: np.random.Generator) -> Ints:
    """For each place, a random one of the same group, with none taken twice."""
    chosen = np.empty(len(group), dtype=np.int64)
    chosen[np.argsort(group, kind="stable")] = np.lexsort((rng.random(len(group)), group))
    return chosen
