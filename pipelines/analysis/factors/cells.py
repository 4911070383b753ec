"""The cells that estimators/factors takes: one for each vehicle and month with any exposure or failure."""

import numpy as np
import pandas as pd

from ....models.instants import DAY_US
from ...history import History
from ...history.blocks import cut_into_blocks
from .fleet import Fleet

YEAR_US = 365.25 * DAY_US


def make_cells(
    history: History, fleet: Fleet, failures: pd.DataFrame, distances: pd.DataFrame | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The cells, in order of name and month, and the failures that name a component.

    Exposure is the distance, if `distances` gives it by month, and otherwise the operating hours.
    """
    months = history.months
    start_us, end_us = months["start_us"].to_numpy(), months["end_us"].to_numpy()
    ran = _operating_hours(history) if distances is None else _distances(distances, months)
    # These are tables by vehicle and month, with NaN where the vehicle was not exposed.
    exposure, odometer = np.full((2, len(fleet.vehicles), len(months)), np.nan)
    where = fleet.place[ran["vehicle_id"]], ran["month"]
    exposure[where], odometer[where] = ran["exposure"], ran["odometer"]
    failed_in = np.searchsorted(start_us[1:], failures["start_us"], side="right")
    failed_in += failures["vehicle"].to_numpy() * len(months)
    counts = np.bincount(failed_in[failures["first"].to_numpy()], minlength=exposure.size).reshape(
        exposure.shape
    )
    used = ~np.isnan(exposure) | (counts > 0)
    vehicle, month = np.nonzero(used)
    built_us = fleet.vehicles["built_us"].to_numpy()[vehicle]
    cells = {
        "vehicle": fleet.column("vehicle", vehicle),
        "group": fleet.column("group", vehicle),
        "month": (12 * months["day"].dt.year + months["day"].dt.month - 1).to_numpy()[month],
        "built": built_us / YEAR_US,
        "age": (((start_us + end_us) / 2)[month] - built_us) / YEAR_US,
        "odometer": odometer[used],
        "exposure": np.nan_to_num(exposure[used]),
        "failures": counts[used],
    }
    cell = (np.cumsum(used, dtype=np.int32) - 1)[failed_in]
    named = pd.DataFrame(
        {"cell": cell, "component": failures["component"], "failures": np.int8(1)}, copy=False
    )
    return pd.DataFrame(cells, copy=False), named.dropna(subset="component")


def _operating_hours(history: History) -> pd.DataFrame:
    cut_into_blocks(history, history.months["start_us"].tolist()[1:])
    return history.con.execute("""
        SELECT vehicle_id, block AS month, sum(length_us) / 3.6e9 AS exposure, NULL::DOUBLE AS odometer
        FROM block_stays SEMI JOIN (FROM states WHERE operating) USING (state_id)
        GROUP BY ALL HAVING exposure > 0""").df()


def _distances(distances: pd.DataFrame, months: pd.DataFrame) -> pd.DataFrame:
    """The odometer is that halfway through the month's distance."""
    ran = distances.groupby(["vehicle_id", "month"], as_index=False).agg(
        exposure=("distance", "sum"), first=("start_distance", "min"), last=("end_distance", "max")
    )
    return ran.assign(
        month=months["day"].searchsorted(ran["month"]), odometer=(ran["first"] + ran["last"]) / 2
    )
