"""Read rows that are stored in order of time a few vehicles at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ...estimators.arrays import Columns, Ints, in_parts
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
    """The vehicles with the numbers from `first` to `last`, and how many rows they have."""

    first: int
    last: int
    rows: int

    def in_pieces(self, con: Connection, kind: type[Rows], source: str) -> Iterator[Rows]:
        """The rows of `source`, which has only these vehicles. Every source is cut between the same vehicles."""
        count = self.rows // _PIECE_ROWS + 1
        piece_of = np.linspace(0, count, self.last + 1 - self.first, endpoint=False, dtype=np.int32)
        with joins_as_written(con):
            return in_parts(
                in_batches(con, kind, source), lambda rows: piece_of[rows.vehicle - self.first], count
            )


def vehicle_batches(con: Connection, source: str = "store.rows") -> list[VehicleBatch]:
    """Ranges of vehicles that each hold about as many rows of `source`, which is all that follows FROM."""
    found = con.execute(f"""
        SELECT min(vehicle_id), max(vehicle_id), coalesce(sum(rows), 0) FROM (
            SELECT vehicle_id, rows, sum(coalesce(rows, 0)) OVER (ORDER BY vehicle_id) // {_BATCH_ROWS} AS batch
            FROM store.vehicles
            LEFT JOIN (SELECT vehicle_id, count(*) AS rows FROM {source} GROUP BY ALL) USING (vehicle_id))
        GROUP BY batch ORDER BY batch""")
    return [VehicleBatch(*row) for row in found.fetchall()]
