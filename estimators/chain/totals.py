"""Each unit's counts and hours as sparse arrays, checked and in an order that the rows' order cannot move."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ...models.definitions import State
from ...models.elimination import Flags, Floats
from ...models.errors import refuse, suggest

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
    def of(cls, totals: pd.DataFrame, states: Mapping[str, State], units: pd.Index | None = None) -> "Totals":
        """Read a frame. `units` fixes the columns, so that two frames can be resampled in step."""
        _check(totals, states)
        names = pd.Index(list(states))
        units = units_of(totals) if units is None else units
        unit = units.get_indexer(pd.Index(totals["unit"].astype(str)))
        state, following = (names.get_indexer(pd.Index(totals[c])) for c in ("state", "next_state"))
        count, hours, squares = (totals[c].to_numpy(float) for c in _SUMS)
        costs = (
            totals["order_cost"].to_numpy(float, na_value=np.nan)
            if "order_cost" in totals
            else hours * np.nan
        )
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
            has_orders=np.isin(np.arange(len(names)), state[~np.isnan(costs)]),
        )

    @property
    def count(self) -> Floats:
        """How often each transition was seen."""
        return self.counts.sum(axis=1)

    @property
    def hours(self) -> Floats:
        """The hours observed in each state."""
        return self.state_hours.sum(axis=1)

    @property
    def leaving(self) -> csr_array:
        """states × K, with a 1 where the transition leaves the state: it sums transitions by source."""
        size = len(self.source)
        return csr_array((np.ones(size), (self.source, np.arange(size))), shape=(len(self.hours), size))


def units_of(*frames: pd.DataFrame) -> pd.Index:
    """The units of all the frames, as sorted text."""
    return pd.Index(sorted({unit for frame in frames for unit in frame["unit"].astype(str).unique()}))


def _check(totals: pd.DataFrame, states: Mapping[str, State]) -> None:
    refuse("states", [] if states else ["is empty. Declare the states."])
    columns = ["unit", "state", "next_state", *_SUMS]
    refuse("totals", [f"has no column '{c}'. Make it with tally()." for c in columns if c not in totals])
    problems = [f"'{c}' has empty values. Drop those rows." for c in ("unit", "state") if totals[c].hasnans]
    for column in _SUMS:
        values = totals[column].to_numpy(float, na_value=np.nan)
        if not (np.isfinite(values) & (values >= 0)).all():
            problems.append(f"'{column}' has negative, empty or infinite values. Drop those rows.")
    seen = {*totals["state"].dropna().unique(), *totals["next_state"].dropna().unique()}
    problems += [
        f"unknown state '{name}'. {suggest(name, states)}" for name in sorted(map(str, seen - set(states)))
    ]
    refuse("totals", problems)
