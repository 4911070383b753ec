"""Reduce the stays of the estimation window to the small frames that the estimators read."""

from collections.abc import Mapping, Sequence

import pandas as pd

from ....estimators.chain import MIN_VEHICLES, TIME_BLOCKS
from ...config import Config
from ...history import History
from ...history.blocks import cut_into_blocks
from ...warehouse.connection import look_up, run_sql

_STATE_COLUMNS = {"state_id": "state", "next_id": "next_state", "previous_id": "previous_state"}


class Reducer:
    """Totals by some unit, which is what an estimator resamples: a vehicle, a set of them, or a block of time."""

    def __init__(self, history: History) -> None:
        self.history = history
        # Numbers follow the order of loading, and names do not: so all that is resampled is ordered by name.
        listed = history.con.execute(
            """
            SELECT vehicle_id, vehicle FROM vehicles
            WHERE vehicle_id IN (SELECT vehicle_id FROM assignments WHERE limit_us > ?) ORDER BY vehicle""",
            [history.window.estimate_from_us],
        )
        self.vehicles: dict[int, str] = dict(listed.fetchall())

    def totals(self) -> pd.DataFrame:
        """With vehicles as the units."""
        return self.cells(1).drop(columns="period").rename(columns={"vehicle": "unit"})

    def cells(self, periods: int) -> pd.DataFrame:
        """By vehicle, and by one of so many equal periods."""
        ranks = {number: rank for rank, number in enumerate(self.vehicles)}
        frame = self.in_blocks(self._even_edges(periods), ranks)
        names = pd.Categorical.from_codes(frame.pop("unit_id"), pd.Index(list(self.vehicles.values())))
        return frame.rename(columns={"block": "period"}).assign(vehicle=names)

    def totals_by_time(self) -> pd.DataFrame:
        """With blocks of time as the units."""
        return self._sets_by_time([list(self.vehicles.values())]).drop(columns="unit_id")

    def resampled(self, sets: Sequence[pd.DataFrame]) -> list[pd.DataFrame]:
        """Each set of vehicles' totals as they should be resampled: by time, where the vehicles are too few."""
        vehicles = [totals["unit"].unique().tolist() for totals in sets]
        few = [names if len(names) < MIN_VEHICLES else [] for names in vehicles]
        if not any(few):
            return list(sets)
        frame = self._sets_by_time(few)
        by_time = dict(iter(frame.drop(columns="unit_id").groupby(frame["unit_id"])))
        return [by_time.get(number, totals) for number, totals in enumerate(sets)]

    def in_blocks(
        self, inner_edges: Sequence[int], units: Mapping[int, int], *, split: bool = True
    ) -> pd.DataFrame:
        """Totals in order of `unit_id` and `block`; see `cut_into_blocks`. `units` gives each vehicle's unit."""
        con, config = self.history.con, self.history.config
        cut_into_blocks(self.history, inner_edges, split=split)
        look_up(con, "units", "vehicle_id INTEGER, unit_id INTEGER", list(units.items()))
        from_us = self.history.window.estimate_from_us
        totals = run_sql(con, "analysis/chain/totals", from_us=from_us, has_costs=config.has_order_costs)
        return with_state_names(totals.df(), config)

    def _sets_by_time(self, sets: Sequence[Sequence[str]]) -> pd.DataFrame:
        """With blocks of time as the units, for each of several sets of vehicles, whose index is `unit_id`."""
        index = {name: number for number, names in enumerate(sets) for name in names}
        chosen = {number: index[name] for number, name in self.vehicles.items() if name in index}
        frame = self.in_blocks(self._even_edges(TIME_BLOCKS), chosen, split=False)
        names = pd.Index([f"block {number:02}" for number in range(TIME_BLOCKS)])
        return frame.assign(unit=pd.Categorical.from_codes(frame.pop("block"), names))

    def _even_edges(self, blocks: int) -> list[int]:
        from_us, until_us = self.history.window.estimate_from_us, self.history.window.limit_us
        return [from_us + (until_us - from_us) * n // blocks for n in range(1, blocks)]


def with_state_names(sums: pd.DataFrame, config: Config) -> pd.DataFrame:
    """The frame with names in place of its states' numbers, where -1 is none."""
    for column in _STATE_COLUMNS.keys() & set(sums):
        sums[column] = pd.Categorical.from_codes(sums[column], pd.Index(list(config.states)))
    return sums.rename(columns=_STATE_COLUMNS)
