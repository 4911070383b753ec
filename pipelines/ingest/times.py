"""Give the raw rows in the view `pending` their times, as the view `utc_times`."""

from zoneinfo import ZoneInfo

import duckdb

from ...models.faults import InputError
from ..config import Log
from ..warehouse.connection import Connection, insert, look_up, run_sql, value
from .clocks import read_clock, to_us, zone_days
from .dates import decide_order, read_date
from .staging import mapped_columns

_UTC = ZoneInfo("UTC")
_MAX_SPELLINGS = 1_000_000


def read_times(
    con: Connection, log: Log, zone: ZoneInfo, names: dict[int, str], known: str | None
) -> str | None:
    """Returns the order of day and month in force. `known` is the one that earlier files proved."""
    roles, written = mapped_columns(log), log.time_format or "%Y"
    try:
        value(con, "SELECT try_strptime('', ?)", written)
    except duckdb.Error as error:
        raise InputError(f"time_format = '{written}' is no strptime format ({error}). Mend it.") from None
    run_sql(
        con,
        "ingest/cells",
        has_time_format=bool(log.time_format),
        time_format=written,
        format_has_offset="%z" in written,
    )
    run_sql(con, "ingest/split_times", start_apart="start_clock" in roles, end_apart="end_clock" in roles)
    days = con.execute("""
        SELECT file_id, coalesce(start_day, end_day) AS spelling, min(line) FROM spellings
        WHERE spelling IS NOT NULL GROUP BY ALL""").fetchall()
    spelled = con.execute("SELECT DISTINCT coalesce(start_seconds, end_seconds) FROM spellings").fetchall()
    if len({text for _, text, _ in days}) + len(spelled) > _MAX_SPELLINGS:
        raise InputError(
            f"{names[days[0][0]]}: its time column has over {_MAX_SPELLINGS:,} values that are not dates or times "
            "of day. Name the right column, or set `time_format`."
        )
    order = log.date_order
    if not order and not log.time_format:
        order = decide_order({(names[file_id], text): line for file_id, text, line in days}, known)
    dates = {text: read_date(text, order) for text in {text for _, text, _ in days}}
    look_up(
        con, "dates", "spelling VARCHAR, day_us BIGINT", [(t, to_us(d, _UTC)) for t, d in dates.items() if d]
    )
    clocks = [(text, *clock) for (text,) in spelled if text and (clock := read_clock(text))]
    in_us = [
        (text, seconds * 10**6, None if offset is None else offset * 10**6)
        for text, seconds, offset in clocks
    ]
    look_up(con, "clocks", "spelling VARCHAR, clock_us BIGINT, offset_us BIGINT", in_us)
    declared = "day BIGINT, change_start_us BIGINT, change_end_us BIGINT, before_us BIGINT, after_us BIGINT"
    look_up(con, "zone_days", declared, [])
    insert(con, "zone_days", zone_days(zone))
    run_sql(con, "ingest/utc_times")
    return order
