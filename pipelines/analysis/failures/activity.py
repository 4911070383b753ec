"""Operating hours. Where the log does not show when vehicles stand idle, the fleet's activity stands for them."""

from functools import partial

import numpy as np

from ....estimators.arrays import stays_in_order
from ....estimators.secondary.activity import ActivityClock, Spans, fit_activity
from ....estimators.secondary.arrays import run_lengths
from ....estimators.secondary.classify import FEWEST_FAILURES
from ....models.arrays import Floats
from ....models.instants import HOUR_US
from ...history import History
from ...history.batches import VehicleBatch, vehicle_batches
from ...warehouse.connection import Connection
from .reading import Failures, Vehicles

# A log that shows the timetable has vehicles available but idle for far more of the time than this.
_LEAST_IDLE_SHARE = 0.1
# Measuring a batch with so many failures takes about 100 MB.
_BATCH_FAILURES = 250_000


def measure_hours(
    history: History, failures: Failures, vehicles: Vehicles
) -> tuple[Floats, Floats, ActivityClock | None]:
    """The operating hours at each failure and of each vehicle in all; and the activity clock, if it gave them."""
    table = vehicles.table
    shows_timetable = table["idle_us"].sum() >= _LEAST_IDLE_SHARE * table["available_us"].sum() > 0
    needed = len(failures) >= FEWEST_FAILURES and not shows_timetable and table["operating_us"].any()
    if needed and (measured := _measure_activity(history, failures, vehicles)):
        return measured
    earlier_us = table["earlier_us"].to_numpy()[vehicles.place[failures.read("vehicle_id")]]
    return (
        (failures.read("operating_us") - earlier_us) / HOUR_US,
        table["operating_us"].to_numpy() / HOUR_US,
        None,
    )


def _measure_activity(
    history: History, failures: Failures, vehicles: Vehicles
) -> tuple[Floats, Floats, ActivityClock] | None:
    batches = vehicle_batches(history.con, "recent_failures", _BATCH_FAILURES)
    spans = [_operating_spans(history.con, batch) for batch in batches]
    vehicle, hours = failures.of_visits("vehicle_id"), failures.of_visits("start_us") / HOUR_US
    if not (clock := fit_activity(spans, vehicle, hours, history.config.fleet.zone)):
        return None
    # Visits get their draws in order of name and time, whatever the vehicles' numbers.
    draws, by_name = np.empty(len(hours)), np.argsort(vehicles.place[vehicle], kind="stable")
    draws[by_name] = np.random.default_rng(history.config.run.seed).random(len(hours))
    cuts = np.searchsorted(vehicle, [batch.first_vehicle for batch in batches[1:]])
    measure = partial(clock.measure, vehicles=len(vehicles.place))
    measured = list(map(measure, spans, *(np.split(column, cuts) for column in (vehicle, hours, draws))))
    del spans, hours, draws, by_name
    running = np.concatenate([running for running, _ in measured])
    totals = np.sum([totals for _, totals in measured], axis=0)
    return np.repeat(running, run_lengths(failures.opens_visit)), totals[vehicles.table["vehicle_id"]], clock


def _operating_spans(con: Connection, batch: VehicleBatch) -> Spans:
    """In hours from 1970."""
    spans = con.execute(f"""
        SELECT vehicle_id AS vehicle, position, start_us / 3.6e9 AS start, end_us / 3.6e9 AS "end"
        FROM recent_stays SEMI JOIN (FROM states WHERE operating) USING (state_id)
        WHERE end_us > start_us AND {batch.holds}""").fetchnumpy()
    order = stays_in_order(np.asarray(spans["vehicle"]), np.asarray(spans.pop("position")))
    return Spans(**{name: np.asarray(column)[order] for name, column in spans.items()})
