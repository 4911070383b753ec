"""Write the assignments, the stays and their periods. Only stays that new rows can have changed are built anew."""

import itertools

from ...models.instants import EARLIEST_US, HOUR_US, LATEST_US
from ..config import Config
from ..hashes import fingerprint
from ..warehouse.bulk import insert_pieces
from ..warehouse.connection import Connection, arrays, recall, remember, run_sql, value
from ..warehouse.store.stays import STAYS
from .batches import vehicle_batches
from .stays import Assignments, Restarts, StateRules, stays_of
from .steps import NO_INTERVALS, Changes, Intervals, steps_of
from .window import Window


def write_stays(con: Connection, config: Config, window: Window, changed_us: int) -> None:
    """The rows differ from those of the last time from `changed_us` on."""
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
    since_us = EARLIEST_US
    if built and built["rules"] == rules and changed_us > EARLIEST_US:
        # A new order may join one that closed before it.
        since_us = min(changed_us, built["end_us"], window.end_us) - merge_us
    else:
        STAYS.clear(con)
    bounds = {"start_us": window.start_us, "end_us": window.end_us, "limit_us": window.limit_us}
    has_base, intervals_are_history = config.base_id is not None, config.intervals_are_history
    run_sql(con, "history/membership", by_records=config.fleet.presence == "first_to_last", **bounds)
    run_sql(
        con,
        "history/assignments",
        has_base=has_base,
        intervals_are_history=intervals_are_history,
        since_us=since_us,
        **bounds,
    )
    _add_stays(con, config, since_us, merge_us)
    run_sql(con, "history/periods", has_base=has_base, limit_us=window.limit_us)
    remember(con, "stays", {"rules": rules, "end_us": window.end_us})


def _add_stays(con: Connection, config: Config, since_us: int, merge_us: int) -> None:
    restarts = arrays(Restarts, run_sql(con, "history/restarts", since_us=since_us))
    listed = "SELECT vehicle_id AS vehicle, start_us, end_us, limit_us FROM store.assignments ORDER BY ALL"
    assignments = arrays(Assignments, con.execute(listed))
    listed = f"""SELECT operating, failure, failure OR NOT available AS out_of_action,
            coalesce(max_us, {LATEST_US}) AS max_us
        FROM store.states ORDER BY state_id"""
    rules = arrays(StateRules, con.execute(listed))
    look_back_us = value(con, "SELECT min(look_back_us) FROM restarts")

    needed = f"""store.rows JOIN restarts USING (vehicle_id)
        WHERE start_us >= look_back_us AND start_us >= {look_back_us}"""
    for batch in vehicle_batches(con, needed):
        run_sql(con, "history/changes", base_id=config.base_id, look_back_us=look_back_us, **batch.ends)
        changes, intervals = batch.in_pieces(con, Changes, "changes"), itertools.repeat(NO_INTERVALS)
        if any(source.has_intervals for source in config.sources):
            run_sql(
                con,
                "history/intervals",
                merge_us=merge_us,
                intervals_are_history=config.intervals_are_history,
                **batch.ends,
            )
            intervals = batch.in_pieces(con, Intervals, "intervals")
        steps = (
            steps_of(under, over, rules.failure) for under, over in zip(changes, intervals, strict=False)
        )
        insert_pieces(con, STAYS, (stays_of(some, assignments, restarts, rules) for some in steps))
