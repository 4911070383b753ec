"""Random walks of many vehicles through a model, a block of stays at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats
from .chain import limit_figures
from .errors import InputError
from .longrun import quoted
from .semi_markov import SemiMarkovModel
from .transient import timeless_states

Indices: TypeAlias = NDArray[np.intp]

MAX_STAYS = 50_000_000
_BLOCK_STAYS = 1_000_000


@dataclass(frozen=True, eq=False)
class Block:
    """The next stays of some vehicles, as arrays [vehicle, stay]. An absorbing stay ends at infinity."""

    vehicles: Indices
    state: Indices
    start: Floats
    end: Floats


class Walker:
    """A model's transitions as flat tables, from which one search picks each vehicle's next move."""

    def __init__(self, model: SemiMarkovModel) -> None:
        if stuck := timeless_states(model):
            raise InputError(
                f"Model '{model.name}': time never passes in {quoted(stuck)}. Give one a mean above 0."
            )
        index = {name: i for i, name in enumerate(model.states)}
        self.start = index[model.initial]
        self.moves, bounds, sources, targets = [], [], [], []
        for name, i in index.items():
            row = [t for t in model.transitions if t.source == name and t.probability > 0]
            self.moves += row or [None]
            # State i owns [2i, 2i + 1.5), so that no rounding carries a draw into another state's row.
            bounds += [*(2 * i + np.cumsum([t.probability for t in row[:-1]])), 2 * i + 1.5]
            targets += [index[t.target] for t in row] or [i]
            sources += [i] * max(len(row), 1)
        self.bounds, self.sources, self.targets = np.array(bounds), np.array(sources), np.array(targets)
        visits = limit_figures(model.chain(), model.states, model.initial).visits_per_hour
        self.stays_per_hour = float(np.nan_to_num(visits.sum()))

    def walk(self, rng: np.random.Generator, vehicles: int, hours: float) -> Iterator[Block]:
        """Blocks of stays from the initial state, until every vehicle has passed `hours`."""
        expected = self.stays_per_hour * hours
        if vehicles * (expected + 1) > MAX_STAYS:
            raise _too_many(f"about {vehicles * (expected + 1):.3g}")
        active = np.arange(vehicles)
        state, now = np.full(len(active), self.start), np.zeros(len(active))
        steps, made = int(1.05 * expected) + 8, 0
        while len(active):
            steps = max(1, min(steps, _BLOCK_STAYS // len(active)))
            moves = self._moves(rng, state, steps)
            times = np.cumsum(np.column_stack([now, self._durations(rng, moves)]), axis=1)
            made += np.count_nonzero(times[:, :-1] < hours)
            if made > MAX_STAYS:
                raise _too_many(f"more than {MAX_STAYS:,}")
            yield Block(active, self.sources[moves], times[:, :-1], times[:, 1:])
            going = times[:, -1] < hours
            active, state, now = active[going], self.targets[moves[going, -1]], times[going, -1]
            steps *= 2

    def _moves(self, rng: np.random.Generator, state: Indices, steps: int) -> Indices:
        draws = rng.random((steps, len(state)))
        moves = np.empty(draws.shape, dtype=np.intp)
        for step, draw in enumerate(draws):
            moves[step] = self.bounds.searchsorted(2 * state + draw, side="right")
            state = self.targets[moves[step]]
        return moves.T

    def _durations(self, rng: np.random.Generator, moves: Indices) -> Floats:
        flat = moves.ravel()
        counts = np.bincount(flat, minlength=len(self.moves))
        drawn = [
            move.distribution.sample(rng, count, move.mean_hours) if move else np.full(count, np.inf)
            for move, count in zip(self.moves, counts.tolist(), strict=True)
            if count
        ]
        durations = np.empty(len(flat))
        durations[np.argsort(flat, kind="stable")] = np.concatenate(drawn)
        return durations.reshape(moves.shape)


def check_count(name: str, value: int, least: int, most: float) -> None:
    """Refuse an argument that is no whole number in its range."""
    if not isinstance(value, int | np.integer) or not least <= value <= most:
        upper = "up" if most == np.inf else f"to {most:,}"
        raise InputError(f"{name}: should be a whole number from {least} {upper}, not {value}.")


def _too_many(count: str) -> InputError:
    return InputError(
        f"The simulation would make {count} rows; the limit is {MAX_STAYS:,}. Ask for fewer vehicles or days."
    )
