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
# A larger table is sparse. A small one is not, as each operation on a sparse array has a high fixed cost.
_MOST_DENSE_CELLS = 20_000

Table = Floats | csr_array


@dataclass(frozen=True, eq=False)
class Totals:
    """Sums by unit. The K transitions seen are in the order of (`source`, `target`), as indices of states."""

    source: NDArray[np.intp]
    target: NDArray[np.intp]
    counts: Table  # K × units
    completed_hours: Table  # K × units
    state_hours: Table  # states × units, censored hours too
    squares: Floats  # K: Σ hours² of completed stays
    order_costs: Table  # states × units
    has_orders: Flags  # the states with any order that gives its cost

    @classmethod
    def of(
        cls, totals: pd.DataFrame, states: Mapping[str, State], units: Sequence[str] | None = None
    ) -> "Totals":
        """Read a frame. `units` fixes the columns, so that two frames can be resampled in step."""
        columns = _Columns.of(totals, states)
        names = list(states)
        units = sorted(set(columns.unit.names)) if units is None else units
        unit, state, following = (
            columns.unit.among(units),
            columns.state.among(names),
            columns.following.among(names),
        )
        count, hours, squares, costs = columns.sums
        order = np.lexsort((squares, hours, unit, following, state))
        exits = order[((following >= 0) & (count > 0))[order]]
        edges, edge = np.unique(state[exits] * len(names) + following[exits], return_inverse=True)

        def by_state(values: Floats) -> Table:
            return _table(values[order], state[order], unit[order], (len(names), len(units)))

        def by_edge(values: Floats) -> Table:
            return _table(values[exits], edge, unit[exits], (len(edges), len(units)))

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


def _table(values: Floats, row: NDArray[np.intp], column: NDArray[np.intp], shape: tuple[int, int]) -> Table:
    """The values added up in their cells."""
    cells = shape[0] * shape[1]
    if cells > _MOST_DENSE_CELLS:
        return csr_array((values, (row, column)), shape=shape)
    return np.bincount(row * shape[1] + column, values, cells).astype(float).reshape(shape)


def units_of(*frames: pd.DataFrame) -> list[str]:
    """The units of all the frames, as sorted text."""
    return sorted({unit for frame in frames for unit in _Labels.of(frame["unit"]).names})


@dataclass(frozen=True, eq=False)
class _Labels:
    """A column's distinct values as text, and each row's index among them; -1 where it is null."""

    names: list[str]
    codes: NDArray[np.intp]

    @classmethod
    def of(cls, column: pd.Series) -> "_Labels":
        if isinstance(
            cells := column.array, pd.Categorical
        ):  # its codes are far quicker to read than its text
            is_used = (
                np.bincount(cells.codes.astype(np.intp) + 1, minlength=len(cells.categories) + 1)[1:] > 0
            )
            names = cells.categories.to_numpy()[is_used]
            codes = np.append(np.cumsum(is_used) - 1, -1)[cells.codes]
        else:
            codes, names = pd.factorize(column.to_numpy())
        return cls([str(name) for name in names], codes)

    def among(self, known: Sequence[str]) -> NDArray[np.intp]:
        """Each row's index in `known`, or -1."""
        index = {name: number for number, name in enumerate(known)}
        return np.array([*(index.get(name, -1) for name in self.names), -1])[self.codes]


@dataclass(frozen=True, eq=False)
class _Columns:
    """A frame of totals as checked arrays. Each column is taken from pandas once, as hundreds of groups may come."""

    unit: _Labels
    state: _Labels
    following: _Labels
    sums: list[Floats]  # those of _SUMS, and the orders' cost

    @classmethod
    def of(cls, totals: pd.DataFrame, states: Mapping[str, State]) -> "_Columns":
        refuse("states", [] if states else ["is empty. Declare the states."])
        needed = [*_LABELS, *_SUMS]
        refuse("totals", [f"has no column '{c}'. Make it with tally()." for c in needed if c not in totals])
        unit, state, following = (_Labels.of(totals[column]) for column in _LABELS)
        sums = [totals[column].to_numpy(float, na_value=np.nan) for column in _SUMS]
        problems = [
            f"'{column}' has empty values. Drop those rows."
            for column, labels in (("unit", unit), ("state", state))
            if (labels.codes < 0).any()
        ]
        problems += [
            f"'{column}' has negative, empty or infinite values. Drop those rows."
            for column, values in zip(_SUMS, sums, strict=True)
            if not (np.isfinite(values) & (values >= 0)).all()
        ]
        unknown = sorted({*state.names, *following.names} - set(states))
        refuse("totals", problems + [f"unknown state '{name}'. {suggest(name, states)}" for name in unknown])
        has_costs = "order_cost" in totals
        costs = totals["order_cost"].to_numpy(float, na_value=np.nan) if has_costs else sums[0] * np.nan
        return cls(unit, state, following, [*sums, costs])
