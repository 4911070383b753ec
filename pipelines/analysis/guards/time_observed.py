"""Time that the logs touch, but that does not count as observed."""

from collections.abc import Iterator

from ....models.findings import Finding
from ....models.instants import from_us
from ...config import Config
from ...history import History
from ...text.numbers import percent
from ...warehouse.connection import Connection, value

# The share of unobserved time from which its finding is a warning, and serious.
_SOME_TIME, _MOST_TIME = 0.1, 0.5


def stragglers(history: History) -> Iterator[Finding]:
    con, fleet, window = history.con, history.config.fleet, history.window
    first_us, last_us = history.recorded_us
    if not fleet.end and last_us > window.end_us:
        late = value(con, "SELECT count(*) FROM records WHERE end_us > ?", window.end_us)
        message = (
            f"The window ends on {from_us(window.end_us, fleet.zone):%Y-%m-%d}, when the last record opened. "
            f"{late:,} closed later, some of them much later, and count up to then. If the logs do cover that "
            "time, set fleet.end."
        )
        yield Finding("late_closings", "note", "fleet.end", message)
    if not fleet.start and first_us < window.start_us:
        early = value(con, "SELECT count(*) FROM records WHERE start_us < ?", window.start_us)
        message = (
            f"The window starts on {from_us(window.start_us, fleet.zone):%Y-%m-%d}, when the first record "
            f"closed. {early:,} opened earlier, some of them much earlier, and count from then. If the logs do "
            "cover that time, set fleet.start."
        )
        yield Finding("early_openings", "note", "fleet.start", message)


def unobserved_time(con: Connection, config: Config) -> Iterator[Finding]:
    if not config.intervals_are_history:
        return
    share = value(
        con,
        """
        SELECT 1 - sum(observed_us) / sum(span_us) FROM (
            SELECT sum(end_us - start_us) AS observed_us, max(end_us) - min(start_us) AS span_us
            FROM stays GROUP BY vehicle_id)""",
    )
    if share:
        message = (
            f"{percent(share)} of the vehicles' time lies between records, and is not observed. If a vehicle is in "
            "one known state then, name it as fleet.base_state."
        )
        severity = "serious" if share >= _MOST_TIME else "warning" if share >= _SOME_TIME else "note"
        yield Finding("time_unobserved", severity, None, message)
