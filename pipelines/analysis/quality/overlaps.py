"""How many records of interval logs begin while an earlier one of their vehicle still runs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....estimators.arrays import Ints, differs_from_previous, in_order
from ....models.instants import LATEST_US
from ...reconstruct.stage import vehicle_batches
from ...warehouse.connection import Connection, arrays

_BATCH_ROWS = 1_000_000


@dataclass(frozen=True)
class _Records:
    vehicle_id: Ints
    start_us: Ints
    end_us: Ints
    place: Ints


def count_overlaps(con: Connection) -> int:
    """Reads the view `records`. A window function would do, but takes ten times as long on millions of rows."""
    listed = f"""SELECT vehicle_id, start_us, coalesce(end_us, {LATEST_US}) AS end_us, place FROM records
        WHERE has_intervals AND vehicle_id BETWEEN ? AND ?"""
    overlaps = 0
    for batch in vehicle_batches(con, _BATCH_ROWS):
        records = arrays(_Records, con.execute(listed, batch))
        order = in_order(records.vehicle_id, records.start_us, records.place)
        vehicle = records.vehicle_id[order]
        runs_until = pd.Series(records.end_us[order]).groupby(vehicle).cummax().to_numpy()
        is_early = records.start_us[order][1:] < runs_until[:-1]
        overlaps += np.count_nonzero(is_early & ~differs_from_previous(vehicle)[1:])
    return int(overlaps)
