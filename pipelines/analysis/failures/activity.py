"""Where the log does not show when vehicles stand idle, measure time by the fleet's activity."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....estimators.secondary.activity import ActivityClock, Spans, fit_activity
from ....estimators.secondary.arrays import Integers, narrow
from ....estimators.secondary.classify import FEWEST_FAILURES
from ....models.elimination import Floats
from ...instants import HOUR_US
from ...warehouse.connection import Connection, arrays, run_sql, value
from ..base import Context
from .building import Recent, vehicle_batches

# A log that shows the timetable has vehicles available but idle for far more of the time than this.
_LEAST_IDLE_SHARE = 0.1


@dataclass(frozen=True)
class Vehicles:
    """The vehicles observed in the estimation window, in order of name. `place` gives a number's row among them."""

    table: pd.DataFrame
    place: Integers


def measure_hours(
    con: Connection, failures: Recent, vehicles: Vehicles, context: Context
) -> tuple[Floats, Floats, ActivityClock | None]:
    """The operating hours at each failure, those of each vehicle in all, and the activity clock if they are its."""
    idle = value(con, "SELECT sum(idle_us) / nullif(sum(available_us), 0) FROM exposure") or 0
    if len(failures) >= FEWEST_FAILURES and idle < _LEAST_IDLE_SHARE and vehicles.table["operating_us"].any():
        batches = vehicle_batches(con)
        spans = [_spans(con, context.window.estimate_from_us, batch) for batch in batches]
        vehicle, hours = failures.of_visits("vehicle_id"), failures.of_visits("start_us") / HOUR_US
        if clock := fit_activity(spans, vehicle, hours, context.config.fleet.zone):
            # Visits get their draws in order of name and time, whatever the vehicles' numbers.
            running, totals = np.empty(len(hours)), np.zeros(len(vehicles.place))
            by_name = np.argsort(vehicles.place[vehicle], kind="stable")
            running[by_name] = np.random.default_rng(context.config.run.seed).random(len(hours))
            ends = np.searchsorted(vehicle, [batch["last_vehicle"] for batch in batches], side="right")
            for some, start, end in zip(spans, [0, *ends], ends, strict=False):
                own = slice(start, end)
                running[own], of_batch = clock.measure(
                    some, vehicle[own], hours[own], running[own], len(totals)
                )
                totals += of_batch
            return running[np.cumsum(failures.opens_visit) - 1], totals[vehicles.table["vehicle_id"]], clock
    earlier_us = vehicles.table["earlier_us"].to_numpy()[vehicles.place[failures.read("vehicle_id")]]
    totals = vehicles.table["operating_us"].to_numpy() / HOUR_US
    return (failures.read("operating_us") - earlier_us) / HOUR_US, totals, None


def _spans(con: Connection, from_us: int, batch: dict[str, int]) -> Spans:
    spans = arrays(Spans, run_sql(con, "analysis/failures/operating_spans", from_us=from_us, **batch))
    order = np.lexsort((spans.start, narrow(spans.vehicle - batch["first_vehicle"])))
    return Spans(spans.vehicle[order], spans.start[order], spans.end[order])
