"""Name the feeds that have stopped. Their silence would otherwise count as time in which nothing failed."""

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np

from ....models.findings import Finding
from ....models.instants import from_us, to_us
from ...config import Config
from ...warehouse.connection import Connection, value
from ..base import Analysis, Context, Outcome
from ..thresholds import Breach
from .feeds import Feed, earlier_waits, find_feeds, vehicles_of
from .figures import FeedsPart, StoppedFeed
from .rhythm import has_stopped

_SLACK = dt.timedelta(days=2)


def watch_feeds(context: Context) -> Outcome[FeedsPart]:
    con, config, end_us = context.history.con, context.config, context.history.window.end_us
    now_us = _present(context)
    today = np.datetime64(from_us(now_us, config.fleet.zone).date())
    positions = dict(con.execute("SELECT source_id, position FROM sources").fetchall())
    stopped, findings = [], []
    for feed in _stopped(con, find_feeds(con, config, now_us), today, end_us):
        position = positions[feed.source_id]
        one = StoppedFeed(
            source=config.logs[position].label(position + 1),
            file=feed.files[0] if feed.pattern and len(feed.files) == 1 else feed.pattern,
            last_day=feed.days[-1].item(),
            silent_days=int((today - feed.days[-1]).astype(int)) - 1,
        )
        stopped.append(one)
        # If all logs stop, the window ends with them: the figures are old, but not wrong.
        is_counted = from_us(end_us, config.fleet.zone).date() > one.last_day + _SLACK
        findings.append(_finding(one, moves_figures=is_counted and position < len(config.sources)))
    return Outcome(figures=FeedsPart(stopped_feeds=tuple(stopped)), findings=tuple(findings))


def _present(context: Context) -> int:
    """The time up to which rows are due: now, if logs come in nightly; otherwise as far as any log reaches."""
    history, now_us = context.history, to_us(context.now)
    if context.config.fleet.end:
        return min(now_us, history.window.end_us)
    if history.is_live:
        return now_us
    return value(history.con, "SELECT max(start_us) FROM used_rows WHERE start_us <= ?", now_us) or now_us


def _stopped(con: Connection, feeds: Sequence[Feed], today: np.datetime64, end_us: int) -> Iterator[Feed]:
    if not feeds:
        return
    any_row = np.unique(np.concatenate([feed.days for feed in feeds]))
    standstill = np.setdiff1d(np.arange(any_row[0], any_row[-1]), any_row)
    silent = [feed for feed in feeds if has_stopped(feed.days, today, standstill)]
    running = [feed for feed in feeds if not any(feed is other for other in silent)]
    for feed in silent:
        alike = [other for other in running if bool(other.pattern) == bool(feed.pattern)]
        middle = feed.days[0] + (feed.days[-1] - feed.days[0]) // 2
        if feed.pattern:
            # Files that follow one another are pieces of one feed. Only one that ran beside others has its own life.
            alike = [other for other in alike if other.source_id == feed.source_id]
            if not any(other.days[0] < middle for other in alike):
                continue
        vehicles = vehicles_of(con, feed)
        took_over = any(other.days[0] > middle and vehicles & vehicles_of(con, other) for other in alike)
        is_one_vehicles = feed.pattern and len(vehicles) == 1
        if took_over or is_one_vehicles or not _any_in_fleet(con, vehicles, end_us):
            continue
        if has_stopped(feed.days, today, standstill, earlier_waits(con, feed)):
            yield feed


def _any_in_fleet(con: Connection, vehicles: set[int], end_us: int) -> bool:
    """Only a roster can say that they have left. Without one, leaving looks just like a feed that stops."""
    left = """SELECT count(*) FROM (SELECT vehicle_id FROM roster WHERE vehicle_id IN (SELECT unnest(?))
        GROUP BY vehicle_id HAVING bool_and(coalesce(end_us < ?, false)))"""
    return value(con, left, list(vehicles), end_us) < len(vehicles)


def _finding(feed: StoppedFeed, moves_figures: bool) -> Finding:
    effect = " Meanwhile its vehicles seem to have had no events, which makes the figures wrong."
    message = (
        f"{feed.name} has had no row since {feed.last_day}, for {feed.silent_days:,} days, which is longer than its "
        f"own rhythm explains. Check that its export still runs.{effect if moves_figures else ''} If its vehicles have "
        "left the fleet, give their last day in the roster."
    )
    return Finding("feed_stopped", "serious" if moves_figures else "warning", feed.name, message)


def _breaches(config: Config, figures: FeedsPart) -> Iterator[Breach]:
    for feed in figures.stopped_feeds if config.thresholds.feeds_running else ():
        message = f"{feed.name} has had no row since {feed.last_day}, against feeds_running = true."
        yield Breach("feeds_running", feed.name, message)


FEEDS = Analysis(
    "feeds", "the watch on stopped feeds", watch_feeds, thresholds=["feeds_running"], breaches=_breaches
)
