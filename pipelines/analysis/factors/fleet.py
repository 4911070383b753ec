"""The fleet and its failures, as frames in which names are categories."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....estimators.arrays import differs_from_previous, stays_in_order
from ...warehouse.connection import Connection, run_sql


@dataclass(frozen=True)
class Fleet:
    """`vehicles` has the rows of fleet.sql, and `place` gives the row of each vehicle's number."""

    vehicles: pd.DataFrame
    place: NDArray[np.int32]

    def column(self, name: str, rows: np.ndarray) -> pd.api.extensions.ExtensionArray:
        return self.vehicles[name].array[rows]


def read_fleet(con: Connection) -> Fleet:
    vehicles = (
        run_sql(con, "analysis/factors/fleet").df().astype({"vehicle": "category", "group": "category"})
    )
    place = np.zeros(vehicles["vehicle_id"].to_numpy().max() + 1, np.int32)
    place[vehicles["vehicle_id"]] = np.arange(len(vehicles))
    return Fleet(vehicles, place)


def failures_in_time(con: Connection, fleet: Fleet, from_us: int) -> pd.DataFrame:
    """The failures since then, with their `start_us`; see `_failures`."""
    return _failures(con, fleet, "start_us", f"store.failures WHERE start_us >= {from_us}")


def failures_by_distance(con: Connection, fleet: Fleet) -> pd.DataFrame:
    """The failures that count in the rates by distance, with their month's `number` and their `distance`."""
    source = (
        "store.failures JOIN store.failure_distances USING (vehicle_id, episode) JOIN months USING (month)"
    )
    return _failures(con, fleet, "number, distance", source)


def _failures(con: Connection, fleet: Fleet, columns: str, source: str) -> pd.DataFrame:
    """One row a failure: the `vehicle`'s place, the `component`, and whether it is the `first` of its episode."""
    spellings = con.execute("SELECT component FROM store.spellings ORDER BY spelling_id").df()
    found = con.execute(
        f"SELECT vehicle_id, episode, coalesce(spelling_id, -1) AS spelling, {columns} FROM {source}"
    ).fetchnumpy()
    order = stays_in_order(np.asarray(found["vehicle_id"]), np.asarray(found["episode"]))
    failures = {name: np.asarray(found.pop(name))[order] for name in list(found)}
    vehicle = failures.pop("vehicle_id")
    described = {
        "vehicle": fleet.place[vehicle],
        "first": differs_from_previous(vehicle, failures.pop("episode")),
        "component": pd.Categorical(spellings["component"]).take(failures.pop("spelling"), allow_fill=True),
    }
    return pd.DataFrame(described | failures, copy=False)
