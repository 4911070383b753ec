"""Reduce the odometer readings to each vehicle's distance run, a batch of vehicles at a time."""

from collections.abc import Iterator

import pyarrow as pa

from ...estimators.distance import follow_meters
from ...estimators.distance.meters import KM_PER_MILE
from ..warehouse.connection import Connection, registered, run_sql
from .batches import VehicleBatch, vehicle_batches

# A step between readings may be one long day's distance, and so many times the usual pace on top.
LONG_DAY_KM = 1500
TOP_FACTOR = 5
# Batches of this many readings keep the sorts in memory.
_BATCH_READINGS = 500_000


def cleaned_batches(con: Connection, unit: str) -> Iterator[VehicleBatch]:
    """Clean `store.readings`, which are in `unit`, and pause after each batch.

    Then `mileage`, `set_aside` and `changed_meters` hold its results (see mileage.sql).
    """
    long_day = LONG_DAY_KM / (KM_PER_MILE if unit == "mi" else 1)
    run_sql(con, "history/paces", long_day=long_day, top_factor=TOP_FACTOR)
    for batch in vehicle_batches(con, "store.readings", _BATCH_READINGS):
        stretches = run_sql(con, "history/stretches", long_day=long_day, **batch.ends).df()
        history = follow_meters(stretches, long_day)
        fates = pa.table(
            {
                "vehicle_id": stretches["vehicle"],
                **{name: stretches[name] for name in ("stretch", "first_us", "first_reading")},
                "reason": pa.array(history.reason, pa.string()),
                "change": pa.array(history.change, pa.string()),
                "meter_offset": history.offset,
                "estimated": history.estimated,
            }
        )
        with registered(con, "fates", fates):
            run_sql(con, "history/mileage")
            yield batch
