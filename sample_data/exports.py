"""A simulated history as an operator would export it, blemishes included."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .depot import History
from .depot.history import RETIRED

IGNORED_CODE = "WASH"
DUPLICATE_ROWS = 12
BAD_CELLS = (("Bus", ""), ("Time", "25:61"), ("Time", "??:??"), ("Event", "PULL_0UT"), ("Date", "n/a"))
ROUTES = ("4", "7", "12", "15", "21", "23", "31", "52")

# Dispatch does not see the bays: it logs that a bus has come to the workshop, and that it has left.
_ON_ENTERING = {
    "service": "PULL_OUT",
    "depot": "YARD_CHECK",
    "inspection": "INSPECTION_IN",
    "breakdown": "ROAD_CALL",
    "queue": "TOWED_IN",
    "repair": "TOWED_IN",
    "parts": "PARTS_ORDERED",
}
_ON_MOVING = {
    ("service", "depot"): "PULL_IN",
    ("inspection", "depot"): "INSPECTION_OUT",
    ("repair", "depot"): "RELEASED",
    ("parts", "queue"): "PARTS_ARRIVED",
    ("parts", "repair"): "PARTS_ARRIVED",
    ("queue", "repair"): None,
}


@dataclass(frozen=True)
class Dispatch:
    """The dispatch log by month, and how many of its rows a reader should set aside."""

    months: dict[str, pd.DataFrame]
    rows_duplicate: int
    rows_rejected: int
    rows_ignored: int


def stays(history: History) -> pd.DataFrame:
    """The changes with each bus's `number`, the state `before`, and the `end`, which the last stay lacks."""
    changes, by_bus = history.changes, history.changes.groupby("bus")
    linked = changes.assign(
        number=numbers(changes["bus"]), before=by_bus["state"].shift(), end=by_bus["time"].shift(-1)
    )
    return linked[linked["state"] != RETIRED]


def numbers(buses: pd.Series) -> pd.Series:
    """The numbers painted on the buses."""
    return (buses + 101).map("{:04d}".format)


def date_and_time(times: pd.Series) -> dict[str, pd.Series]:
    return {"Date": times.dt.strftime("%Y-%m-%d"), "Time": times.dt.strftime("%H:%M")}


def dispatch_log(history: History, rng: np.random.Generator) -> Dispatch:
    """The change log. Duplicate and bad rows are extra ones, so that setting them aside leaves the truth."""
    log = stays(history)
    moves = zip(log["before"], log["state"], strict=True)
    route = pd.Series(rng.choice(ROUTES, len(log)), log.index).where(log["state"] == "service")
    log = log.assign(
        Bus=log["number"],
        Event=[_ON_MOVING.get(move, _ON_ENTERING[move[1]]) for move in moves],
        Route=route.groupby(log["bus"]).ffill(limit=1),
    ).dropna(subset="Event")
    washes = log[(log["Event"] == "PULL_IN") & (log["end"] - log["time"] > pd.Timedelta(hours=1))][::10]
    washes = washes.assign(time=washes["time"] + pd.Timedelta(minutes=10), Event=IGNORED_CODE, Route=None)
    log = pd.concat([log, washes]).sort_values("time", kind="stable", ignore_index=True)
    log = log.assign(**date_and_time(log["time"]))
    log["month"] = log["Date"].str[:7]

    picked = rng.permutation(log.index[log["Event"] != IGNORED_CODE])[: len(BAD_CELLS) + DUPLICATE_ROWS]
    extra = log.loc[picked].copy()
    spoiled = list(zip(picked, BAD_CELLS, strict=False))
    for row, (column, text) in spoiled:
        extra.loc[row, column] = text
    log = pd.concat([log, extra]).sort_index(kind="stable")
    columns = ["Bus", "Date", "Time", "Event", "Route"]
    months = {str(month): part[columns] for month, part in log.groupby("month")}
    return Dispatch(months, len(extra) - len(spoiled), len(spoiled), len(washes))


def work_orders(history: History) -> pd.DataFrame:
    """One row a visit to a bay, in local time. An order that is open when the log ends has no `closed`."""
    log = stays(history)
    visits = log[log["state"] == "repair"].reset_index(drop=True)
    # A job that the history finds in a bay was begun an hour before the workshop last closed.
    begun_before = pd.Timestamp(history.depot.start) + pd.Timedelta(hours=history.depot.shift[1] - 25)
    return pd.DataFrame(
        {
            "order_no": [f"WO-{number + 1:05d}" for number in range(len(visits))],
            "unit": visits["number"],
            "opened": visits["time"].mask(visits["before"].isna(), begun_before),
            "closed": visits["end"],
            "component": visits["component"],
        }
    )


def roster(history: History) -> pd.DataFrame:
    """One row a bus. `Retired` is the first day on which it no longer belonged to the fleet."""
    buses, changes = history.buses, history.changes
    arrived = buses["bus"].map(changes.groupby("bus")["time"].min())
    retired = buses["bus"].map(
        changes[changes["state"] == RETIRED].set_index("bus")["time"].dt.strftime("%Y-%m-%d")
    )
    bought = buses["built"].astype(str) + (buses["bus"] % 12 + 1).map("-{:02d}-01".format)
    came_late = arrived > pd.Timestamp(history.depot.start)
    return pd.DataFrame(
        {
            "Bus": numbers(buses["bus"]),
            "Type": buses["type"],
            "Year": buses["built"],
            "In service": arrived.dt.strftime("%Y-%m-%d").where(came_late, bought),
            "Retired": retired,
        }
    )
