"""The visits, reduced to what a replay is made from."""

import datetime as dt
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ....estimators.cover import DownCounts
from ....estimators.replay import History, Prices, Service, count_at, sampling_times
from ....estimators.replay.history import among
from ....models.arrays import Ints
from ....models.definitions import Edge, operating_states
from ...config import Config
from ...warehouse.connection import Connection, in_batches, registered, run_sql


@dataclass(frozen=True, eq=False)
class DownLog:
    """What a replay needs of the warehouse: `stays` as `History.of` takes them, over the span of `counts`.

    `operating` and `ready` count vehicles at the span's sampling times. A `shortened` log starts late.
    """

    counts: DownCounts
    stays: pd.DataFrame
    operating: Ints
    ready: Ints
    shortened: bool

    @classmethod
    def read(
        cls, con: Connection, config: Config, counts: DownCounts, probabilities: pd.DataFrame, most_stays: int
    ) -> Self:
        """The span of `counts`, or the newest part of it that holds `most_stays` stays out of action."""
        start, end = counts.times_us[[0, -1]].tolist()
        later = con.execute("SELECT start_us FROM visit_stays WHERE start_us > ?", [start]).fetchnumpy()
        if shortened := len(starts := np.asarray(later["start_us"])) > most_stays:
            start = min(int(np.partition(starts, -most_stays - 1)[-most_stays - 1]), end - 1)
            counts = _counts_from(counts, start)
        with registered(con, "probabilities", probabilities):
            stays = run_sql(con, "analysis/scenarios/down_stays", from_us=start).df()
        return cls(counts, stays, *_read_service(con, config, start, end), shortened)

    def history(self, config: Config, fleet_size: int) -> History:
        counts, zone = self.counts, config.fleet.zone
        start, end = counts.times_us[[0, -1]].tolist()
        times = sampling_times(start, end)

        def required(day: dt.date) -> int:
            return max((task.required for task in config.tasks.values() if task.arises_on(day)), default=0)

        present = counts.present[counts.steps_at(np.clip(times, start, end - 1))]
        service = Service.of(
            times, present, self.operating, self.ready, required=required, fleet_size=fleet_size, zone=zone
        )
        queue = config.workshop.queue if config.workshop else ()
        return History.of(self.stays, config.states, service, span_us=(start, end), zone=zone, queue=queue)


def _counts_from(counts: DownCounts, start_us: int) -> DownCounts:
    first = int(counts.steps_at(np.array(start_us)))
    return DownCounts(
        np.append(start_us, counts.times_us[first + 1 :]), counts.down[first:], counts.present[first:]
    )


def _available_states(config: Config) -> tuple[list[str], list[str]]:
    """The available states in which a vehicle is on the road, and those in which it stands ready."""
    operating = operating_states(config.states)
    available = [name for name, state in config.states.items() if state.available]
    return [name for name in available if name in operating], [
        name for name in available if name not in operating
    ]


@dataclass(frozen=True, eq=False)
class _Spans:
    state_id: Ints
    start_us: Ints
    end_us: Ints


def _read_service(con: Connection, config: Config, start_us: int, end_us: int) -> tuple[Ints, Ints]:
    """How many vehicles are on the road at each sampling time, and how many stand ready; 0 if no state tells."""
    times = sampling_times(start_us, end_us)
    on_road, standing = _available_states(config)
    operating, ready = np.zeros((2, len(times)), dtype=np.int64)
    if on_road and standing:
        later = f"stays WHERE end_us > {times[0]}"
        for spans in in_batches(con, _Spans, later):
            for counts, names in ((operating, on_road), (ready, standing)):
                rows = np.flatnonzero(among(config.states, names).take(spans.state_id))
                counts += count_at(times, spans.start_us[rows], spans.end_us[rows])
    return operating, ready


def count_moves(totals: pd.DataFrame) -> dict[Edge, int]:
    """How often the log has each move from one state to another."""
    moves = totals.groupby(["state", "next_state"], observed=True, as_index=False)[["count"]].sum()
    return {(source, target): count for source, target, count in moves.itertuples(index=False)}


def mean_prices(totals: pd.DataFrame, config: Config, history: History) -> Prices | None:
    """The mean cost of an hour on the road, and of one standing ready. None if nothing has a cost."""
    if not (config.has_order_costs or any(state.is_priced for state in config.states.values())):
        return None
    hours = totals.groupby("state", observed=True)["hours"].sum().to_dict()

    def mean_cost(names: list[str]) -> float:
        total = sum(hours.get(name, 0) for name in names)
        cost = sum(hours.get(name, 0) * (config.states[name].cost_per_hour or 0) for name in names)
        return cost / total if total else 0.0

    operating, ready = map(mean_cost, _available_states(config))
    # Where the log has one price for both, a vehicle that stands ready pays it if it is a cost, and earns nothing.
    return Prices(operating, ready if history.service.timetabled else max(operating, 0))
