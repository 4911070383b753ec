"""The vehicles and the failures of the estimation window, as arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....estimators.arrays import differs_from_previous
from ....models.arrays import Flags
from ...warehouse.connection import Connection


@dataclass(frozen=True)
class Vehicles:
    """In order of name. `place` gives a number's row in `table`; `earlier_us` is the operating time before."""

    table: pd.DataFrame
    place: NDArray[np.int32]

    @classmethod
    def read(cls, con: Connection) -> "Vehicles":
        table = con.execute("""
            WITH by_state AS (
                SELECT vehicle_id, state_id, min(start_us) AS first_us, max(end_us) AS last_us,
                    sum(end_us - start_us) AS total_us, min(operating_us) AS earlier_us
                FROM recent_stays GROUP BY ALL)
            SELECT vehicle_id, vehicle, group_name, min(earlier_us) AS earlier_us,
                max(last_us) - min(first_us) AS clock_us, sum(if(operating, total_us, 0))::BIGINT AS operating_us,
                sum(if(available, total_us, 0)) AS available_us,
                sum(if(available AND NOT operating, total_us, 0)) AS idle_us
            FROM by_state JOIN states USING (state_id) JOIN vehicles USING (vehicle_id)
            GROUP BY ALL ORDER BY vehicle""").df()
        place = np.full(table["vehicle_id"].max() + 1, -1, np.int32)
        place[table["vehicle_id"]] = np.arange(len(table))
        return cls(table, place)


@dataclass(frozen=True)
class Failures:
    """Each column is fetched when it is wanted, since all of seven million failures would take 700 MB.

    They come as they are stored, which is in order of vehicle number and time.
    """

    con: Connection

    def __len__(self) -> int:
        return len(self.opens_visit)

    def read(self, column: str) -> np.ndarray:
        """`column` is SQL that gives no null."""
        return np.asarray(
            self.con.execute(f"SELECT {column} AS cell FROM recent_failures").fetchnumpy()["cell"]
        )

    @cached_property
    def opens_visit(self) -> Flags:
        """Failures that came together are one visit. This marks the first of each."""
        return differs_from_previous(self.read("vehicle_id"), self.read("episode"))

    def of_visits(self, column: str) -> np.ndarray:
        return self.read(column)[self.opens_visit]
