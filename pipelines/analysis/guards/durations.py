"""Durations that are missing, or absurd."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

from ....models.findings import Finding
from ....models.instants import HOUR_US
from ...config import Config
from ...history import History, Window
from ...history.lengths import count_unknown_lengths
from ...history.stage import has_available_row
from ...text.numbers import duration, percent
from ...text.spelling import line_of, some
from ...warehouse.connection import Connection, run_sql

# Up to so many of a state's records are outliers if each lasts this many times as long as any of the rest.
_MOST_OUTLIERS, _OUTLIER_RATIO = 5, 10
_FEWEST_RECORDS = 10
# Their share of all down time from which that is a warning, and serious.
_MOVES_A_HEADLINE, _DECIDES_A_HEADLINE = 0.05, 0.25


def unknown_lengths(history: History) -> Iterator[Finding]:
    lengths = count_unknown_lengths(history.con, history.config, history.window)
    if not lengths.unknown:
        return
    counted = f"{lengths.unknown:,} of {lengths.records:,} records of down time have no duration"
    if history.down_time_known:
        message = (
            f"{counted}. They count, but add no hours, so availability is overstated and MTTR understated."
        )
        yield Finding("unknown_durations", "warning", None, message)
        return
    message = (
        f"{counted}, among them {lengths.unknown_failures:,} of {lengths.failures:,} failures. So failures are "
        "counted, and no availability is given. If other records hold their down time, mark the state of these as "
        "`available = true`."
    )
    yield Finding("no_durations", "note", None, message)


def unending_stays(con: Connection, config: Config) -> Iterator[Finding]:
    """A list of failures, read as a change log, leaves each vehicle down from its first row on."""
    if any(source.has_intervals for source in config.sources):
        return
    if not has_available_row(con):
        message = (
            "No row ever makes a vehicle available again, so each counts as down from its first row on. Map the "
            'column of `end` or `duration`, or set unknown_duration = "count" if the log has none.'
        )
        yield Finding("stays_never_end", "serious", None, message)


def outlying_durations(con: Connection, config: Config, window: Window) -> Iterator[Finding]:
    longest = run_sql(
        con,
        "analysis/guards/longest",
        from_us=window.estimate_from_us,
        end_us=window.end_us,
        by_records=any(source.has_intervals for source in config.sources),
        most=_MOST_OUTLIERS + 1,
        fewest=_FEWEST_RECORDS,
    ).fetchall()
    for state, own in itertools.groupby(longest, lambda row: row[0]):
        rows = [_Long(*row[1:]) for row in own]
        steps = [
            n for n in range(1, len(rows)) if rows[n - 1].length_us >= _OUTLIER_RATIO * rows[n].length_us > 0
        ]
        outliers = rows[: max(steps, default=0)]
        share = min(sum(row.share for row in outliers), 1)
        if share >= _MOVES_A_HEADLINE:
            places = some(f"{_place(con, row)} ({duration(row.length_us / HOUR_US)})" for row in outliers)
            message = (
                f"{percent(share)} of all down time comes from {places}, where no other stay in '{state}' is "
                f"longer than {duration(rows[len(outliers)].length_us / HOUR_US)}. It counts as written. If it is "
                "a typing error, mend the log."
            )
            severity = "serious" if share >= _DECIDES_A_HEADLINE else "warning"
            yield Finding("outlying_duration", severity, state, message)


@dataclass(frozen=True)
class _Long:
    """A long record or stay, and its share of all down time."""

    vehicle_id: int
    start_us: int
    length_us: int
    share: float


def _place(con: Connection, long: _Long) -> str:
    """The row that began it."""
    row = con.execute(
        """
        SELECT file, sheet, line FROM used_rows JOIN versions USING (file_id)
        WHERE vehicle_id = ? AND start_us = ? ORDER BY end_us DESC, position DESC LIMIT 1""",
        [long.vehicle_id, long.start_us],
    )
    return line_of(*row.fetchall()[0])
