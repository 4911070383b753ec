"""Whether the vehicles in the log are the fleet, all the time."""

from collections.abc import Iterator

import numpy as np

from ....estimators.turnover import silent_at_edge
from ....models.findings import Finding
from ...config import Config
from ...history import Window
from ...text.numbers import percent
from ...text.spelling import some
from ...warehouse.connection import Connection, run_sql

# The share of the fleet's time that is counted wrongly from which turnover is serious.
_MUCH_TIME = 0.05
_FEWEST_ROWS, _NEARLY_ALL = 10, 0.8


def turnover(con: Connection, config: Config, window: Window) -> Iterator[Finding]:
    if config.knows_membership:
        return
    activity = run_sql(
        con, "analysis/guards/activity", start_us=window.start_us, limit_us=window.limit_us
    ).df()
    weeks, first, last = (activity[column].to_numpy(float) for column in ("weeks", "first", "last"))
    left = silent_at_edge(weeks, last - first, 1 - last)
    # Without a base state, a vehicle counts only from its first row anyway.
    joined = silent_at_edge(weeks, last - first, first) & bool(config.fleet.base_state)
    told = [
        f"{np.count_nonzero(which):,} {what} ({some(activity['vehicle'][which])})"
        for which, what in ((left, "left early"), (joined, "joined late"))
        if which.any()
    ]
    if told:
        share = float(np.mean(left * (1 - last) + joined * first))
        message = (
            f"Of {len(activity):,} vehicles, it seems that {' and '.join(told)}. They count for the whole period, "
            f"which is about {percent(share)} of the fleet's time too much, so availability and the fleet's size are "
            'overstated. Add a [roster], or set presence = "first_to_last" under [fleet].'
        )
        yield Finding("fleet_turnover", "serious" if share >= _MUCH_TIME else "warning", None, message)


def no_roster(config: Config) -> Iterator[Finding]:
    if config.fleet.base_state and not config.roster:
        yield Finding(
            "no_roster", "warning", None, "With no roster, any vehicle that was never logged is missed."
        )


def vehicles_as_rows(con: Connection, config: Config) -> Iterator[Finding]:
    """A column of order numbers, taken for the vehicle, makes a vast fleet that hardly ever fails."""
    counts = con.execute("""
        SELECT sources.position, sum(rows), count(*) FILTER (vehicle_id NOT IN (SELECT vehicle_id FROM roster))
        FROM (SELECT source_id, vehicle_id, count(*) AS rows FROM used_rows GROUP BY ALL) AS own
        JOIN sources USING (source_id)
        GROUP BY ALL ORDER BY ALL""").fetchall()
    for position, rows, unlisted in counts:
        if rows >= _FEWEST_ROWS and unlisted >= _NEARLY_ALL * rows and not _are_shared(con, position):
            label = config.sources[position].label(position + 1)
            message = (
                f"{label} has {unlisted:,} vehicles in {rows:,} rows. Check that `vehicle` is not a column of order "
                "numbers. If it is right, the vehicles that never failed are missing: list all in a [roster]."
            )
            yield Finding("vehicles_as_rows", "serious", label, message)


def _are_shared(con: Connection, position: int) -> bool:
    """Whether most of a source's vehicles are in another source too, which shows that they are real."""
    shared = """
        SELECT avg(is_shared::INTEGER) > 0.5 FROM (
            SELECT count(DISTINCT source_id) > 1 AS is_shared FROM log_rows JOIN sources USING (source_id)
            GROUP BY vehicle_id HAVING bool_or(sources.position = ?))"""
    return con.execute(shared, [position]).fetchall()[0][0]
