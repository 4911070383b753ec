"""The history as an analysis sees it: some vehicles, a period, and the time up to which things were known."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from ...models.definitions import operating_states
from ...models.instants import DAY_US, EARLIEST_US, LATEST_US, from_us
from ..config import Config
from ..ingest.liveness import is_live
from ..warehouse.connection import Connection, beside, records, run_sql, value
from ..warehouse.store.failures import FAILURES, VISIT_RECORDS
from .failures import write_failures
from .window import Window

_RECENT_US = 28 * DAY_US


@dataclass(frozen=True)
class Scope:
    """A part of the history. An analysis gives on it what it would give on logs that hold only that part.

    Parameters
    ----------
    vehicles
        Their names; None for all.
    start_us, end_us
        The period, without its end. These act as `fleet.start` and `fleet.end` do. A period is estimated whole,
        whatever `fleet.window_days` is.
    known_us
        Rows from after this time are hidden, and orders that closed later are still open. That changes the stays
        themselves, so only `open_history`, which has a copy to write them in, takes it.
    """

    vehicles: Collection[str] | None = None
    start_us: int = EARLIEST_US
    end_us: int = LATEST_US
    known_us: int | None = None

    @property
    def cuts_time(self) -> bool:
        return (self.start_us, self.end_us) != (EARLIEST_US, LATEST_US)


@dataclass(frozen=True)
class History:
    """`con` has the views of sql/scope.sql, and `config` and `window` are those of the scope.

    Without `down_time_known`, most failures have no duration. That is judged once, on the whole fleet.
    """

    con: Connection
    config: Config
    window: Window
    down_time_known: bool
    scope: Scope

    @classmethod
    def whole(cls, con: Connection, config: Config) -> "History":
        """All of the history that is stored."""
        (stored,) = records(con.execute("FROM store.window"))
        down_time_known = stored.pop("down_time_known")
        history = cls(con, config, Window(**stored), down_time_known, Scope())
        make_views(con, config, history.window, history.scope)
        return history

    @contextmanager
    def within(self, scope: Scope) -> Iterator["History"]:
        """The part of this history that lies in `scope`, on a connection of its own."""
        if scope.known_us is not None:
            raise ValueError("A scope with `known_us` needs `open_history`.")
        own = self.scope
        named = [set(one.vehicles) for one in (own, scope) if one.vehicles is not None]
        scope = Scope(
            vehicles=set.intersection(*named) if named else None,
            start_us=max(own.start_us, scope.start_us),
            end_us=min(own.end_us, scope.end_us),
        )
        window = self.window.cut(scope.start_us, scope.end_us) if scope.cuts_time else self.window
        config = _config_for(self.config, scope, window)
        with beside(self.con) as con:
            make_views(con, config, window, scope)
            if scope.cuts_time:
                _cut_failures(con, config, self.down_time_known)
            yield History(con, config, window, self.down_time_known, scope)

    @cached_property
    def vehicles_seen(self) -> int:
        """The vehicles with a stay in the estimation window."""
        return value(self.con, "SELECT count(DISTINCT vehicle_id) FROM recent_periods")

    @cached_property
    def fleet_size(self) -> int:
        """The size given; or the members of the fleet at the end; or those observed in the last four weeks."""
        if self.config.fleet.size:
            return self.config.fleet.size
        since_us = self.window.end_us
        if not self.config.knows_membership:
            since_us = max(since_us - _RECENT_US, self.window.estimate_from_us + 1)
        still_there = "SELECT count(DISTINCT vehicle_id) FROM assignments WHERE end_us >= ?"
        return value(self.con, still_there, since_us) or self.vehicles_seen

    @cached_property
    def recorded_us(self) -> tuple[int, int]:
        """The first and the last time that a row names."""
        times = "SELECT coalesce(min(start_us), ?), coalesce(greatest(max(start_us), max(end_us)), ?) FROM used_rows"
        return self.con.execute(times, [self.window.start_us, self.window.start_us]).fetchall()[0]

    @cached_property
    def months(self) -> pd.DataFrame:
        """The local months of the estimation window: each one's first `day`, and its span within the window.

        Where a row at midnight on the 1st ends the logs, the last month has that row and no length.
        """
        window = self.window
        query = """
            SELECT date_trunc('month', min(day))::DATE AS day, greatest(min(start_us), $1) AS start_us,
                least(max(end_us), $2) AS end_us
            FROM store.days WHERE end_us > $1 AND start_us < $3 GROUP BY date_trunc('month', day) ORDER BY 1"""
        return self.con.execute(query, [window.estimate_from_us, window.end_us, window.limit_us]).df()

    @property
    def is_live(self) -> bool:
        """Whether the logs come in night by night."""
        return is_live(self.con)


def make_views(con: Connection, config: Config, window: Window, scope: Scope) -> None:
    chosen, operating = None, operating_states(config.states)
    if scope.vehicles is not None:
        names = con.execute("SELECT vehicle FROM store.vehicles ORDER BY vehicle_id").fetchall()
        chosen = [name in scope.vehicles for (name,) in names]
    con.execute("SET VARIABLE scope_vehicles = ?::BOOLEAN[]", [chosen])
    run_sql(
        con,
        "history/scope",
        scope_start_us=scope.start_us,
        scope_end_us=scope.end_us,
        scope_recent_us=window.estimate_from_us,
        operating=[name in operating for name in config.states],
    )


def _config_for(config: Config, scope: Scope, window: Window) -> Config:
    """The config that logs with only this scope would have."""
    changes: dict[str, object] = {}
    if scope.vehicles is not None:
        changes["size"] = None
    if scope.cuts_time:
        changes["window_days"] = None
    if scope.start_us > EARLIEST_US:
        changes["start"] = from_us(window.start_us)
    if scope.end_us <= window.end_us:
        changes["end"] = from_us(window.end_us)
    return config.model_copy(update={"fleet": config.fleet.model_copy(update=changes)})


def _cut_failures(con: Connection, config: Config, down_time_known: bool) -> None:
    """A cut through an episode changes its hours, cost and components. So the one builder runs on the cut stays."""
    tables = [replace(table, name=table.name.removeprefix("store.")) for table in (FAILURES, VISIT_RECORDS)]
    for table in tables:
        con.execute(
            f"DROP VIEW temp.{table.name}; CREATE TEMP TABLE {table.name} AS FROM store.{table.name} LIMIT 0"
        )
    write_failures(con, config, down_time_known, *tables)
