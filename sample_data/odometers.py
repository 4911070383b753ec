"""Odometer readings as the fuel island takes them, with the errors that such readings have."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .depot import History
from .exports import date_and_time, stays

_KM_A_YEAR, _METER_LIMIT = 55_000, 1_000_000
_EVERY_DAYS = 2
# Each is made this often: a digit too many, a digit too few, a zero, and the last reading written again.
_EACH_ERROR = 3


@dataclass(frozen=True)
class Readings:
    """The file's rows, and how many of them are wrong."""

    rows: pd.DataFrame
    wrong: int


def odometer_readings(history: History, rng: np.random.Generator) -> Readings:
    """A reading when a bus is first seen, and after its last run of every other day, and after its last of all.

    The meter of the second bus rolls over, and that of the third is replaced, half way through their distance.
    """
    log, buses = stays(history), history.buses
    runs = log[log["before"] == "service"]
    day = (runs["time"] - pd.Timestamp(history.depot.start)).dt.days
    fuelled = runs.groupby([runs["bus"], (day + runs["bus"]) // _EVERY_DAYS]).tail(1)
    rows = pd.concat([log[log["before"].isna()], fuelled]).sort_values(["bus", "time"], ignore_index=True)

    age = history.depot.start.year - buses["built"]
    at_start = rows["bus"].map(_KM_A_YEAR * age * rng.uniform(0.9, 1.1, len(buses)))
    half = rows["bus"].map(buses["km"] / 2)
    meter = (at_start.mask(rows["bus"] == 1, _METER_LIMIT - half) + rows["km"]) % _METER_LIMIT
    meter = (
        meter.mask((rows["bus"] == 2) & (rows["km"] > half), rows["km"] - half)
        .astype(int)
        .to_numpy(copy=True)
    )

    inner = (rows["bus"] > 2) & rows["bus"].duplicated() & rows["bus"].duplicated(keep="last")
    wrong = rng.permutation(rows.index[inner])[: 4 * _EACH_ERROR]
    written = (meter * 10 + 7, meter // 10, 0 * meter, np.roll(meter, 1))
    for turn, row in enumerate(wrong):
        meter[row] = written[turn % 4][row]
    table = pd.DataFrame({"Bus": rows["number"], **date_and_time(rows["time"]), "Meter": meter})
    return Readings(table.sort_values(["Date", "Time", "Bus"]), len(wrong))
