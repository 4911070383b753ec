"""Instants as the warehouse and the estimators keep them: microseconds since 1970, in UTC."""

import datetime as dt

HOUR_US = 3_600_000_000
DAY_US = 24 * HOUR_US
WEEK_US = 7 * DAY_US
# Before and after all that a log can hold. The SQL files use the same names.
EARLIEST_US, LATEST_US = -(2**61), 2**61
_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)


def to_us(moment: dt.date, zone: dt.tzinfo = dt.UTC) -> int:
    """Microseconds since 1970 of a local time or midnight; in a repeated hour, the first pass."""
    if not isinstance(moment, dt.datetime):
        moment = dt.datetime.combine(moment, dt.time())
    return (moment.replace(tzinfo=moment.tzinfo or zone) - _EPOCH) // dt.timedelta(microseconds=1)


def from_us(microseconds: int, zone: dt.tzinfo = dt.UTC) -> dt.datetime:
    return (_EPOCH + dt.timedelta(microseconds=int(microseconds))).astimezone(zone)
