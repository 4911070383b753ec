"""The newest week of a few vehicles, to show what the stays look like."""

from ....models.instants import DAY_US, HOUR_US, from_us, to_us
from ...history import History
from ...warehouse.connection import run_sql
from .figures import Timeline, TimelineStay

_MOST_DOWN, _OTHERS = 4, 2


def last_week(history: History) -> Timeline:
    """The vehicles with most down stays that week, and a few from the middle of the ranking."""
    con, window, zone = history.con, history.window, history.config.fleet.zone
    end = min(window.end_us, max(history.recorded_us[1] + 1, window.start_us + 1))
    start = to_us(from_us(max(end - 1 - 6 * DAY_US, window.start_us), zone).date(), zone)
    end = min(start + 7 * DAY_US, window.end_us)
    ranked = con.execute(
        """
        SELECT vehicle FROM stays JOIN vehicles USING (vehicle_id) JOIN states USING (state_id)
        WHERE end_us >= ? AND start_us < ? GROUP BY vehicle ORDER BY count(*) FILTER (NOT available) DESC, vehicle""",
        [start, end],
    ).fetchall()
    names = [name for (name,) in ranked[:_MOST_DOWN] + ranked[max(_MOST_DOWN, len(ranked) // 2) :][:_OTHERS]]
    week = {"from_us": start, "until_us": end, "vehicles": names}
    stays = run_sql(con, "analysis/headcount/timeline", **week).fetchall() if names else []
    vehicles = {name: tuple(TimelineStay(*stay) for own, *stay in stays if own == name) for name in names}
    return Timeline(from_us(start, zone), (end - start) / HOUR_US, vehicles)
