"""Days of the week and hours of the day, as a config writes them."""

import re
from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, BeforeValidator

from .errors import suggest

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
# In the order of `datetime.date.weekday`.
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
MINUTES_A_DAY = 24 * 60

_FULL_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_HOURS = re.compile(r"(\d{1,2}):([0-5]\d) *[-–] *(\d{1,2}):([0-5]\d)")


def _weekdays(value: object) -> tuple[Weekday, ...]:
    """The days named, once each and from Monday on. Case does not matter, and a name may be written out."""
    names = value if isinstance(value, list | tuple) else [value]
    if not names:
        raise ValueError('names no day. List some, such as ["mon", "tue"], or leave the key out.')
    days = set()
    for name in names:
        word = str(name).strip().lower()
        if word not in WEEKDAYS + _FULL_NAMES:
            raise ValueError(f"unknown day '{name}'. {suggest(word, WEEKDAYS)}")
        days.add(word[:3])
    return tuple(day for day in WEEKDAYS if day in days)


def opening_minutes(hours: str) -> tuple[int, int]:
    """The minutes after midnight at which "07:00-16:00" opens and closes.

    A closing time that is not after the opening time is on the next day, and so over 1,440.
    """
    found = _HOURS.fullmatch(hours.strip())
    if found:
        opens, closes = (60 * int(found[part]) + int(found[part + 1]) for part in (1, 3))
        if opens < MINUTES_A_DAY and closes <= MINUTES_A_DAY:
            return opens, closes if closes > opens else closes + MINUTES_A_DAY
    raise ValueError(f'should be two times such as "07:00-16:00" or "00:00-24:00", not "{hours}".')


def _daily_hours(hours: str) -> str:
    opening_minutes(hours)
    return hours.strip()


Weekdays = Annotated[tuple[Weekday, ...], BeforeValidator(_weekdays)]
DailyHours = Annotated[str, AfterValidator(_daily_hours)]
