"""Notice orders that were closed and opened again, which would pass for repeat repairs."""

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from ....estimators.secondary.activity import ActivityClock
from ....models.findings import Finding
from ...config import Config
from ...instants import HOUR_US
from ...warehouse.connection import Connection, value

# Fewer quick returns than this share of the visits cannot move the secondary share by more than its error.
_LEAST_SHARE = 0.03
_TIMES_CHANCE, _SIGNIFICANCE = 3, 0.01


def reopened_findings(
    con: Connection,
    failures: pd.DataFrame,
    exposure: pd.DataFrame,
    clock: ActivityClock | None,
    config: Config,
) -> tuple[Finding, ...]:
    """A finding if far more visits begin within an hour of the last one's end than chance or bad repairs give.

    Repairs that did not hold are spread over hours and days. So the first hour must hold clearly more visits
    than the next three together.
    """
    if config.failures.merge_within_hours == 0 or not _has_failure_orders(con, config):
        return ()
    visits = failures.drop_duplicates(["vehicle_id", "episode"]).sort_values(["vehicle_id", "episode"])
    gaps = (visits["start_us"] - visits.groupby("vehicle_id")["end_us"].shift()) / HOUR_US
    quick, later = int(gaps.between(0, 1, "right").sum()), int(gaps.between(1, 4, "right").sum())
    if (
        not quick
        or quick < _LEAST_SHARE * len(visits)
        or bdtrc(quick - 1, quick + later, 0.5) > _SIGNIFICANCE
    ):
        return ()
    ends = visits["end_us"].to_numpy() / HOUR_US
    hours_at_risk = np.sum(clock.at(ends + 1) - clock.at(ends)) if clock else len(visits)
    if quick * exposure["operating_hours"].sum() < _TIMES_CHANCE * len(visits) * hours_at_risk:
        return ()
    message = (
        f"{quick:,} of {len(visits):,} visits began within an hour of the end of that vehicle's last one, and only "
        f"{later:,} in the next three hours. They look like reopened orders, which raise the number of failures "
        "and of repeat repairs. To join them to their visits, set `merge_within_hours = 1` under `[failures]`. "
        "If they are new failures, set it to 0."
    )
    return (Finding("reopened_orders", "serious", None, message),)


def _has_failure_orders(con: Connection, config: Config) -> bool:
    return any(source.has_intervals for source in config.sources) and value(
        con, "SELECT EXISTS (FROM records JOIN store.states USING (state_id) WHERE failure AND has_intervals)"
    )
