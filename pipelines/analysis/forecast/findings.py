"""What to know about a forecast beside its figures."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from ....estimators.forecast import Forecast, Forecasted, History
from ....models.findings import Finding
from ....models.instants import DAY_US
from ...config import Config
from ...text.numbers import plural
from ...text.spelling import some

_FRESH = dt.timedelta(days=1)
# The share of nights with no vehicle down, under which such a night is worth a note, and a warning.
_UNUSUAL, _RARE = 0.5, 0.02
# The share of the fleet left out of the forecast, above which that is a warning.
_FLEET_GAP = 0.02
_RECENT_DAYS = 28


def forecast_findings(config: Config, made: Forecasted, history: History, owned: int) -> Iterator[Finding]:
    """Those that follow from the data alone. The fleet has `owned` vehicles."""
    forecast = made.forecast
    if forecast.reason:
        return
    has_orders = any(source.has_intervals for source in config.sources)
    if has_orders and not forecast.down and made.share_none_down < _UNUSUAL:
        message = (
            f"No vehicle is down at the end of the data, though some were at that hour on "
            f"{1 - made.share_none_down:.0%} of days. If the export leaves out orders that are still open, "
            "the forecast is too hopeful: export those too."
        )
        yield Finding("no_open_orders", "warning" if made.share_none_down < _RARE else "note", None, message)
    if owned != forecast.fleet_size:
        message = (
            f"The fleet has {owned:,} vehicles, but the forecast counts the {forecast.fleet_size:,} whose state is "
            "known at the end of the data. Check `fleet.size`, the roster, and vehicles that have fallen silent."
        )
        matters = config.tasks and abs(owned - forecast.fleet_size) > _FLEET_GAP * owned
        yield Finding("forecast_fleet_differs", "warning" if matters else "note", None, message)
    new = int(history.fleet.count_unknown(np.array([history.as_of_us - _RECENT_DAYS * DAY_US]))[0])
    if new:
        message = (
            f"The last {_RECENT_DAYS} days brought the first record of {plural(new, 'vehicle')}. Others may have none "
            "yet, and the forecast does not count them. Give a roster or `fleet.size`."
        )
        matters = config.tasks and new > _FLEET_GAP * owned
        yield Finding("forecast_fleet_incomplete", "warning" if matters else "note", None, message)
    if longest := [one.vehicle for one in forecast.down if one.longest_seen]:
        message = (
            f"Down for longer than any finished stay in the same state: {some(longest)}. "
            "The forecast gives no date for a return. If a vehicle is back or retired, close its record."
        )
        yield Finding("down_longer_than_seen", "note", None, message)


def staleness(forecast: Forecast | None, now: dt.datetime) -> Iterator[Finding]:
    """The one judgement that reads the clock. So it is made at each publishing, also of figures that are not new."""
    if forecast is None or forecast.reason or abs(now - forecast.as_of) <= _FRESH:
        return
    end = f"{forecast.as_of:%Y-%m-%d %H:%M}"
    if now > forecast.as_of:
        message = (
            f"The forecast is stale: it is made from the end of the data, {end}, which is more than a day ago. "
            "It knows nothing of what has happened since."
        )
        yield Finding("forecast_stale", "note", None, message)
    else:
        message = (
            f"The forecast starts in the future, at {end}, where the data end. "
            "Check `fleet.end`, and look for planned or mistyped dates in the logs."
        )
        yield Finding("forecast_in_future", "note", None, message)
