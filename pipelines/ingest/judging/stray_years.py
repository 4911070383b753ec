"""Stray years: a few rows far from all the others, such as 1900 or 2099, which would stretch the window."""

from collections.abc import Mapping, Sequence

import numpy as np

from ....models.instants import DAY_US, to_us
from ...config import Config
from ...warehouse.connection import Connection, look_up

_LEAST_GAP_DAYS = 300
_SURE_GAP_DAYS = 3650
_GAP_OVER_SPACING = 30
_MOST_SHARE = 0.02
# Zero dates land on or before the first days of 1970, and "never" is written as 2099 or 9999.
_FIRST_DAY, _LAST_DAY = 2, 47_116


def find_stray_days(con: Connection, config: Config) -> list[list[int]]:
    """Make the look-up `plausible`, each source's range of believable times. Returns the [source, day] outside."""
    counts: dict[int, dict[int, int]] = {}
    for source_id, day, rows in con.execute(f"""
        SELECT source_id, time_us // {DAY_US}, count(*) FROM (
            SELECT source_id, start_us AS time_us FROM store.rows WHERE start_us IS NOT NULL
            UNION ALL SELECT source_id, end_us FROM store.rows WHERE end_us IS NOT NULL AND state_id IS NOT NULL)
        GROUP BY ALL ORDER BY ALL""").fetchall():
        counts.setdefault(source_id, {})[day] = rows
    fleet = config.fleet
    window = (
        [to_us(t, fleet.zone) // DAY_US for t in (fleet.start, fleet.end)]
        if fleet.start and fleet.end
        else []
    )
    ranges = {source_id: plausible_days(days, window) for source_id, days in counts.items()}
    rows = [
        (source_id, first * DAY_US, (last + 1) * DAY_US - 1) for source_id, (first, last) in ranges.items()
    ]
    look_up(con, "plausible", "source_id SMALLINT, least_us BIGINT, most_us BIGINT", rows)
    return [[s, day] for s, days in counts.items() for day in days if not ranges[s][0] <= day <= ranges[s][1]]


def plausible_days(rows_by_day: Mapping[int, int], window: Sequence[int] = ()) -> tuple[int, int]:
    """The first and last day of a log's body. Days inside a window that the user gave always belong to it.

    A tail is stray if a gap of most of a year, and far more than the log's usual one, sets it off and it
    holds at most 2% of the rows (or one row); or if the gap is ten years and it is the smaller part.
    """
    days = np.array(sorted(day for day in rows_by_day if _FIRST_DAY <= day <= _LAST_DAY))
    if not len(days):
        return _FIRST_DAY, _LAST_DAY
    below = np.cumsum([rows_by_day[day] for day in days])
    gaps, total = np.diff(days), below[-1]
    first, last = days[0], days[-1]
    usual = np.sort(gaps)[(len(gaps) - 1) // 2] if len(gaps) > 1 else 1
    for index in np.flatnonzero(gaps >= max(_LEAST_GAP_DAYS, _GAP_OVER_SPACING * usual)):
        few = (total - 1) / 2 if gaps[index] >= _SURE_GAP_DAYS else max(_MOST_SHARE * total, total >= 10)
        if below[index] <= few:
            first = days[index + 1]
        elif total - below[index] <= few:
            last = min(last, days[index])
    return int(min([first, *window[:1]])), int(max([last, *window[1:]]))
