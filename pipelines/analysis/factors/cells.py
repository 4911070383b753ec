"""The cells that estimators/factors takes: one for each vehicle and month with any exposure or failure."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....estimators.arrays import expand_ranges
from ....models.arrays import Flags, Floats, Ints
from ....models.instants import DAY_US, HOUR_US, LATEST_US
from ...warehouse.connection import Connection, arrays, joins_as_written, look_up, run_sql
from .fleet import Fleet

YEAR_US = 365.25 * DAY_US


@dataclass(frozen=True)
class _Months:
    number: Ints
    start_us: Ints
    end_us: Ints


@dataclass(frozen=True)
class _EdgeStays:
    vehicle: Ints
    start_us: Ints
    end_us: Ints
    operating_us: Ints
    operating: Flags


def make_cells(
    con: Connection, fleet: Fleet, failures: pd.DataFrame, *, by_distance: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The cells, in order of name and month, and the failures that name a component. It needs `months`."""
    months = arrays(_Months, con.execute("SELECT number, start_us, end_us FROM months ORDER BY number"))
    # These are tables by vehicle and month, with NaN where the vehicle was not exposed.
    exposure, odometer = np.full((2, len(fleet.vehicles), len(months.number)), np.nan)
    if by_distance:
        ran = run_sql(con, "analysis/factors/distances").df()
        where = fleet.place[ran["vehicle_id"]], ran["number"] - months.number[0]
        exposure[where], odometer[where] = ran["exposure"], ran["odometer"]
        failed_in = failures["number"].to_numpy() - months.number[0]
    else:
        hours = _operating_hours(con, fleet, np.append(months.start_us, months.end_us[-1]))
        exposure = np.where(hours > 0, hours, np.nan)
        failed_in = np.searchsorted(months.start_us[1:], failures["start_us"], side="right")
    failed_in = failed_in + failures["vehicle"].to_numpy() * len(months.number)
    counts = np.bincount(failed_in[failures["first"].to_numpy()], minlength=exposure.size).reshape(
        exposure.shape
    )
    used = ~np.isnan(exposure) | (counts > 0)
    vehicle, month = np.nonzero(used)
    built_us = fleet.vehicles["built_us"].to_numpy()[vehicle]
    cells = {
        "vehicle": fleet.column("vehicle", vehicle),
        "group": fleet.column("group", vehicle),
        "month": months.number[month],
        "built": built_us / YEAR_US,
        "age": (((months.start_us + months.end_us) / 2)[month] - built_us) / YEAR_US,
        "odometer": odometer[used],
        "exposure": np.nan_to_num(exposure[used]),
        "failures": counts[used],
    }
    cell = (np.cumsum(used, dtype=np.int32) - 1)[failed_in]
    named = pd.DataFrame(
        {"cell": cell, "component": failures["component"], "failures": np.int8(1)}, copy=False
    )
    return pd.DataFrame(cells, copy=False), named.dropna(subset="component")


def _operating_hours(con: Connection, fleet: Fleet, edges_us: Ints) -> Floats:
    """By vehicle and month. Each stay has the operating time before it, so only those at the edges are needed."""
    days_us = np.arange(edges_us[0] - 1, edges_us[-1] + 1, DAY_US)
    next_us = np.append(edges_us, LATEST_US)[np.searchsorted(edges_us, days_us, side="right")]
    look_up(
        con, "next_edges", "day BIGINT, edge_us BIGINT", {"day": np.arange(len(days_us)), "edge_us": next_us}
    )
    with joins_as_written(con):
        stays = arrays(_EdgeStays, run_sql(con, "analysis/factors/edge_stays", day_zero_us=int(days_us[0])))
    # A stay gives the running total at the edges within it, and at the next one if nothing is observed until then.
    first = np.searchsorted(edges_us, stays.start_us, side="right")
    count = np.maximum(np.searchsorted(edges_us, stays.end_us) + 1 - first, 0)
    stay, edge = expand_ranges(first, count)
    within_us = np.minimum(stays.end_us[stay], edges_us[edge]) - stays.start_us[stay]
    totals_us = np.zeros((len(fleet.vehicles), len(edges_us)), np.int64)
    cell = fleet.place[stays.vehicle[stay]] * len(edges_us) + edge
    np.maximum.at(totals_us.ravel(), cell, stays.operating_us[stay] + within_us * stays.operating[stay])
    return np.diff(np.maximum.accumulate(totals_us, axis=1)) / HOUR_US
