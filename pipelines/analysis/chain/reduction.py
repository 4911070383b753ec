"""Reduce the stays in a span of time to the small frames that the estimators read."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from ....estimators.chain import MIN_VEHICLES, TIME_BLOCKS
from ....models.instants import EARLIEST_US, HOUR_US, LATEST_US
from ...warehouse.closed_sums import Sums, added, sum_keeping
from ...warehouse.connection import Connection, in_batches, look_up, run_sql, set_variables, value
from .blocks import KEYS, Blocks, Stays

_QUARTER_HOUR_US = HOUR_US // 4
_STATE_COLUMNS = {"state_id": "state", "next_id": "next_state", "previous_id": "previous_state"}
_IN_MILLIONTHS = ["hours_squared", "order_cost", "sum_x", "sum_y", "sum_xx", "sum_yy", "sum_xy"]


class Reducer:
    """The stays from `from_us` up to `until_us`. A connection serves one Reducer at a time.

    With `closed_us`, the sums of the stays that ended before it are kept in the warehouse for the next run.
    """

    def __init__(self, con: Connection, from_us: int, until_us: int, closed_us: int = EARLIEST_US) -> None:
        self.con, self.from_us, self.until_us, self.closed_us = con, from_us, until_us, closed_us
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
        frame = self.in_blocks([], self._ranks, kept_as="totals").drop(columns="block")
        names = np.array(list(self.vehicles.values()), dtype=object)
        return frame.assign(unit=names[frame.pop("unit_id")])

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
        """By vehicle and period. The periods grow each night, so these sums cannot be kept."""
        frame = self.in_blocks(self.even_edges(periods), self._ranks)
        names = pd.Categorical.from_codes(frame.pop("unit_id"), pd.Index(list(self.vehicles.values())))
        return frame.assign(vehicle=names, period=frame.pop("block"))

    def durations(self) -> pd.DataFrame:
        return self._named(self._summed_in_sql("durations", ("state_id", "next_id", "length_us")))

    def triples(self) -> pd.DataFrame:
        keys = ("previous_id", "state_id", "next_id")
        return self._named(self._summed_in_sql("triples", keys).sort_values(list(keys), ignore_index=True))

    def even_edges(self, blocks: int) -> list[int]:
        return [self.from_us + (self.until_us - self.from_us) * n // blocks for n in range(1, blocks)]

    def in_blocks(
        self,
        inner_edges: Sequence[int],
        units: Mapping[int, int],
        *,
        split: bool = True,
        kept_as: str | None = None,
    ) -> pd.DataFrame:
        """Totals in order of `unit_id` and `block`, whose edges move to a quarter hour.

        Stays are split at the edges, or else go whole to the block where they start. Give `kept_as`, which
        names the edges, only if a later run will have the same ones and perhaps more at the end.
        """
        inner = sorted({edge // _QUARTER_HOUR_US * _QUARTER_HOUR_US for edge in inner_edges})
        unit_of = np.full(value(self.con, "SELECT count(*) FROM store.vehicles"), -1)
        unit_of[list(units)] = list(units.values())
        blocks = Blocks(np.array([EARLIEST_US, *inner, LATEST_US]), unit_of, len(self.states), split)

        def over(from_us: int, before_us: int) -> pd.DataFrame:
            set_variables(self.con, ended_from_us=from_us, ended_before_us=before_us)
            return added([blocks.sums(stays) for stays in in_batches(self.con, Stays, "stays_within")], KEYS)

        frame = self._summed(Sums(kept_as, KEYS, over, units)) if kept_as else over(EARLIEST_US, LATEST_US)
        if self._has_costs:
            # An order's cost can change while no stay does, so costs are never kept. They have rows of their own.
            look_up(
                self.con,
                "blocks",
                "block INTEGER, from_us BIGINT",
                list(enumerate(blocks.edges[:-1].tolist())),
            )
            look_up(self.con, "units", "vehicle_id INTEGER, unit_id INTEGER", list(units.items()))
            frame = pd.concat([frame, run_sql(self.con, "analysis/chain/orders").df()])
        else:
            frame = frame.assign(order_cost=np.nan)
        return self._named(frame.sort_values(list(KEYS), kind="stable", ignore_index=True))

    @cached_property
    def _ranks(self) -> dict[int, int]:
        return {number: rank for rank, number in enumerate(self.vehicles)}

    @cached_property
    def _has_costs(self) -> bool:
        return bool(value(self.con, "SELECT true FROM store.rows WHERE cost IS NOT NULL LIMIT 1"))

    def _summed_in_sql(self, name: str, keys: Sequence[str]) -> pd.DataFrame:
        def over(from_us: int, before_us: int) -> pd.DataFrame:
            return run_sql(
                self.con, f"analysis/chain/{name}", ended_from_us=from_us, ended_before_us=before_us
            ).df()

        return self._summed(Sums(name, keys, over, None))

    def _summed(self, sums: Sums) -> pd.DataFrame:
        if self.closed_us <= self.from_us:
            return sums.over(EARLIEST_US, LATEST_US)
        return sum_keeping(self.con, replace(sums, inputs=(sums.inputs, self.from_us)), self.closed_us)

    def _named(self, sums: pd.DataFrame) -> pd.DataFrame:
        """With states by name, and sums in the estimators' units."""
        columns = {}
        for name in map(str, sums.columns):
            column = sums[name].to_numpy()
            if name in _STATE_COLUMNS:
                columns[_STATE_COLUMNS[name]] = pd.Categorical.from_codes(column, pd.Index(self.states))
            elif name == "length_us":
                columns["hours"] = column / HOUR_US
            else:
                columns[name] = column / 1e6 if name in _IN_MILLIONTHS else column
        return pd.DataFrame(columns, copy=False)
