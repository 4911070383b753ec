"""The stays, reduced to what a forecast is made from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....estimators.forecast import OPEN_US, DownStays, DownVehicle, History, Membership
from ...config import Config
from ...instants import to_us
from ...reconstruct import Window
from ...warehouse.connection import Connection, look_up, run_sql


def read_history(con: Connection, config: Config, window: Window) -> History:
    """The history up to the window's end."""
    has_base = config.base_id is not None
    run_sql(con, "analysis/forecast/first_records", has_base=has_base, limit_us=window.limit_us)
    down = DownStays(**_columns(run_sql(con, "analysis/forecast/down_stays", end_us=window.end_us)))
    if has_base and config.fleet.size and not config.roster:
        # Such a log shows who was down, not who was there: the rest of the fleet was available.
        start = np.full(config.fleet.size, window.start_us)
        fleet = Membership(start, np.full_like(start, OPEN_US), start)
    else:
        fleet = Membership(**_columns(run_sql(con, "analysis/forecast/membership", end_us=window.end_us)))
    return History(
        down=down,
        fleet=fleet,
        vehicles=dict(con.execute("SELECT vehicle_id, vehicle FROM store.vehicles").fetchall()),
        states=dict(con.execute("SELECT state_id, state FROM store.states").fetchall()),
        start_us=window.start_us,
        as_of_us=window.end_us,
        zone=config.fleet.zone,
    ).until(window.end_us)


def with_components(
    con: Connection, config: Config, window: Window, down: Sequence[DownVehicle]
) -> tuple[DownVehicle, ...]:
    """The vehicles that are down, each with what its records name."""
    if not down:
        return ()
    since = {one.vehicle: to_us(one.since, config.fleet.zone) for one in down}
    look_up(con, "down_now", "vehicle VARCHAR, since_us BIGINT", list(since.items()))
    named = run_sql(
        con, "analysis/forecast/components", since_us=min(since.values()), limit_us=window.limit_us
    )
    components = dict(named.fetchall())
    return tuple(replace(one, component=components.get(one.vehicle)) for one in down)


def _columns(result: Connection) -> dict[str, np.ndarray]:
    return {name: np.asarray(cells) for name, cells in result.fetchnumpy().items()}
