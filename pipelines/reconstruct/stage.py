"""The reconstruct stage. Only stays that new rows can have changed are built anew."""

import itertools

from ...models.errors import InputError
from ...models.instants import EARLIEST_US, HOUR_US, LATEST_US
from ..config import Config
from ..config.schema import BASE_STATE_NEEDED
from ..hashes import fingerprint
from ..run import Run
from ..warehouse.bulk import insert_pieces
from ..warehouse.closed_sums import reopen
from ..warehouse.connection import (
    Connection,
    arrays,
    recall,
    remember,
    run_sql,
    set_variables,
    value,
)
from ..warehouse.store.stays import STAYS
from .batches import vehicle_batches
from .stays import Periods, Restarts, StateRules, stays_of
from .steps import NO_INTERVALS, Changes, Intervals, steps_of
from .window import Window, find_window, recorded_span


def reconstruct(run: Run, changed_us: int) -> Window:
    config = run.config
    with run.connect() as con:
        _require_available_rows(con, config)
        window = find_window(con, config)
        merge_us = round((config.failures.merge_within_hours or 0) * HOUR_US)
        rules = fingerprint(
            config.fleet.base_state,
            merge_us,
            config.intervals_are_history,
            con.execute(
                "SELECT * EXCLUDE (label, unwelcome, cost_per_hour) FROM store.states ORDER BY 1"
            ).fetchall(),
            con.execute(
                "SELECT DISTINCT newest_first FROM store.file_order JOIN store.spans USING (file_id) "
                "WHERE direction = 0 ORDER BY 1"
            ).fetchall(),
        )
        built = recall(con, "stays")
        # Forgotten until the end, so that a retry after a fault starts from nothing.
        remember(con, "stays", None)
        since = EARLIEST_US
        if built and built["rules"] == rules and changed_us > EARLIEST_US:
            # A new order may join one that closed before it.
            since = min(changed_us, built["end_us"], window.end_us) - merge_us
        else:
            STAYS.clear(con)
        bounds = {"start_us": window.start_us, "end_us": window.end_us, "limit_us": window.limit_us}
        run_sql(con, "reconstruct/records")
        run_sql(con, "reconstruct/membership", by_records=config.fleet.presence == "first_to_last", **bounds)
        run_sql(
            con,
            "reconstruct/observed_periods",
            has_base=config.base_id is not None,
            intervals_are_history=config.intervals_are_history,
            since_us=since,
        )
        reopen(con, value(con, "SELECT least(min(start_us), ?) FROM moved_periods", since))
        _add_stays(con, config, merge_us)
        if not value(con, "SELECT true FROM store.stays WHERE end_us > start_us LIMIT 1"):
            raise InputError(f"No vehicle is observed for any time. {recorded_span(window, config)}")
        remember(con, "stays", {"rules": rules, "end_us": window.end_us})
        return window


def _add_stays(con: Connection, config: Config, merge_us: int) -> None:
    restarts = arrays(Restarts, run_sql(con, "reconstruct/restarts"))
    listed = (
        "SELECT vehicle_id AS vehicle, start_us, end_us, limit_us FROM store.observed_periods ORDER BY ALL"
    )
    periods = arrays(Periods, con.execute(listed))
    listed = f"SELECT operating, failure, coalesce(max_us, {LATEST_US}) AS max_us FROM store.states ORDER BY state_id"
    rules = arrays(StateRules, con.execute(listed))
    look_back_us = value(con, "SELECT min(look_back_us) FROM restarts")

    needed = f"""store.rows JOIN restarts USING (vehicle_id)
        WHERE start_us >= look_back_us AND start_us >= {look_back_us}"""
    for batch in vehicle_batches(con, needed):
        set_variables(con, look_back_us=look_back_us, **batch.ends)
        run_sql(con, "reconstruct/changes", base_id=config.base_id)
        changes, intervals = batch.in_pieces(con, Changes, "changes"), itertools.repeat(NO_INTERVALS)
        if any(source.has_intervals for source in config.sources):
            run_sql(con, "reconstruct/intervals", merge_us=merge_us)
            intervals = batch.in_pieces(con, Intervals, "intervals")
        steps = (
            steps_of(under, over, rules.failure) for under, over in zip(changes, intervals, strict=False)
        )
        insert_pieces(con, STAYS, (stays_of(some, periods, restarts, rules) for some in steps))


def has_available_row(con: Connection) -> bool:
    available = "SELECT true FROM store.used_rows JOIN store.states USING (state_id) WHERE available LIMIT 1"
    return bool(value(con, available))


def _require_available_rows(con: Connection, config: Config) -> None:
    """Work orders alone, taken for the whole history, would make every vehicle always down."""
    if config.intervals_are_history and not has_available_row(con):
        raise InputError(
            f"fleet.base_state: is missing, and no row has an available state. {BASE_STATE_NEEDED}"
        )
