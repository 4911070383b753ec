"""Read rows a few vehicles at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ...estimators.arrays import Columns, in_parts
from ...models.arrays import Ints
from ..warehouse.connection import Connection, in_batches, joins_as_written

# Vehicles are fetched in batches of about this many rows. Each batch is a pass over all stored rows.
_BATCH_ROWS = 7_000_000
# A batch is worked out in pieces whose arrays fit the processor's cache.
_PIECE_ROWS = 30_000


@dataclass(frozen=True)
class OfVehicles(Columns):
    """Rows that each belong to a vehicle."""

    vehicle: Ints


Rows = TypeVar("Rows", bound=OfVehicles)


@dataclass(frozen=True)
class VehicleBatch:
    """A range of vehicle numbers, with both ends, and how many rows those vehicles have."""

    first_vehicle: int
    last_vehicle: int
    rows: int

    @property
    def ends(self) -> dict[str, int]:
        """The variables of a SQL file that works on a batch."""
        return {"first_vehicle": self.first_vehicle, "last_vehicle": self.last_vehicle}

    @property
    def holds(self) -> str:
        """SQL for whether a row's vehicle is in the batch."""
        return f"vehicle_id BETWEEN {self.first_vehicle} AND {self.last_vehicle}"

    def in_pieces(self, con: Connection, kind: type[Rows], source: str) -> Iterator[Rows]:
        """The rows of `source`, which has only these vehicles. Every source is cut between the same vehicles."""
        first, count = self.first_vehicle, self.rows // _PIECE_ROWS + 1
        piece_of = np.linspace(0, count, self.last_vehicle + 1 - first, endpoint=False, dtype=np.int32)
        with joins_as_written(con):
            return in_parts(in_batches(con, kind, source), lambda rows: piece_of[rows.vehicle - first], count)


def vehicle_batches(con: Connection, source: str, size: int = 0) -> list[VehicleBatch]:
    """All vehicles, in batches that each hold about `size` rows of `source`, which is all that follows FROM."""
    found = con.execute(f"""
        WITH counted AS (SELECT vehicle_id, count(*) AS rows FROM {source} GROUP BY ALL)
        SELECT min(vehicle_id), max(vehicle_id), sum(own) FROM (
            SELECT vehicle_id, coalesce(rows, 0) AS own,
                sum(own) OVER (ORDER BY vehicle_id) // {size or _BATCH_ROWS} AS batch
            FROM store.vehicles LEFT JOIN counted USING (vehicle_id))
        GROUP BY batch ORDER BY batch""")
    return [VehicleBatch(*row) for row in found.fetchall()]
