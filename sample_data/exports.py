"""The simulated histories as an operator would export them, blemishes included."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .parameters import START, TIMEZONE
from .simulation import SHORTEST_REPAIR_MINUTES, Bus
from .timetable import local_minute

IGNORED_CODE = "WASH"
DUPLICATE_ROWS = 12
BAD_CELLS = (("Bus", ""), ("Time", "25:61"), ("Time", "??:??"), ("Event", "PULL_0UT"), ("Date", "n/a"))


@dataclass(frozen=True)
class Dispatch:
    """The dispatch log by month, and how many of its rows a reader should set aside."""

    months: dict[str, pd.DataFrame]
    rows_duplicate: int
    rows_rejected: int
    rows_ignored: int


def dispatch_log(buses: list[Bus], rng: np.random.Generator) -> Dispatch:
    """The change log. Duplicate and bad rows are extra ones, so that setting them aside leaves the truth."""
    rows = [(bus.number, *row) for bus in buses for row in _events(bus) if row[0] < _leaves(bus)]
    log = pd.DataFrame(rows, columns=["Bus", "minute", "Event", "Route"])
    log = log.sort_values("minute", kind="stable", ignore_index=True)
    times = _wall_clock(log["minute"]).dt
    log = log.assign(Date=times.strftime("%Y-%m-%d"), Time=times.strftime("%H:%M"))
    log["month"] = log["Date"].str[:7]

    ignored = log["Event"] == IGNORED_CODE
    picked = rng.permutation(log.index[~ignored])[: len(BAD_CELLS) + DUPLICATE_ROWS]
    extra = log.loc[picked].copy()
    spoiled = list(zip(picked, BAD_CELLS, strict=False))
    for row, (column, text) in spoiled:
        extra.loc[row, column] = text
    log = pd.concat([log, extra]).sort_index(kind="stable")
    columns = ["Bus", "Date", "Time", "Event", "Route"]
    months = {str(month): part[columns] for month, part in log.groupby("month")}
    return Dispatch(months, len(extra) - len(spoiled), len(spoiled), int(ignored.sum()))


def work_orders(buses: list[Bus], days: int) -> pd.DataFrame:
    """One row a repair, in local time. An order that is open when the log ends has no `closed`."""
    rows = [(b.number, s.start, s.end, s.component) for b in buses for s in b.stays if s.state == "repair"]
    orders = pd.DataFrame(rows, columns=["unit", "opened", "closed", "component"])
    orders = orders.sort_values("opened", kind="stable", ignore_index=True)
    orders.insert(0, "order_no", [f"WO-{number + 1:05d}" for number in range(len(orders))])
    closed = _wall_clock(orders["closed"]).where(orders["closed"] < local_minute(days))
    return orders.assign(opened=_wall_clock(orders["opened"]), closed=closed)


def roster(buses: list[Bus], days: int) -> pd.DataFrame:
    """One row a bus. `Retired` is the first day on which it no longer belonged to the fleet."""

    def date(day: int) -> str:
        return str(np.datetime64(START) + np.timedelta64(day, "D"))

    rows = [
        (
            bus.number,
            bus.type,
            date(bus.days.start or -30 * (len(buses) - index)),
            date(bus.days.stop) if bus.days.stop < days else "",
        )
        for index, bus in enumerate(buses)
    ]
    return pd.DataFrame(rows, columns=["Bus", "Type", "In service", "Retired"])


def _events(bus: Bus) -> Iterator[tuple[int, str, str]]:
    yield local_minute(bus.days.start), "YARD_CHECK", ""
    failures = {stay.start for stay in bus.stays if stay.state == "breakdown"}
    for index, stay in enumerate(bus.stays):
        if stay.state == "service":
            yield stay.start, "PULL_OUT", stay.route
            yield stay.end, "ROAD_CALL" if stay.end in failures else "PULL_IN", stay.route
            if stay.end not in failures and index % 10 == 0:
                yield stay.end + 10, IGNORED_CODE, ""
        elif stay.state == "inspection":
            yield stay.start, "INSPECTION_IN", ""
            yield stay.end, "INSPECTION_OUT", ""
        elif stay.state == "repair":
            # Strictly inside the work order, which hides it: the bus goes from breakdown to repair to depot.
            yield stay.start + SHORTEST_REPAIR_MINUTES // 2, "TOWED_IN", ""


def _leaves(bus: Bus) -> int:
    return local_minute(bus.days.stop)


def _wall_clock(minutes: pd.Series) -> pd.Series:
    utc = pd.to_datetime(minutes.astype("int64") * 60, unit="s", utc=True)
    return utc.dt.tz_convert(TIMEZONE).dt.tz_localize(None).dt.as_unit("us")
