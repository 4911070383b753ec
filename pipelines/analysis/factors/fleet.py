"""The fleet and its failures, as frames in which names are categories."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....estimators.arrays import differs_from_previous, stays_in_order
from ...warehouse.connection import Connection


@dataclass(frozen=True)
class Fleet:
    """`vehicles` is in order of name, with "" for no group. `place` gives the row of each vehicle's number."""

    vehicles: pd.DataFrame
    place: NDArray[np.int32]

    def column(self, name: str, rows: np.ndarray) -> pd.api.extensions.ExtensionArray:
        return self.vehicles[name].array[rows]


def read_fleet(con: Connection) -> Fleet:
    listed = con.execute("""
        SELECT vehicle_id, vehicle, coalesce(group_name, '') AS "group", built_us::DOUBLE AS built_us FROM vehicles
        LEFT JOIN (SELECT vehicle_id, min(built_us) AS built_us FROM roster GROUP BY vehicle_id) USING (vehicle_id)
        ORDER BY vehicle""")
    vehicles = listed.df().astype({"vehicle": "category", "group": "category"})
    place = np.zeros(vehicles["vehicle_id"].to_numpy().max() + 1, np.int32)
    place[vehicles["vehicle_id"]] = np.arange(len(vehicles))
    return Fleet(vehicles, place)


def read_failures(con: Connection, fleet: Fleet, *, by_distance: bool) -> pd.DataFrame:
    """One row a failure: the `vehicle`'s place, the `component`, and whether it is the `first` of its episode.

    Each has its `start_us`. `by_distance` takes only those that count in the rates by distance, with their `distance`.
    """
    columns = (
        "start_us, distance FROM failures_by_distance" if by_distance else "start_us FROM recent_failures"
    )
    spellings = con.execute("SELECT component FROM spellings ORDER BY spelling_id").df()
    found = con.execute(
        f"SELECT vehicle_id, episode, coalesce(spelling_id, -1) AS spelling, {columns}"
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
