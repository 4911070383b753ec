"""How many records of interval logs begin while an earlier one of their vehicle still runs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....estimators.arrays import differs_from_previous, in_order
from ....models.arrays import Ints
from ....models.instants import LATEST_US
from ...history.batches import OfVehicles, vehicle_batches
from ...warehouse.connection import Connection


@dataclass(frozen=True)
class _Records(OfVehicles):
    start_us: Ints
    end_us: Ints
    place: Ints


def count_overlaps(con: Connection) -> int:
    """A window function would do, but takes ten times as long on millions of rows."""
    overlaps = 0
    for batch in vehicle_batches(con, "log_rows"):
        source = f"""(SELECT vehicle_id AS vehicle, start_us, coalesce(end_us, {LATEST_US}) AS end_us, place
            FROM records WHERE has_intervals AND {batch.holds})"""
        overlaps += sum(map(_overlaps, batch.in_pieces(con, _Records, source)))
    return overlaps


def _overlaps(records: _Records) -> int:
    records = records.take(in_order(records.vehicle, records.start_us, records.place))
    runs_until = pd.Series(records.end_us).groupby(records.vehicle).cummax().to_numpy()
    is_early = records.start_us[1:] < runs_until[:-1]
    return int(np.count_nonzero(is_early & ~differs_from_previous(records.vehicle)[1:]))
