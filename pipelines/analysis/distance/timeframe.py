"""The local months of the estimation window, and the periods in which each vehicle was observed."""

import datetime as dt
from zoneinfo import ZoneInfo

from ....models.instants import from_us, to_us
from ...reconstruct import Window
from ...warehouse.connection import Connection, look_up, run_sql


def look_up_months(con: Connection, window: Window, zone: ZoneInfo) -> None:
    """Make `months`. Their `number` is 12 × year + month − 1, and the first and last are cut to the window."""
    first, last = (from_us(time, zone) for time in (window.estimate_from_us, window.end_us))
    rows = []
    for number in range(12 * first.year + first.month - 1, 12 * last.year + last.month):
        month, following = (dt.date(n // 12, n % 12 + 1, 1) for n in (number, number + 1))
        start, end = (
            max(to_us(month, zone), window.estimate_from_us),
            min(to_us(following, zone), window.end_us),
        )
        rows.append((number, month, start, end))
    look_up(con, "months", "number INTEGER, month DATE, start_us BIGINT, end_us BIGINT", rows)


def find_periods(con: Connection, window: Window) -> None:
    """Make `periods`; see periods.sql."""
    run_sql(con, "analysis/distance/periods", from_us=window.estimate_from_us)
