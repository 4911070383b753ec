"""Where the log does not show when vehicles stand idle, measure time by the fleet's activity."""

import numpy as np
import pandas as pd

from ....estimators.secondary.activity import ActivityClock, Spans, fit_activity
from ....estimators.secondary.classify import FEWEST_FAILURES
from ...instants import HOUR_US
from ...warehouse.connection import Connection, run_sql, value
from ..base import Context

# A log that shows the timetable has vehicles available but idle for far more of the time than this.
_LEAST_IDLE_SHARE = 0.1


def measure_on_activity(
    con: Connection, failures: pd.DataFrame, exposure: pd.DataFrame, context: Context
) -> ActivityClock | None:
    """If the log needs the activity clock, put its hours in both frames' `operating_hours`, and return it."""
    if len(failures) < FEWEST_FAILURES or _shows_idle_time(con):
        return None
    stays = run_sql(con, "analysis/failures/operating_spans", from_us=context.window.estimate_from_us).df()
    if stays.empty:
        return None
    vehicles = pd.Index(exposure["vehicle_id"])
    stays["vehicle"] = vehicles.get_indexer(pd.Index(stays["vehicle_id"]))
    stays = stays.sort_values(["vehicle", "start_hours"])
    spans = Spans(*(stays[name].to_numpy() for name in ("vehicle", "start_hours", "end_hours")))

    # Failures that came together are one visit. Visits are in order of name and time, whatever the rows' order.
    keys = np.column_stack([failures["vehicle"].cat.codes, failures["start_us"], failures["episode"]])
    visits, of_failure = np.unique(keys.astype(np.int64), axis=0, return_inverse=True)
    vehicle, hours = visits[:, 0], visits[:, 1] / HOUR_US
    clock = fit_activity(spans, vehicle, hours, context.config.fleet.zone)
    if clock:
        rng = np.random.default_rng(context.config.run.seed)
        running, exposure["operating_hours"] = clock.measure(spans, vehicle, hours, len(vehicles), rng)
        failures["operating_hours"] = running[of_failure]
    return clock


def _shows_idle_time(con: Connection) -> bool:
    idle = value(
        con,
        """SELECT sum(end_us - start_us) FILTER (NOT operating) / sum(end_us - start_us)
        FROM store.stays JOIN store.states USING (state_id) WHERE available""",
    )
    return (idle or 0) >= _LEAST_IDLE_SHARE
