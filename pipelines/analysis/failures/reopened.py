"""Notice orders that were closed and opened again, which would pass for repeat repairs."""

import numpy as np
from scipy.special import bdtrc

from ....estimators.secondary.activity import ActivityClock
from ....models.findings import Finding
from ....models.instants import HOUR_US
from ...config import Config
from ...warehouse.connection import Connection, value
from .reading import Failures

# Fewer quick returns than this share of the visits cannot move the secondary share by more than its error.
_LEAST_SHARE = 0.03
_TIMES_CHANCE, _SIGNIFICANCE = 3, 0.01


def reopened_findings(
    con: Connection,
    failures: Failures,
    operating_hours: float,
    clock: ActivityClock | None,
    config: Config,
) -> tuple[Finding, ...]:
    """A finding if far more visits begin within an hour of the last one's end than chance or bad repairs give.

    Repairs that did not hold are spread over hours and days. So the first hour must hold clearly more visits
    than the next three together.
    """
    if config.failures.merge_within_hours == 0 or not _has_failure_orders(con, config):
        return ()
    vehicle, end_us = failures.of_visits("vehicle_id"), failures.of_visits("end_us")
    visits, gaps_us = len(vehicle), failures.of_visits("start_us")[1:] - end_us[:-1]
    soon_us = gaps_us[(vehicle[1:] == vehicle[:-1]) & (gaps_us > 0) & (gaps_us <= 4 * HOUR_US)]
    quick, later = int((soon_us <= HOUR_US).sum()), int((soon_us > HOUR_US).sum())
    if not quick or quick < _LEAST_SHARE * visits or bdtrc(quick - 1, quick + later, 0.5) > _SIGNIFICANCE:
        return ()
    ends = end_us / HOUR_US
    hours_at_risk = np.sum(clock.at(ends + 1) - clock.at(ends)) if clock else visits
    if quick * operating_hours < _TIMES_CHANCE * visits * hours_at_risk:
        return ()
    message = (
        f"{quick:,} of {visits:,} visits began within an hour of the end of that vehicle's last one, and only "
        f"{later:,} in the next three hours. They look like reopened orders, which raise the number of failures "
        "and of repeat repairs. To join them to their visits, set `merge_within_hours = 1` under `[failures]`. "
        "If they are new failures, set it to 0."
    )
    return (Finding("reopened_orders", "serious", None, message),)


def _has_failure_orders(con: Connection, config: Config) -> bool:
    return any(source.has_intervals for source in config.sources) and value(
        con, "SELECT EXISTS (FROM records JOIN states USING (state_id) WHERE failure AND has_intervals)"
    )
