"""The fleet's size, its availability by hour, and its newest week."""

from dataclasses import dataclass

from ....estimators.cover import DownCounts
from ....models.instants import HOUR_US
from ...config import Config
from ...reconstruct import Window
from ...warehouse.connection import Connection, value
from ..base import Analysis, Context, Outcome
from ..guards.analysis import GUARDS, Guarded
from . import tables
from .counts import Headcount
from .figures import HeadcountPart
from .timeline import last_week

_RECENT_US = 28 * 24 * HOUR_US


@dataclass(frozen=True, kw_only=True)
class Counted(Outcome[HeadcountPart]):
    """`down_counts` span the estimation window, and are what cover is estimated from."""

    down_counts: DownCounts
    vehicles_seen: int


def count(context: Context) -> Counted:
    config, window = context.config, context.window
    with context.run.connect() as con:
        seen = vehicles_seen(con, window)
        headcount = Headcount.of(con, window, config.fleet.zone)
        figures = HeadcountPart(
            fleet_size=_fleet_size(con, config, window, seen),
            hours_of_day=headcount.store_hours(con, context.earlier(Guarded).figures.down_time_known),
            timeline=last_week(con, window, config.fleet.zone),
        )
    counts = down_counts(headcount, config, figures.fleet_size, seen)
    return Counted(figures=figures, down_counts=counts, vehicles_seen=seen)


def vehicles_seen(con: Connection, window: Window) -> int:
    """The vehicles with a stay in the estimation window. Each one's last stay is censored."""
    seen = """SELECT count(DISTINCT vehicle_id) FROM store.stays
        WHERE next_id IS NULL AND (end_us > $1 OR start_us >= $1)"""
    return value(con, seen, window.estimate_from_us)


def down_counts(headcount: Headcount, config: Config, fleet_size: int, seen: int) -> DownCounts:
    """The vehicles down and present. `seen` is from `vehicles_seen`.

    Where membership is not known, vehicles beyond the fleet's size are taken to have replaced others. And an
    interval log then shows who was down, not who was there: the rest of the fleet was available.
    """
    if config.knows_membership:
        return headcount.down_counts(0, None)
    return headcount.down_counts(max(fleet_size - seen, 0) if config.fleet.base_state else 0, fleet_size)


def _fleet_size(con: Connection, config: Config, window: Window, seen: int) -> int:
    """The size given; or the members of the fleet at the end; or those observed in the last four weeks."""
    if config.fleet.size:
        return config.fleet.size
    since_us = (
        window.end_us
        if config.knows_membership
        else max(window.end_us - _RECENT_US, window.estimate_from_us + 1)
    )
    still_there = "SELECT count(DISTINCT vehicle_id) FROM store.observed_periods WHERE end_us >= ?"
    return value(con, still_there, since_us) or seen


HEADCOUNT = Analysis("headcount", count, tables.RELATIONS, needs=[GUARDS], large=True)
