"""The newest week of a few vehicles, to show what the stays look like."""

from zoneinfo import ZoneInfo

from ....models.instants import DAY_US, HOUR_US, from_us, to_us
from ...reconstruct import Window
from ...warehouse.connection import Connection, run_sql
from .figures import Timeline, TimelineStay

_MOST_DOWN, _OTHERS = 4, 2


def last_week(con: Connection, window: Window, zone: ZoneInfo) -> Timeline:
    """The vehicles with most down stays that week, and a few from the middle of the ranking."""
    end = min(window.end_us, max(window.last_record_us + 1, window.start_us + 1))
    start = to_us(from_us(max(end - 1 - 6 * DAY_US, window.start_us), zone).date(), zone)
    end = min(start + 7 * DAY_US, window.end_us)
    ranked = con.execute(
        """
        SELECT vehicle FROM store.stays JOIN store.vehicles USING (vehicle_id) JOIN store.states USING (state_id)
        WHERE end_us >= ? AND start_us < ? GROUP BY vehicle ORDER BY count(*) FILTER (NOT available) DESC, vehicle""",
        [start, end],
    ).fetchall()
    names = [name for (name,) in ranked[:_MOST_DOWN] + ranked[max(_MOST_DOWN, len(ranked) // 2) :][:_OTHERS]]
    week = {"from_us": start, "until_us": end, "vehicles": names}
    stays = run_sql(con, "analysis/headcount/timeline", **week).fetchall() if names else []
    vehicles = {name: tuple(TimelineStay(*stay) for own, *stay in stays if own == name) for name in names}
    return Timeline(from_us(start, zone), (end - start) / HOUR_US, vehicles)
