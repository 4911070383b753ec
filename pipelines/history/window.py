"""The time that the logs observe, and its local days."""

import datetime as dt
import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...models.errors import InputError
from ...models.instants import DAY_US, HOUR_US, from_us, to_us
from ..config import Config
from ..warehouse.connection import Connection, value

# A silence in which so many rows were due is no chance: e to the -7 is a thousandth.
SURPRISING_ROWS = 7
_RECORDED = "SELECT min(start_us), greatest(max(start_us), max(end_us)) FROM store.used_rows"


@dataclass(frozen=True)
class Window:
    """The observed time. Events before `limit_us` count; estimates use the part from `estimate_from_us` on."""

    start_us: int
    end_us: int
    limit_us: int
    estimate_from_us: int

    def cut(self, start_us: int, end_us: int) -> "Window":
        """Its part in that period, all of which is estimated on. It may be empty."""
        start_us = min(max(self.start_us, start_us), self.limit_us)
        end_us, limit_us = (max(min(own, end_us), start_us) for own in (self.end_us, self.limit_us))
        return Window(start_us, end_us, limit_us, start_us)

    def days(self, zone: dt.tzinfo) -> list[dict[str, object]]:
        """The rows of `store.days`."""
        first, last = (from_us(time, zone).date() for time in (self.start_us, self.limit_us - 1))
        days = [first + dt.timedelta(days=number) for number in range((last - first).days + 2)]
        return [
            {"day": day, "start_us": to_us(day, zone), "end_us": to_us(following, zone)}
            for day, following in itertools.pairwise(days)
        ]


def find_window(con: Connection, config: Config) -> Window:
    """The config's window. By default it runs from the first time recorded to the last, but for stragglers.

    An export of the orders opened in January may hold one that closed in June. It does not show that nothing
    else failed until then, so the window then ends with the last opening. The same goes for an early opening.
    """
    fleet = config.fleet
    first, last = con.execute(_RECORDED).fetchall()[0]
    if first is None:
        raise InputError("The logs have no row up to that time. Choose a later one.")
    start, end = first, last
    if any(source.has_intervals for source in config.sources) and not config.intervals_are_history:
        if not fleet.end:
            end = _cut_before_stragglers(con, "start_us", "end_us") or last
        if not fleet.start:  # the same, with time reversed
            closings = "-if(source_id IN (SELECT source_id FROM store.sources WHERE has_intervals), end_us, start_us)"
            start = -(_cut_before_stragglers(con, closings, "-start_us") or -first)
    start = to_us(fleet.start, fleet.zone) if fleet.start else start
    end = to_us(fleet.end, fleet.zone) if fleet.end else end
    newest = max(start, end - round(fleet.window_days * DAY_US)) if fleet.window_days else start
    window = Window(start, end, end if fleet.end else end + 1, newest)
    if start >= end or first >= window.limit_us or last < start:
        raise InputError(f"The observation window holds no data. {recorded_span(con, config)}")
    return window


def _cut_before_stragglers(con: Connection, opening: str, closing: str) -> int | None:
    """The last opening if there are stragglers, or else None. The arguments are SQL for a row's times.

    Stragglers close later after the last opening than any silence in the log explains, and at under half the
    log's usual rate.
    """
    times = f"(SELECT {opening} AS opened, {closing} AS closed FROM store.used_rows)"
    rows, first, last, last_closed = con.execute(
        f"SELECT count(opened), min(opened), max(opened), max(closed) FROM {times}"
    ).fetchall()[0]
    if rows < 2 or first == last or last_closed is None:
        return None
    usual_gap = (last - first) / (rows - 1)
    if last_closed <= last + SURPRISING_ROWS * usual_gap:
        return None
    hours = con.execute(f"SELECT DISTINCT opened // {HOUR_US} AS hour FROM {times} WHERE opened IS NOT NULL")
    longest_gap = _longest_step(np.asarray(hours.fetchnumpy()["hour"])) * HOUR_US
    limit = last + round(max(SURPRISING_ROWS * usual_gap, longest_gap))
    later = value(con, f"SELECT count(*) FROM {times} WHERE closed > ?", limit)
    return last if 0 < 2 * later < (last_closed - last) / usual_gap else None


def _longest_step(hours: NDArray[np.int64]) -> int:
    return int(np.diff(np.sort(hours)).max(initial=1))


def recorded_span(con: Connection, config: Config) -> str:
    first, last = (from_us(t, config.fleet.zone) for t in con.execute(_RECORDED).fetchall()[0])
    return (
        f"The logs run from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}. "
        "Check fleet.start, fleet.end and the roster's dates, or add logs."
    )
