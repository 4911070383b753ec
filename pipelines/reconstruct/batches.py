"""Read rows that are stored in order of time a few vehicles at a time."""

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

    def in_pieces(self, con: Connection, kind: type[Rows], source: str) -> Iterator[Rows]:
        """The rows of `source`, which has only these vehicles. Every source is cut between the same vehicles."""
        first, count = self.first_vehicle, self.rows // _PIECE_ROWS + 1
        piece_of = np.linspace(0, count, self.last_vehicle + 1 - first, endpoint=False, dtype=np.int32)
        with joins_as_written(con):
            return in_parts(in_batches(con, kind, source), lambda rows: piece_of[rows.vehicle - first], count)


def cut_by_count(con: Connection, counted: str, column: str, size: int) -> list[VehicleBatch]:
    """Batches of about `size` rows. `counted` has a row for each `vehicle_id`, with its count in `column`."""
    found = con.execute(f"""
        SELECT min(vehicle_id), max(vehicle_id), sum(own) FROM (
            SELECT vehicle_id, coalesce({column}, 0) AS own, sum(own) OVER (ORDER BY vehicle_id) // {size} AS batch
            FROM {counted})
        GROUP BY batch ORDER BY batch""")
    return [VehicleBatch(*row) for row in found.fetchall()]


def vehicle_batches(con: Connection, source: str = "store.rows") -> list[VehicleBatch]:
    """All vehicles, in batches that each hold about as many rows of `source`, which is all that follows FROM."""
    counted = f"""store.vehicles
        LEFT JOIN (SELECT vehicle_id, count(*) AS rows FROM {source} GROUP BY ALL) USING (vehicle_id)"""
    return cut_by_count(con, counted, "rows", _BATCH_ROWS)
