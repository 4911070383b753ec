"""Whether a silence is longer than a feed's own rhythm explains.

Each day is taken to be silent by chance as often as such days were in the feed's last half year. A silence is
too long when the product of those chances is under one in 1,000, when it holds more working days than holidays
would take, and when the feed has not twice been silent for as long before.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Days = NDArray[np.datetime64]

_CHANCE = 1e-3
# Easter takes two working days, and so does many a bridge to a weekend.
_HOLIDAYS_IN_A_ROW = 2
_HISTORY_DAYS = 182
_YEAR_DAYS = 364
_LEAST_HISTORY_DAYS, _LEAST_ACTIVE_DAYS = 14, 8
# About one day in 25 is a holiday, whatever a short history has happened to show.
_LEAST_SILENT_SHARE = 0.04


def has_stopped(active: Days, today: np.datetime64, excused: Days, waits: Sequence[float] = ()) -> bool:
    """Whether the silence since the last active day is too long.

    Parameters
    ----------
    active
        The days on which the feed has a row, in order.
    today
        The first day that is not over yet.
    excused
        Days that say nothing of this feed, such as those on which the whole fleet stood still.
    waits
        How many days behind the feed was before each earlier delivery. A weekly export is late every week.
    """
    history = np.arange(max(active[0], active[-1] - _HISTORY_DAYS), active[-1] + 1)
    was_active = np.isin(history, active)
    if len(history) < _LEAST_HISTORY_DAYS or was_active.sum() < _LEAST_ACTIVE_DAYS:
        return False
    silent = np.arange(active[-1] + 1, today)
    gaps = np.diff(active[active >= active[-1] - 2 * _YEAR_DAYS]).astype(int) - 1
    if len(silent) <= sorted([*gaps, *waits])[-2]:
        return False
    chances, rests = _silent_shares(_weekdays(history), was_active)
    counts = ~np.isin(silent, excused) & ~_in_last_years_break(silent, active, chances)
    # Christmas can take three days, and a feed that rests at weekends may well rest until the new year.
    counts &= ~_from_christmas_eve(silent, 9 if rests.any() else 1)
    weekdays = _weekdays(silent[counts])
    return bool(
        (~rests[weekdays]).sum() > _HOLIDAYS_IN_A_ROW and np.log(chances[weekdays]).sum() < np.log(_CHANCE)
    )


def _weekdays(days: Days) -> NDArray[np.int64]:
    return days.astype(np.int64) % 7


def _silent_shares(
    weekdays: NDArray[np.int64], was_active: NDArray[np.bool_]
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """The chance of a silent day on each weekday, and which are rest days. Working days share one estimate."""
    days, active = np.bincount(weekdays, minlength=7), np.bincount(weekdays, was_active, minlength=7)
    shares = active / days
    rests = shares < shares[shares > 0].mean() / 3
    working = 1 - active[~rests].sum() / (days[~rests].sum() + 0.5)
    return np.where(rests, 1 - shares, max(working, _LEAST_SILENT_SHARE)), rests


def _in_last_years_break(days: Days, active: Days, chances: NDArray[np.float64]) -> NDArray[np.bool_]:
    """School holidays come back: the days within a week of a silence, a year before, that was no chance."""
    in_break = np.zeros(len(days), bool)
    for gap in np.flatnonzero(np.diff(active).astype(int) > 7):
        silent = np.arange(active[gap] + 1, active[gap + 1])
        if np.log(chances[_weekdays(silent)]).sum() < np.log(_CHANCE):
            in_break |= (silent[0] - 7 <= days - _YEAR_DAYS) & (days - _YEAR_DAYS <= silent[-1] + 7)
    return in_break


def _from_christmas_eve(days: Days, length: int) -> NDArray[np.bool_]:
    ahead = days + 8  # 24 December becomes a year's first day
    return (ahead - ahead.astype("datetime64[Y]")).astype(int) < length
