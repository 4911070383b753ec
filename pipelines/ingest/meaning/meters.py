"""Odometer readings and build dates, as they are written."""

import datetime as dt
import re
from zoneinfo import ZoneInfo

from ....estimators.distance.meters import KM_PER_MILE
from ....models.instants import to_us
from ...config import Roster, Source
from ...warehouse.connection import Connection, look_up, run_sql
from .dates import decide_order, read_date

_KILOMETRES = {"km": 1.0, "mi": KM_PER_MILE, "m": 0.001}
_YEAR_OR_MONTH = re.compile(r"((?:19|20)\d\d)(?:\.0+|[-/](0?[1-9]|1[0-2]))?")


def prepare_readings(con: Connection, source: Source, fleet_unit: str) -> None:
    """Make what interpret.sql needs to give the `odometer` cells in `pending` in the fleet's unit."""
    run_sql(
        con,
        "ingest/meaning/readings",
        has_odometer=bool(source.meter),
        meter_decimal=source.decimal or "",
        meter_km=_KILOMETRES[source.meter_unit or fleet_unit],
        fleet_km=_KILOMETRES[fleet_unit],
        mile_km=KM_PER_MILE,
    )


def look_up_built(
    con: Connection, roster: Roster, zone: ZoneInfo, names: dict[int, str], known_order: str | None
) -> None:
    """Make `built_dates` from the `built` cells in `pending`. A year alone is 1 July, and a month its 15th."""
    cells = con.execute(
        "SELECT file_id, built, min(line) FROM pending WHERE NOT is_blank(built) GROUP BY ALL"
    ).fetchall()
    lines = {(names[file_id], text): line for file_id, text, line in cells}
    order = roster.date_order or decide_order(lines, known_order)
    dates = {}
    for _, text in lines:
        if match := _YEAR_OR_MONTH.fullmatch(text.strip()):
            dates[text] = (
                dt.date(int(match[1]), int(match[2]), 15) if match[2] else dt.date(int(match[1]), 7, 1)
            )
        elif (date := read_date(text, order)) and 1900 <= date.year < 2100:
            dates[text] = date
    rows = [(text, to_us(date, zone)) for text, date in dates.items()]
    look_up(con, "built_dates", "spelling VARCHAR, built_us BIGINT", rows)
