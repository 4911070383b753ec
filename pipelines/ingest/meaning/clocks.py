"""Times of day as people write them, and a time zone as a table that SQL can join."""

import datetime as dt
import re
from collections.abc import Sequence
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

_CLOCK = re.compile(
    r"(?:1899-12-3[01] |12/30/1899 |30[./]12[./]1899 |1970-01-01 )?"
    r"[t, ]*(\d\d?)(?::(\d\d)(?::(\d\d))?)? ?(?:([ap])\.?m\.?)? ?"
    r"(?:(z|utc|gmt)? ?(?:([+-])(\d\d?)(?::?(\d\d))?)?)(?:\[[\w/+-]+\])?",
    re.A,
)
_SERVICE_DAY_HOURS = 48


def read_clocks(texts: Sequence[str]) -> dict[str, tuple[int, int | None]]:
    """Those of a column's clocks that can be read. Its longest whole number tells HHMM from HHMMSS."""
    numbers = {text: text.strip() for text in texts if re.fullmatch(r" *[0-9]{1,6} *", text)}
    longest = max(map(len, numbers.values()), default=0)
    padded = {text: digits.zfill(longest + longest % 2) for text, digits in numbers.items() if longest > 2}
    spelled = {text: ":".join(re.findall("..", padded[text])) if text in padded else text for text in texts}
    return {text: clock for text, spelling in spelled.items() if (clock := read_clock(spelling))}


def read_clock(text: str) -> tuple[int, int | None] | None:
    """Seconds since midnight, past 24:00 on a service day; and the UTC offset in seconds, if one is written."""
    text = " ".join(text.casefold().replace("−", "-").split())
    if re.fullmatch(r"0|0[.,][0-9]+|1[.,][0-9]{3,}|[1-9]\.[0-9]+e-0?[1-5]", text):
        return round(float(text.replace(",", ".")) * 86400), None  # Excel's fraction of a day
    if not (match := _CLOCK.fullmatch(text)):
        return None
    hours, minutes, seconds, half, utc, sign, offset_hours, offset_minutes = match.groups()
    hour, minute, second = int(hours), int(minutes or 0), int(seconds or 0)
    if not (minutes or half) or minute > 59 or second > 60 or hour >= (13 if half else _SERVICE_DAY_HOURS):
        return None
    if half:
        hour = hour % 12 + 12 * (half == "p")
    offset = 0 if utc else None
    if sign:
        if int(offset_hours) > 14:
            return None
        offset = int(f"{sign}1") * (int(offset_hours) * 3600 + int(offset_minutes or 0) * 60)
    return hour * 3600 + minute * 60 + second, offset


@cache
def zone_days(zone: ZoneInfo) -> dict[str, NDArray[np.int64]]:
    """For each local day from 1970 to 2100: the next change of the clocks, and the offsets either side.

    The wall times from its start up to its end are those that it skips or repeats.
    """

    def offset(second: int) -> int:
        return int((dt.datetime.fromtimestamp(second, zone).utcoffset() or dt.timedelta()).total_seconds())

    day_count, step = 47_847, 5 * 86400
    changes, after = [], offset(0)
    for start in range(0, day_count * 86400, step):
        low, high, before = start, start + step, after
        if (after := offset(high)) != before:
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if offset(middle) == before else (low, middle)
            changes.append((high + min(before, after), high + max(before, after), before, after))
    final = offset(day_count * 86400)
    changes.append((2**40, 2**40, final, final))
    days, table = np.arange(day_count), np.array(changes)
    upcoming = table[np.searchsorted(table[:, 1], days * 86400, side="right")] * 10**6
    names = ("change_start_us", "change_end_us", "before_us", "after_us")
    return {"day": days} | dict(zip(names, upcoming.T, strict=True))
