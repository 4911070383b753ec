"""The fleet's availability by hour, and its newest week."""

from dataclasses import dataclass

from ....estimators.cover import DownCounts
from ...history import History
from ..base import Analysis, Context, Outcome
from . import tables
from .counts import Headcount
from .figures import HeadcountPart
from .timeline import last_week


@dataclass(frozen=True, kw_only=True)
class Counted(Outcome[HeadcountPart]):
    """`down_counts` span the estimation window, and are what cover is estimated from."""

    down_counts: DownCounts


def count(context: Context) -> Counted:
    history = context.history
    headcount = Headcount.of(history)
    rows, hours_of_day = headcount.by_hour(history.down_time_known)
    return Counted(
        figures=HeadcountPart(hours_of_day=hours_of_day, timeline=last_week(history)),
        tables=[(tables.FLEET_HOURS, rows)],
        down_counts=_down_counts(headcount, history),
    )


def _down_counts(headcount: Headcount, history: History) -> DownCounts:
    """The vehicles down and present.

    Where membership is not known, vehicles beyond the fleet's size are taken to have replaced others. And an
    interval log then shows who was down, not who was there: the rest of the fleet was available.
    """
    if history.config.knows_membership:
        return headcount.down_counts(0, None)
    unseen = max(history.fleet_size - history.vehicles_seen, 0) if history.config.fleet.base_state else 0
    return headcount.down_counts(unseen, history.fleet_size)


HEADCOUNT = Analysis("headcount", "availability by hour", count, tables.RELATIONS)
