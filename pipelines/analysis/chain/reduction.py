"""Reduce the stays in a span of time to the small frames that the estimators read."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from ....estimators.arrays import rows_where
from ....estimators.chain import MIN_VEHICLES, TIME_BLOCKS
from ....models.instants import EARLIEST_US, HOUR_US, LATEST_US
from ...warehouse.closed_sums import Span, Sums, sum_keeping
from ...warehouse.connection import Connection, in_batches, look_up, recall, remember, run_sql, value
from .sums import BLOCK_KEYS, DURATION_KEYS, TRIPLE_KEYS, Blocks, Stays, durations, triples, unpack_durations

_QUARTER_HOUR_US = HOUR_US // 4
_STATE_COLUMNS = {"state_id": "state", "next_id": "next_state", "previous_id": "previous_state"}
_IN_MILLIONTHS = ["hours_squared", "order_cost", "sum_x", "sum_y", "sum_xx", "sum_yy", "sum_xy"]


@dataclass(frozen=True)
class Reduction:
    """Sums to take, and how they become the frame that an estimator reads."""

    sums: Sums[Stays]
    finish: Callable[[pd.DataFrame], pd.DataFrame]

    def then(self, step: Callable[[pd.DataFrame], pd.DataFrame]) -> "Reduction":
        return replace(self, finish=lambda sums: step(self.finish(sums)))


class Reducer:
    """The stays from `from_us` up to `until_us`. A connection serves one Reducer at a time.

    Most methods only describe a frame. `reduce` makes any number of them in one pass over the stays.
    With `closed_us`, the sums of the stays that ended before it are kept in the warehouse for the next run.
    """

    def __init__(self, con: Connection, from_us: int, until_us: int, closed_us: int = EARLIEST_US) -> None:
        self.con, self.from_us, self.until_us = con, from_us, until_us
        self.closed_us = closed_us if closed_us > from_us else EARLIEST_US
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

    def reduce(self, *reductions: Reduction) -> list[pd.DataFrame]:
        wanted = [replace(one.sums, inputs=(one.sums.inputs, self.from_us)) for one in reductions]
        sums = sum_keeping(self.con, wanted, self._read, self.closed_us)
        return [one.finish(frame) for one, frame in zip(reductions, sums, strict=True)]

    def totals(self) -> Reduction:
        """With vehicles as the units."""
        return self.in_blocks([], self._ranks, kept_as="totals").then(
            lambda frame: frame.drop(columns=["block", "unit_id"]).assign(unit=self._names_in(frame))
        )

    def totals_by_time(self) -> Reduction:
        """With blocks of time as the units."""
        return self.sets_by_time([list(self.vehicles.values())]).then(
            lambda frame: frame.drop(columns="unit_id")
        )

    def sets_by_time(self, sets: Sequence[Sequence[str]]) -> Reduction:
        """The same for each of several sets of vehicles, whose index is `unit_id`."""
        index = {name: number for number, names in enumerate(sets) for name in names}
        chosen = {number: index[name] for number, name in self.vehicles.items() if name in index}
        names = pd.Index([f"block {number:02}" for number in range(TIME_BLOCKS)])
        return self.in_blocks(self.even_edges(TIME_BLOCKS, self.until_us), chosen, split=False).then(
            lambda frame: frame.assign(unit=pd.Categorical.from_codes(frame.pop("block"), names))
        )

    def resampled(self, sets: Sequence[pd.DataFrame]) -> list[pd.DataFrame]:
        """Each set of vehicles' totals as they should be resampled: by time, where the vehicles are too few."""
        vehicles = [totals["unit"].unique().tolist() for totals in sets]
        few = [names if len(names) < MIN_VEHICLES else [] for names in vehicles]
        if not any(few):
            return list(sets)
        (frame,) = self.reduce(self.sets_by_time(few))
        by_time = dict(iter(frame.drop(columns="unit_id").groupby(frame["unit_id"])))
        return [by_time.get(number, totals) for number, totals in enumerate(sets)]

    def cells(self, periods: int) -> Reduction:
        """By vehicle and period.

        The periods grow each night, so the sums are kept with the edges of the first run after a week has closed.
        The few stays that lie between those and today's are then moved.
        """
        kept, blocks = (
            self._blocks(self.even_edges(periods, until_us), self._ranks)
            for until_us in (self._first_end_of_week(), self.until_us)
        )
        sums = Sums(
            BLOCK_KEYS,
            kept.sums,
            kept_as="cells",
            inputs=(self._ranks, kept.edges.tolist()),
            amend=partial(kept.change_to, blocks),
            amend_within=[(was, now) for was, now in zip(kept.edges, blocks.edges, strict=True) if was < now],
        )
        return self._totals(sums, blocks, self._ranks).then(
            lambda frame: frame.drop(columns=["block", "unit_id"]).assign(
                vehicle=self._names_in(frame), period=frame["block"]
            )
        )

    def durations(self) -> Reduction:
        return Reduction(Sums(DURATION_KEYS, durations, "durations"), unpack_durations).then(self._named)

    def triples(self) -> Reduction:
        return Reduction(Sums(TRIPLE_KEYS, triples, "triples"), self._named)

    def even_edges(self, blocks: int, until_us: int) -> list[int]:
        return [self.from_us + (until_us - self.from_us) * n // blocks for n in range(1, blocks)]

    def in_blocks(
        self,
        inner_edges: Sequence[int],
        units: Mapping[int, int],
        *,
        split: bool = True,
        kept_as: str | None = None,
    ) -> Reduction:
        """Totals in order of `unit_id` and `block`, whose edges move to a quarter hour.

        Stays are split at the edges, or else go whole to the block where they start. Give `kept_as`, which
        names the edges, only if a later run will have the same ones and perhaps more at the end.
        """
        blocks = self._blocks(inner_edges, units, split)
        return self._totals(Sums(BLOCK_KEYS, blocks.sums, kept_as, units), blocks, units)

    def _first_end_of_week(self) -> int:
        """The earliest `until_us` of the runs that had the same closed periods."""
        if self.closed_us == EARLIEST_US:
            return self.until_us
        closed_us, until_us = recall(self.con, "first_end_of_week") or (None, LATEST_US)
        until_us = min(until_us, self.until_us) if closed_us == self.closed_us else self.until_us
        remember(self.con, "first_end_of_week", [self.closed_us, until_us])
        return until_us

    def _read(self, spans: Sequence[Span]) -> Iterator[Stays]:
        touching = " OR ".join(
            f"end_us >= {from_us} AND start_us < {before_us}" for from_us, before_us in spans
        )
        is_all = (EARLIEST_US, LATEST_US) in spans
        return in_batches(self.con, Stays, "stays_within" if is_all else f"stays_within WHERE {touching}")

    def _blocks(self, inner_edges: Sequence[int], units: Mapping[int, int], split: bool = True) -> Blocks:
        inner = sorted({edge // _QUARTER_HOUR_US * _QUARTER_HOUR_US for edge in inner_edges})
        unit_of = np.full(value(self.con, "SELECT count(*) FROM store.vehicles"), -1)
        unit_of[list(units)] = list(units.values())
        return Blocks(np.array([EARLIEST_US, *inner, LATEST_US]), unit_of, split)

    def _totals(self, sums: Sums[Stays], blocks: Blocks, units: Mapping[int, int]) -> Reduction:
        # An amendment can take all stays out of a row.
        filled = Reduction(sums, lambda frame: frame.iloc[rows_where(frame["count"].to_numpy() > 0)])
        return filled.then(partial(self._with_costs, blocks, units)).then(self._named)

    def _with_costs(self, blocks: Blocks, units: Mapping[int, int], sums: pd.DataFrame) -> pd.DataFrame:
        """An order's cost can change while no stay does, so costs are never kept. They have rows of their own."""
        if not self._has_costs:
            return sums.assign(order_cost=np.nan)
        starts = list(enumerate(blocks.edges[:-1].tolist()))
        look_up(self.con, "blocks", "block INTEGER, from_us BIGINT", starts)
        look_up(self.con, "units", "vehicle_id INTEGER, unit_id INTEGER", list(units.items()))
        both = pd.concat([sums, run_sql(self.con, "analysis/chain/orders").df()])
        return both.sort_values(list(BLOCK_KEYS), kind="stable", ignore_index=True)

    def _names_in(self, by_rank: pd.DataFrame) -> "pd.Categorical[str]":
        return pd.Categorical.from_codes(by_rank["unit_id"], pd.Index(list(self.vehicles.values())))

    @cached_property
    def _ranks(self) -> dict[int, int]:
        return {number: rank for rank, number in enumerate(self.vehicles)}

    @cached_property
    def _has_costs(self) -> bool:
        return bool(value(self.con, "SELECT true FROM store.rows WHERE cost IS NOT NULL LIMIT 1"))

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
