"""Each unit's counts and hours as arrays, checked and in an order that the rows' order cannot move."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ...models.arrays import Flags, Floats
from ...models.definitions import State
from ...models.errors import refuse, suggest

_LABELS = ["unit", "state", "next_state"]
_SUMS = ["count", "hours", "hours_squared"]


@dataclass(frozen=True, eq=False)
class Totals:
    """Sums by unit. The K transitions seen are in the order of (`source`, `target`), as indices of states."""

    source: NDArray[np.intp]
    target: NDArray[np.intp]
    counts: csr_array  # K × units
    completed_hours: csr_array  # K × units
    state_hours: csr_array  # states × units, censored hours too
    squares: Floats  # K: Σ hours² of completed stays
    order_costs: csr_array  # states × units
    has_orders: Flags  # the states with any order that gives its cost

    @classmethod
    def of(
        cls, totals: pd.DataFrame, states: Mapping[str, State], units: Sequence[str] | None = None
    ) -> "Totals":
        """Read a frame. `units` fixes the columns, so that two frames can be resampled in step."""
        _check(totals, states)
        names = list(states)
        units = units_of(totals) if units is None else units
        unit = _places(totals["unit"], units)
        state, following = _places(totals["state"], names), _places(totals["next_state"], names)
        count, hours, squares = (_numbers(totals[column]) for column in _SUMS)
        costs = _numbers(totals["order_cost"]) if "order_cost" in totals else np.full(len(totals), np.nan)
        order = np.lexsort((squares, hours, unit, following, state))
        exits = order[((following >= 0) & (count > 0))[order]]
        edges, edge = np.unique(state[exits] * len(names) + following[exits], return_inverse=True)

        def by_state(values: Floats) -> csr_array:
            return csr_array((values[order], (state[order], unit[order])), shape=(len(names), len(units)))

        def by_edge(values: Floats) -> csr_array:
            return csr_array((values[exits], (edge, unit[exits])), shape=(len(edges), len(units)))

        return cls(
            source=edges // len(names),
            target=edges % len(names),
            counts=by_edge(count),
            completed_hours=by_edge(hours),
            state_hours=by_state(hours),
            squares=np.bincount(edge, squares[exits], len(edges)).astype(float),
            order_costs=by_state(np.nan_to_num(costs)),
            has_orders=np.bincount(state[~np.isnan(costs)], minlength=len(names)) > 0,
        )

    @cached_property
    def count(self) -> Floats:
        """How often each transition was seen."""
        return self.counts.sum(axis=1)

    @cached_property
    def hours(self) -> Floats:
        """The hours observed in each state."""
        return self.state_hours.sum(axis=1)

    @cached_property
    def leaving(self) -> csr_array:
        """states × K, with a 1 where the transition leaves the state: it sums transitions by source."""
        size, states = len(self.source), len(self.hours)
        firsts = np.searchsorted(self.source, np.arange(states + 1))
        return csr_array((np.ones(size), np.arange(size), firsts), shape=(states, size))


def units_of(*frames: pd.DataFrame) -> list[str]:
    """The units of all the frames, as sorted text."""
    return sorted({unit for frame in frames for unit in _names(frame["unit"])})


def _names(column: pd.Series) -> set[str]:
    return {str(name) for name in column.dropna().unique()}


def _places(column: pd.Series, known: Sequence[str]) -> NDArray[np.intp]:
    """Each row's index in `known`, as text; -1 where it is null."""
    codes, names = pd.factorize(column)
    index = {name: number for number, name in enumerate(known)}
    return np.array([*(index[str(name)] for name in names), -1])[codes]


def _numbers(column: pd.Series) -> Floats:
    return column.to_numpy(float, na_value=np.nan)


def _check(totals: pd.DataFrame, states: Mapping[str, State]) -> None:
    refuse("states", [] if states else ["is empty. Declare the states."])
    needed = [*_LABELS, *_SUMS]
    refuse("totals", [f"has no column '{c}'. Make it with tally()." for c in needed if c not in totals])
    problems = [f"'{c}' has empty values. Drop those rows." for c in ("unit", "state") if totals[c].hasnans]
    for column in _SUMS:
        values = _numbers(totals[column])
        if not (np.isfinite(values) & (values >= 0)).all():
            problems.append(f"'{column}' has negative, empty or infinite values. Drop those rows.")
    unknown = sorted((_names(totals["state"]) | _names(totals["next_state"])) - set(states))
    refuse("totals", problems + [f"unknown state '{name}'. {suggest(name, states)}" for name in unknown])
