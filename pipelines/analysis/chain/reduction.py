"""Reduce the stays in a span of time to the small frames that the estimators read."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ....estimators.chain import MIN_VEHICLES, TIME_BLOCKS
from ...instants import EARLIEST_US, LATEST_US
from ...warehouse.connection import Connection, look_up, run_sql

_SLOT_US = 900_000_000
_STATE_COLUMNS = {"state_id": "state", "next_id": "next_state", "previous_id": "previous_state"}


class Reducer:
    """The stays from `from_us` up to `until_us`. A connection serves one Reducer at a time."""

    def __init__(self, con: Connection, from_us: int, until_us: int) -> None:
        self.con, self.from_us, self.until_us = con, from_us, until_us
        self.states = [
            name for (name,) in con.execute("SELECT state FROM store.states ORDER BY state_id").fetchall()
        ]
        run_sql(con, "analysis/chain/within", from_us=from_us, until_us=until_us)
        # Numbers follow the order of loading, and names do not: so all that is resampled is ordered by name.
        listed = con.execute(
            """
            SELECT vehicle_id, vehicle FROM store.vehicles
            WHERE vehicle_id IN (SELECT vehicle_id FROM store.observed_periods WHERE start_us < ? AND limit_us > ?)
            ORDER BY vehicle""",
            [until_us, from_us],
        )
        self.vehicles: dict[int, str] = dict(listed.fetchall())

    def totals(self) -> pd.DataFrame:
        """With vehicles as the units."""
        frame = self._frame("analysis/chain/totals")
        return _in_order(frame.assign(unit=frame.pop("vehicle_id").map(self.vehicles)), "unit")

    def totals_by_time(self) -> pd.DataFrame:
        """With blocks of time as the units."""
        return self.sets_by_time([list(self.vehicles.values())]).drop(columns="unit_id")

    def sets_by_time(self, sets: Sequence[Sequence[str]]) -> pd.DataFrame:
        """The same for each of several sets of vehicles, whose index is `unit_id`."""
        index = {name: number for number, names in enumerate(sets) for name in names}
        chosen = {number: index[name] for number, name in self.vehicles.items() if name in index}
        frame = self.in_blocks(self.even_edges(TIME_BLOCKS), chosen, split=False)
        return frame.assign(unit=frame.pop("block").map("block {:02}".format))

    def resampled(self, sets: Sequence[pd.DataFrame]) -> list[pd.DataFrame]:
        """Each set of vehicles' totals as they should be resampled: by time, where the vehicles are too few."""
        vehicles = [totals["unit"].unique().tolist() for totals in sets]
        few = [names if len(names) < MIN_VEHICLES else [] for names in vehicles]
        by_time = dict(iter(self.sets_by_time(few).groupby("unit_id"))) if any(few) else {}
        return [
            by_time[n].drop(columns="unit_id") if n in by_time else totals for n, totals in enumerate(sets)
        ]

    def cells(self, periods: int) -> pd.DataFrame:
        frame = self.in_blocks(
            self.even_edges(periods), {number: rank for rank, number in enumerate(self.vehicles)}
        )
        names = pd.Categorical.from_codes(frame.pop("unit_id"), pd.Index(list(self.vehicles.values())))
        return frame.assign(vehicle=names, period=frame.pop("block"))

    def durations(self) -> pd.DataFrame:
        return self._frame("analysis/chain/durations")

    def triples(self) -> pd.DataFrame:
        return _in_order(self._frame("analysis/chain/triples"), "previous_state")

    def even_edges(self, blocks: int) -> list[int]:
        return [self.from_us + (self.until_us - self.from_us) * n // blocks for n in range(1, blocks)]

    def in_blocks(
        self, inner_edges: Sequence[int], units: dict[int, int], *, split: bool = True
    ) -> pd.DataFrame:
        """Totals by `unit_id` and `block`, whose edges move to a quarter hour.

        Stays are split at the edges, or else go whole to the block where they start.
        """
        edges = np.array(
            [EARLIEST_US, *sorted({edge // _SLOT_US * _SLOT_US for edge in inner_edges}), LATEST_US]
        )
        slots = np.arange(self.from_us // _SLOT_US, self.until_us // _SLOT_US + 1)
        block = np.searchsorted(edges, slots * _SLOT_US, side="right") - 1
        spans = {"block": np.arange(len(edges) - 1), "from_us": edges[:-1], "until_us": edges[1:]}
        look_up(self.con, "blocks", "block INTEGER, from_us BIGINT, until_us BIGINT", spans)
        look_up(self.con, "units", "vehicle_id INTEGER, unit_id INTEGER", list(units.items()))
        ends = edges[block + 1] if split else np.full(len(slots), LATEST_US)
        look_up(
            self.con,
            "slots",
            "slot BIGINT, block INTEGER, until_us BIGINT",
            {"slot": slots, "block": block, "until_us": ends},
        )
        return _in_order(self._frame("analysis/chain/block_totals"), "block", "unit_id")

    def _frame(self, name: str) -> pd.DataFrame:
        frame = run_sql(self.con, name).df()
        for column in frame.columns.intersection(list(_STATE_COLUMNS)):
            codes = frame.pop(column).fillna(-1).to_numpy(int)
            frame[_STATE_COLUMNS[column]] = pd.Categorical.from_codes(codes, pd.Index(self.states))
        return frame


def _in_order(frame: pd.DataFrame, *keys: str) -> pd.DataFrame:
    return frame.sort_values([*keys, "state", "next_state", "count"], ignore_index=True)
