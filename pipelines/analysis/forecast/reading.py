"""The stays, reduced to what a forecast is made from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....estimators.arrays import stays_in_order
from ....estimators.forecast import OPEN_US, DownStays, DownVehicle, History, Membership
from ....models.instants import to_us
from ...config import Config
from ...history import Window
from ...warehouse.connection import Connection, arrays, joins_as_written, look_up, run_sql, value


def read_history(con: Connection, config: Config, window: Window) -> History:
    """The history up to the window's end."""
    return History(
        down=_down_stays(con, window),
        fleet=_membership(con, config, window),
        vehicles=dict(con.execute("SELECT vehicle_id, vehicle FROM vehicles").fetchall()),
        states=dict(con.execute("SELECT state_id, state FROM states").fetchall()),
        start_us=window.start_us,
        as_of_us=window.end_us,
        zone=config.fleet.zone,
    )


def _down_stays(con: Connection, window: Window) -> DownStays:
    with joins_as_written(con):
        columns = run_sql(con, "analysis/forecast/down_stays", end_us=window.end_us).fetchnumpy()
    order = stays_in_order(np.asarray(columns["vehicle"]), np.asarray(columns.pop("position")))
    return DownStays(**{name: np.asarray(columns.pop(name))[order] for name in list(columns)})


def _membership(con: Connection, config: Config, window: Window) -> Membership:
    periods = f"""
        SELECT start_us, if(end_us < $1, end_us, {OPEN_US}) AS end_us, known_us,
            if(periods.end_us < $1, end_known_us, {OPEN_US}) AS end_known_us
        FROM periods"""
    fleet = arrays(Membership, con.execute(periods, [window.end_us]))
    size = None if config.knows_membership else config.fleet.size
    # With a base state, a log shows who was down and not who was there: the rest of the fleet was available.
    # And vehicles beyond the fleet's size have replaced others.
    if size and (config.fleet.base_state or size < (fleet.end_us == OPEN_US).sum()):
        return Membership.constant(size, window.start_us)
    return fleet


def vehicles_owned(con: Connection, config: Config, window: Window) -> int:
    """Those that belong to the fleet at the window's end, whether or not their state is known then."""
    still_there = """
        SELECT count(DISTINCT vehicle_id) FROM assignments
        WHERE end_us >= $1 AND vehicle_id NOT IN (SELECT vehicle_id FROM periods WHERE known_us > $1)"""
    return config.fleet.size or value(con, still_there, window.end_us)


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
