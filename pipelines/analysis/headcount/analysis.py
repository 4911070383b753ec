"""The fleet's size, its availability by hour, and its newest week."""

from dataclasses import dataclass

from ...config import Config
from ...reconstruct import Window
from ...warehouse.connection import Connection, value
from ..base import Analysis, Context, Outcome
from ..chain.analysis import Estimated
from . import tables
from .counts import Headcount
from .figures import HeadcountPart
from .timeline import last_week


@dataclass(frozen=True, kw_only=True)
class Counted(Outcome[HeadcountPart]):
    headcount: Headcount


def count(context: Context) -> Counted:
    config, window = context.config, context.window
    with context.run.connect() as con:
        headcount = Headcount.of(con, window, config.fleet.zone)
        figures = HeadcountPart(
            fleet_size=_fleet_size(con, config, window, context.earlier(Estimated).vehicles),
            hours_of_day=headcount.store_hours(con),
            timeline=last_week(con, window, config.fleet.zone),
        )
    return Counted(figures=figures, headcount=headcount)


def _fleet_size(con: Connection, config: Config, window: Window, seen: int) -> int:
    """The size given; or, with a roster, the vehicles not yet retired; or those seen."""
    if config.fleet.size or not config.roster:
        return config.fleet.size or seen
    return (
        value(
            con,
            "SELECT count(DISTINCT vehicle_id) FROM store.observed_periods WHERE end_us >= ?",
            window.end_us,
        )
        or seen
    )


HEADCOUNT = Analysis("headcount", count, tables.RELATIONS)
