"""The feeds of a fleet: its sources, and within each the files that differ by more than a date in their name."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....models.instants import DAY_US
from ...config import Config
from ...warehouse.connection import Connection, run_sql
from .rhythm import Days

_DATE_IN_NAME = re.compile(r"(\d\d?[-_.]){0,2}(19|20)\d\d([-_./TWQ ]?\d+)*")


@dataclass(frozen=True)
class Feed:
    """`pattern` is None for a whole source. `days` are the local days on which it has a row."""

    source_id: int
    pattern: str | None
    files: tuple[str, ...]
    days: Days


def find_feeds(con: Connection, config: Config, until_us: int) -> list[Feed]:
    """Each source, and then its series of files, if it has several."""
    rows = run_sql(con, "analysis/feeds/activity", zone=config.fleet.timezone, until_us=until_us).fetchall()
    days_by_file: dict[int, dict[str, list[object]]] = defaultdict(lambda: defaultdict(list))
    for source_id, file, day in rows:
        days_by_file[source_id][file].append(day)
    feeds = []
    for source_id, own in days_by_file.items():
        series: dict[str | None, list[str]] = defaultdict(list, {None: list(own)})
        for file in own:
            series[_DATE_IN_NAME.sub("*", file)].append(file)
        for pattern, files in series.items():
            if pattern is None or len(series) > 2:
                days = np.unique(np.array([day for file in files for day in own[file]], "datetime64[D]"))
                feeds.append(Feed(source_id, pattern, tuple(files), days))
    return feeds


def vehicles_of(con: Connection, feed: Feed) -> set[int]:
    listed = """SELECT DISTINCT vehicle_id FROM log_rows JOIN versions USING (source_id, file_id)
        WHERE source_id = ? AND file IN (SELECT unnest(?)) AND vehicle_id IS NOT NULL"""
    return {number for (number,) in con.execute(listed, [feed.source_id, list(feed.files)]).fetchall()}


def earlier_waits(con: Connection, feed: Feed) -> Sequence[float]:
    """How many days the feed was behind the others, just before each of its deliveries."""
    by_run = con.execute(
        """
        SELECT max(last_us), max(last_us) FILTER (source_id = ? AND file IN (SELECT unnest(?)))
        FROM spans JOIN versions USING (file_id) WHERE last_us IS NOT NULL
        GROUP BY run_id ORDER BY min(file_id)""",
        [feed.source_id, list(feed.files)],
    ).fetchall()
    waits, newest_us, own_us = [], 0, 0
    for all_us, delivered_us in by_run:
        newest_us = max(newest_us, all_us)
        if delivered_us and delivered_us > own_us:
            waits += [(newest_us - own_us) / DAY_US] if own_us else []
            own_us = delivered_us
    return waits
