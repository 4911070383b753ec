"""Counts and hours by vehicle and period, laid out as arrays one state or transition at a time."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...models.arrays import Floats
from ...models.definitions import Edge

MAX_TRANSITIONS = 200
"""Each check looks at this many transitions at most: those into failure states, then the most frequent."""
LEAST_COUNT = 20


def ratio(top: Floats, bottom: Floats) -> Floats:
    """top / bottom, and 0 where bottom is 0."""
    return np.where(bottom > 0, top, 0) / np.where(bottom > 0, bottom, 1)


@dataclass(frozen=True, eq=False)
class Panel:
    """The rows of `cells`. Every array that a method returns is vehicles × periods."""

    vehicles: tuple[str, ...]
    periods: int
    row_cell: NDArray[np.intp]
    row_count: Floats
    row_hours: Floats
    state_rows: dict[str, NDArray[np.intp]]
    edge_rows: dict[Edge, NDArray[np.intp]]
    tested: tuple[Edge, ...]

    @classmethod
    def of(cls, cells: pd.DataFrame, failure_states: Collection[str]) -> "Panel":
        cells = cells.sort_values(["vehicle", "period", "state", "next_state"], ignore_index=True)
        vehicle, vehicles = pd.factorize(cells["vehicle"], sort=True)
        period, periods = pd.factorize(cells["period"], sort=True)
        by_state = cells.groupby("state", observed=True).indices
        moves = cells[cells["next_state"].notna()]
        by_edge = moves.groupby(["state", "next_state"], observed=True)
        edge_rows = {(str(a), str(b)): rows.index.to_numpy() for (a, b), rows in by_edge}
        count = cells["count"].where(cells["next_state"].notna(), 0).to_numpy(float)
        frequent = [edge for edge, rows in edge_rows.items() if count[rows].sum() >= LEAST_COUNT]
        frequent.sort(key=lambda edge: (edge[1] not in failure_states, -count[edge_rows[edge]].sum()))
        return cls(
            vehicles=tuple(map(str, vehicles)),
            periods=len(periods),
            row_cell=vehicle * len(periods) + period,
            row_count=count,
            row_hours=cells["hours"].to_numpy(float),
            state_rows={str(state): np.asarray(rows) for state, rows in by_state.items()},
            edge_rows=edge_rows,
            tested=tuple(frequent[:MAX_TRANSITIONS]),
        )

    def observed(self) -> Floats:
        """Hours in any state."""
        return self._grid(self.row_hours, np.arange(len(self.row_cell)))

    def hours(self, state: str) -> Floats:
        return self._grid(self.row_hours, self.state_rows.get(state))

    def exits(self, state: str) -> Floats:
        return self._grid(self.row_count, self.state_rows.get(state))

    def counts(self, *edges: Edge) -> Floats:
        """How often any of the transitions was made."""
        rows = [self.edge_rows[edge] for edge in edges if edge in self.edge_rows]
        return self._grid(self.row_count, np.concatenate(rows) if rows else None)

    def total(self, edge: Edge) -> float:
        return float(self.row_count[self.edge_rows[edge]].sum()) if edge in self.edge_rows else 0.0

    def rates(self) -> Iterator[tuple[str, Floats, Floats]]:
        """The name, counts and hours at risk of each transition that is tested."""
        for edge in self.tested:
            yield " -> ".join(edge), self.counts(edge), self.hours(edge[0])

    def _grid(self, values: Floats, rows: NDArray[np.intp] | None) -> Floats:
        grid = np.zeros(len(self.vehicles) * self.periods)
        if rows is not None:
            np.add.at(grid, self.row_cell[rows], values[rows])
        return grid.reshape(len(self.vehicles), self.periods)
