"""Give the raw rows in the view `pending` their times, as the view `utc_times`."""

import datetime as dt
import re
from collections import defaultdict
from zoneinfo import ZoneInfo

import duckdb

from ....models.errors import InputError
from ....models.instants import to_us
from ...config import Log
from ...warehouse.connection import Connection, look_up, run_sql, value
from ..bad_files import FileError
from ..fetching.mapping import mapped_columns
from .clocks import read_clocks, zone_days
from .dates import decide_order, read_date, readings
from .names import BLANKS

_UTC = ZoneInfo("UTC")
_MAX_SPELLINGS = 1_000_000


def read_times(
    con: Connection,
    log: Log,
    zone: ZoneInfo,
    names: dict[int, str],
    known: str | None,
    *,
    all_iso: bool = False,
) -> str | None:
    """Returns the order of day and month in force. `known` is the one that earlier files proved.

    `all_iso` says that no time is kept as text.
    """
    roles = mapped_columns(log)
    format_only = _declare_format(con, log.time_format)
    if not {"start_date", "end_date"} & roles.keys():  # as in many rosters
        con.execute("""
            CREATE OR REPLACE TEMP VIEW utc_times AS
            SELECT *, NULL::BIGINT AS start_us, NULL::BIGINT AS written_end_us FROM pending""")
        return known
    if all_iso:
        run_sql(con, "ingest/meaning/no_text_times")
    run_sql(
        con,
        "ingest/meaning/split_times",
        start_apart="start_clock" in roles,
        end_apart="end_clock" in roles,
        one_date="end_clock" in roles and roles["end_date"] == roles.get("start_date"),
    )
    days = con.execute("""
        SELECT file_id, coalesce(start_day, end_day) AS spelling, min(line) FROM spellings
        WHERE spelling IS NOT NULL GROUP BY ALL""").fetchall()
    spelled = con.execute("SELECT DISTINCT coalesce(start_seconds, end_seconds) FROM spellings").fetchall()
    if len({text for _, text, _ in days}) + len(spelled) > _MAX_SPELLINGS:
        raise FileError(
            f"{names[days[0][0]]}: its time column has over {_MAX_SPELLINGS:,} values that are not dates or times "
            "of day. Name the right column, or set `time_format`.",
            names[days[0][0]],
        )
    order = log.date_order
    if not order and not log.time_format:
        order = decide_order({(names[file_id], text): line for file_id, text, line in days}, known)
    dates = {text: read_date(text, order) for text in {text for _, text, _ in days} if not format_only}
    if order:
        _refuse_half_swapped(con, days, dates, names)
    look_up(
        con, "dates", "spelling VARCHAR, day_us BIGINT", [(t, to_us(d, _UTC)) for t, d in dates.items() if d]
    )
    clocks = read_clocks([text for (text,) in spelled if text])
    in_us = [
        (text, at * 10**6, None if offset is None else offset * 10**6)
        for text, (at, offset) in clocks.items()
    ]
    look_up(con, "clocks", "spelling VARCHAR, clock_us BIGINT, offset_us BIGINT", in_us)
    declared = "day BIGINT, change_start_us BIGINT, change_end_us BIGINT, before_us BIGINT, after_us BIGINT"
    look_up(con, "zone_days", declared, zone_days(zone))
    has_end = value(con, "SELECT true FROM pending WHERE end_date IS NOT NULL OR end_iso IS NOT NULL LIMIT 1")
    run_sql(con, "ingest/meaning/utc_times", has_end=bool(has_end))
    return order


def _declare_format(con: Connection, written: str | None) -> bool:
    """Returns whether times that do not fit the format stay unread: beside year, day, month, ISO is in doubt."""
    # It may be the date's format alone.
    formats = [written or "%Y"] + [
        f"{written} %H:%M{s}" for s in ("", ":%S") if written and not re.search("%-?[HIT]", written)
    ]
    try:
        value(con, "SELECT try_strptime('', ?)", formats[0])
    except duckdb.Error as error:
        raise InputError(f"time_format = '{written}' is no strptime format ({error}). Mend it.") from None
    format_only = bool(written and re.match("%Y.?%-?d", written))
    flags = {
        "has_time_format": bool(written),
        "format_has_offset": "%z" in formats[0],
        "format_only": format_only,
    }
    run_sql(con, "ingest/meaning/cells", time_formats=formats, blanks=list(BLANKS), **flags)
    return format_only


def _refuse_half_swapped(
    con: Connection, days: list[tuple[int, str, int]], dates: dict[str, dt.date | None], names: dict[int, str]
) -> None:
    """Excel with the other order converts the dates up to the 12th, swapping them, and leaves the rest as text."""
    found = con.execute(
        "SELECT DISTINCT file_id, day(start_iso) FROM pending WHERE start_iso IS NOT NULL"
    ).fetchall()
    converted, left = defaultdict(list), defaultdict(list)
    for file_id, day in found:
        converted[file_id].append(day)
    for file_id, text, line in days:
        if (date := dates.get(text)) and "" in readings(text):
            converted[file_id].append(date.day)
        elif date:
            left[file_id].append((line, date.day))
    for file_id, texts in left.items():
        if len(texts) >= 3 and min(day for _, day in texts) > 12 >= max(converted[file_id], default=13):
            raise FileError(
                f"{names[file_id]}, line {min(texts)[0]}: dates after the 12th are text here, and all others are "
                "date cells. Excel does that when it swaps day and month. Use the original export instead.",
                names[file_id],
            )
