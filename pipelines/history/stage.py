"""Write the history from the rows that count, and open a stored one."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from ...models.errors import InputError
from ...models.instants import EARLIEST_US, from_us
from ..config import Config
from ..config.schema import BASE_STATE_NEEDED
from ..warehouse import store
from ..warehouse.connection import Connection, value
from ..warehouse.declarations import Relation
from ..warehouse.schema import is_current, open_current, open_published
from ..warehouse.store.failures import FAILURES, VISIT_RECORDS
from ..warehouse.store.fleet import DAYS, WINDOW
from .components import write_spellings
from .distances import write_distances
from .failures import write_failures
from .lengths import count_unknown_lengths
from .rebuilding import write_stays
from .scope import History, Scope, make_views
from .window import Window, find_window, recorded_span

MAX_GROUPS = 500


def write_history(con: Connection, config: Config, changed_us: int, window: Window | None = None) -> History:
    """Write every fact, and check its key. The rows differ from those of the last time from `changed_us` on."""
    window = window or find_window(con, config)
    make_views(con, config, window, Scope())
    if config.intervals_are_history and not has_available_row(con):
        # Work orders alone, taken for the whole history, would make every vehicle always down.
        raise InputError(
            f"fleet.base_state: is missing, and no row has an available state. {BASE_STATE_NEEDED}"
        )
    down_time_known = count_unknown_lengths(con, config, window).down_time_known
    for table in (WINDOW, DAYS, FAILURES, VISIT_RECORDS):
        table.clear(con)
    WINDOW.insert(con, [vars(window) | {"down_time_known": down_time_known}])
    DAYS.insert(con, window.days(config.fleet.zone))
    write_stays(con, config, window, changed_us)
    _refuse_unusable(con, config)
    write_spellings(con, config)
    write_failures(con, config, down_time_known, FAILURES, VISIT_RECORDS)
    write_distances(con, config, window)
    for table in store.HISTORY:
        if table.key:
            table.check_key(con)
    return History(con, config, window, down_time_known, Scope())


def has_available_row(con: Connection) -> bool:
    return bool(value(con, "SELECT true FROM used_rows JOIN states USING (state_id) WHERE available LIMIT 1"))


def _refuse_unusable(con: Connection, config: Config) -> None:
    if not value(con, "SELECT true FROM periods WHERE end_us > start_us LIMIT 1"):
        raise InputError(f"No vehicle is observed for any time. {recorded_span(con, config)}")
    if not value(con, "SELECT true FROM recent_periods WHERE end_us > start_us LIMIT 1"):
        raise InputError("No vehicle is observed in the last fleet.window_days. Raise it, or mend fleet.end.")
    if (groups := value(con, "SELECT count(DISTINCT group_name) FROM assignments")) > MAX_GROUPS:
        raise InputError(
            f"`group` has {groups:,} values, and the limit is {MAX_GROUPS}. Name a coarser column."
        )


@contextmanager
def open_history(
    path: Path, config: Config, scope: Scope, relations: Sequence[Relation]
) -> Iterator[History]:
    """A scope of a published warehouse, which is not changed. `relations` are as for `prepare`.

    The history is written anew, in a copy, if an earlier release wrote it or if the scope has a `known_us`.
    """
    with ExitStack() as stack:
        con = stack.enter_context(open_published(path))
        if scope.known_us is None and is_current(con, relations):
            history = History.whole(con, config)
        else:
            con = stack.enter_context(open_current(path, relations, config.run.database_memory))
            window = None
            if scope.known_us is not None:
                config, window = _forget_after(con, config, scope.known_us)
            history = write_history(con, config, EARLIEST_US, window)
        part = replace(scope, known_us=None)
        yield history if part == Scope() else stack.enter_context(history.within(part))


def _forget_after(con: Connection, config: Config, known_us: int) -> tuple[Config, Window]:
    """Hide later rows and reopen the orders closed later, so that no rule of the history can look ahead.

    A run's data end with its last record, which counts, or at `fleet.end`, which does not. It is the same here.
    """
    at_a_record = value(con, "SELECT 1 FROM store.used_rows WHERE ? IN (start_us, end_us) LIMIT 1", known_us)
    limit_us = known_us + 1 if at_a_record and not config.fleet.end else known_us
    con.execute(f"""
        ALTER VIEW store.used_rows RENAME TO all_used_rows;
        ALTER VIEW store.readings RENAME TO all_readings;
        CREATE VIEW store.used_rows AS
        SELECT * REPLACE (if(end_us < {limit_us}, end_us, NULL) AS end_us)
        FROM store.all_used_rows WHERE start_us < {limit_us};
        CREATE VIEW store.readings AS FROM store.all_readings WHERE time_us <= {known_us}""")
    config = config.model_copy(update={"fleet": config.fleet.model_copy(update={"end": from_us(limit_us)})})
    return config, replace(find_window(con, config), end_us=known_us)
