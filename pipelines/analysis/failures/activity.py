"""Operating hours. Where the log does not show when vehicles stand idle, the fleet's activity stands for them."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ....estimators.arrays import stays_in_order
from ....estimators.secondary.activity import ActivityClock, Spans, fit_activity
from ....estimators.secondary.arrays import Integers, run_lengths
from ....estimators.secondary.classify import FEWEST_FAILURES
from ....models.arrays import Floats
from ....models.instants import HOUR_US
from ...reconstruct.batches import VehicleBatch
from ...warehouse.connection import Connection, run_sql, value
from ..base import Context
from .building import BATCHES_AT_ONCE, Recent, batches_by_down_stays

# A log that shows the timetable has vehicles available but idle for far more of the time than this.
_LEAST_IDLE_SHARE = 0.1


@dataclass(frozen=True)
class Vehicles:
    """The vehicles observed in the estimation window, in order of name. `place` gives a number's row among them."""

    table: pd.DataFrame
    place: Integers


def read_vehicles(con: Connection) -> Vehicles:
    table = con.execute("""
        SELECT vehicle_id, vehicle, earlier_us, operating_us, clock_us FROM exposure
        WHERE clock_us >= 0 ORDER BY vehicle""").df()
    place = np.full(value(con, "SELECT max(vehicle_id) + 1 FROM exposure"), -1, np.int32)
    place[table["vehicle_id"]] = np.arange(len(table))
    return Vehicles(table, place)


def measure_hours(
    con: Connection, failures: Recent, vehicles: Vehicles, context: Context
) -> tuple[Floats, Floats, ActivityClock | None]:
    """The operating hours at each failure and of each vehicle in all; and the activity clock, if it gave them."""
    idle = value(con, "SELECT sum(idle_us) / nullif(sum(available_us), 0) FROM exposure") or 0
    needed = (
        len(failures) >= FEWEST_FAILURES and idle < _LEAST_IDLE_SHARE and vehicles.table["operating_us"].any()
    )
    if needed and (measured := _measure_activity(batches_by_down_stays(con), failures, vehicles, context)):
        return measured
    earlier_us = vehicles.table["earlier_us"].to_numpy()[vehicles.place[failures.read("vehicle_id")]]
    totals = vehicles.table["operating_us"].to_numpy() / HOUR_US
    return (failures.read("operating_us") - earlier_us) / HOUR_US, totals, None


def _measure_activity(
    batches: list[VehicleBatch], failures: Recent, vehicles: Vehicles, context: Context
) -> tuple[Floats, Floats, ActivityClock] | None:
    with ThreadPoolExecutor(BATCHES_AT_ONCE) as threads:
        spans = list(threads.map(partial(_spans, context), batches))
        vehicle, hours = failures.of_visits("vehicle_id"), failures.of_visits("start_us") / HOUR_US
        if not (clock := fit_activity(spans, vehicle, hours, context.config.fleet.zone)):
            return None
        # Visits get their draws in order of name and time, whatever the vehicles' numbers.
        draws, by_name = np.empty(len(hours)), np.argsort(vehicles.place[vehicle], kind="stable")
        draws[by_name] = np.random.default_rng(context.config.run.seed).random(len(hours))
        cuts = np.searchsorted(vehicle, [batch.first_vehicle for batch in batches[1:]])
        measure = partial(clock.measure, vehicles=len(vehicles.place))
        measured = list(
            threads.map(measure, spans, *(np.split(column, cuts) for column in (vehicle, hours, draws)))
        )
    del spans, hours, draws, by_name
    running = np.concatenate([running for running, _ in measured])
    totals = np.sum([totals for _, totals in measured], axis=0)
    return np.repeat(running, run_lengths(failures.opens_visit)), totals[vehicles.table["vehicle_id"]], clock


def _spans(context: Context, batch: VehicleBatch) -> Spans:
    from_us = context.window.estimate_from_us
    with context.run.connect() as con:
        spans = run_sql(con, "analysis/failures/operating_spans", from_us=from_us, **batch.ends).fetchnumpy()
    order = stays_in_order(np.asarray(spans["vehicle"]), np.asarray(spans.pop("position")))
    return Spans(**{name: np.asarray(column)[order] for name, column in spans.items()})
