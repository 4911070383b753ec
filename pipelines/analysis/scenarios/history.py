"""A warehouse's stays as a history to replay. Only reads, so that it also serves `what-if`."""

import numpy as np

from ....estimators.cover import DownCounts
from ....estimators.replay import STEP_US, History, Prices, Service, sampling_times
from ....models.definitions import operating_states
from ....models.week import WEEKDAYS
from ...config import Config
from ...warehouse.connection import Connection, run_sql, value


def replayed_counts(con: Connection, counts: DownCounts, most_stays: int) -> DownCounts:
    """The part of the counts that is replayed: all, or the newest part that holds `most_stays` down stays."""
    down = "FROM store.stays JOIN store.states USING (state_id) WHERE (failure OR NOT available) AND start_us > ?"
    start, end = counts.times_us[[0, -1]].tolist()
    if value(con, f"SELECT count(*) {down}", start) <= most_stays:
        return counts
    start = value(con, f"SELECT start_us {down} ORDER BY start_us DESC LIMIT 1 OFFSET {most_stays}", start)
    times = np.append(min(start, end - 1), counts.times_us[counts.times_us > min(start, end - 1)])
    steps = counts.steps_at(times)
    return DownCounts(times, counts.down[steps], counts.present[steps])


def read_history(con: Connection, config: Config, counts: DownCounts, fleet_size: int) -> History:
    """The history over the span of `counts`."""
    start, end = counts.times_us[[0, -1]].tolist()
    return History.of(
        run_sql(con, "analysis/scenarios/down_stays", from_us=start, until_us=end).df(),
        config.states,
        _read_service(con, config, counts, fleet_size),
        span_us=(start, end),
        zone=config.fleet.zone,
        queue=config.workshop.queue if config.workshop else (),
    )


def _available_states(config: Config) -> tuple[list[str], list[str]]:
    """The available states in which a vehicle is on the road, and those in which it stands ready."""
    operating = operating_states(config.states)
    available = [name for name, state in config.states.items() if state.available]
    return [name for name in available if name in operating], [
        name for name in available if name not in operating
    ]


def _read_service(con: Connection, config: Config, counts: DownCounts, fleet_size: int) -> Service:
    start, end = counts.times_us[[0, -1]].tolist()
    times = sampling_times(start, end)
    on_road, standing = _available_states(config)
    operating, ready = np.zeros((2, len(times)), dtype=np.int64)
    if on_road and standing:
        kinds = [1 if name in on_road else 2 if name in standing else 0 for name in config.states]
        steps = run_sql(
            con, "analysis/scenarios/service", first_us=int(times[0]), step_us=STEP_US, kinds=kinds
        ).df()
        operating, ready = (
            np.bincount(steps["place"], steps[name], len(times)).cumsum()[: len(times)].astype(np.int64)
            for name in ("operating", "ready")
        )
    required = [
        max((task.required for task in config.tasks.values() if day in (task.days or WEEKDAYS)), default=0)
        for day in WEEKDAYS
    ]
    present = counts.present[counts.steps_at(np.clip(times, start, end - 1))]
    return Service.of(
        times, present, operating, ready, required=required, fleet_size=fleet_size, zone=config.fleet.zone
    )


def read_moves(con: Connection) -> dict[tuple[str, str], int]:
    """How often the log has each move from one state to another."""
    moves = "SELECT state, next_state, sum(count) FROM store.totals WHERE next_state IS NOT NULL GROUP BY ALL"
    return {(source, target): count for source, target, count in con.execute(moves).fetchall()}


def read_prices(con: Connection, config: Config, history: History) -> Prices | None:
    """The mean cost of an hour on the road, and of one standing ready. None if nothing has a cost."""
    if not (config.has_order_costs or any(state.is_priced for state in config.states.values())):
        return None
    by_state = "SELECT state, sum(hours ORDER BY hours) FROM store.totals GROUP BY state"
    hours: dict[str, float] = dict(con.execute(by_state).fetchall())

    def mean_cost(names: list[str]) -> float:
        total = sum(hours.get(name, 0) for name in names)
        cost = sum(hours.get(name, 0) * (config.states[name].cost_per_hour or 0) for name in names)
        return cost / total if total else 0.0

    operating, ready = map(mean_cost, _available_states(config))
    # Where the log has one price for both, a vehicle that stands ready pays it if it is a cost, and earns nothing.
    return Prices(operating, ready if history.service.timetabled else max(operating, 0))
