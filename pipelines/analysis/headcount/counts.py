"""How many vehicles were in fact available, moment by moment."""

from dataclasses import dataclass
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....estimators.cover import DownCounts
from ...instants import HOUR_US, from_us, to_us
from ...reconstruct import Window
from ...warehouse.connection import Connection, run_sql
from .figures import HourOfDay
from .tables import FLEET_HOURS


@dataclass(frozen=True)
class Headcount:
    """Step functions: from `times[i]` on, `observed[i]` vehicles are observed and `available[i]` available."""

    times: NDArray[np.int64]
    observed: NDArray[np.int32]
    available: NDArray[np.int32]
    window: Window
    zone: ZoneInfo

    @classmethod
    def of(cls, con: Connection, window: Window, zone: ZoneInfo) -> Self:
        steps = run_sql(con, "analysis/headcount/headcount").fetchnumpy()
        times = np.asarray(steps["time_us"])
        settled = np.append(times[1:] > times[:-1], True)
        counts = (np.cumsum(np.asarray(steps[n]), dtype=np.int32)[settled] for n in ("observed", "available"))
        return cls(times[settled], next(counts), next(counts), window, zone)

    def down_counts(self, unseen: int, most: int | None) -> DownCounts:
        """The counts over the estimation window, with `unseen` more vehicles present, and at most `most`."""
        start = min(max(self.window.estimate_from_us, int(self.times[0])), self.window.end_us)
        inside = self.times[(start < self.times) & (self.times < self.window.end_us)]
        times = np.concatenate([[start], inside, [self.window.end_us]])
        steps = np.searchsorted(self.times, times, side="right") - 1
        observed, available = (counts[steps].astype(np.int64) for counts in (self.observed, self.available))
        present = np.where(observed > 0, np.clip(observed + unseen, None, most), 0)
        return DownCounts(times, observed - available, present)

    def store_hours(self, con: Connection, down_time_known: bool) -> tuple[HourOfDay, ...]:
        """Fill `fleet_hours`, and return availability by local hour of the day over the estimation window."""
        first = to_us(
            from_us(self.window.start_us, self.zone).replace(minute=0, second=0, microsecond=0), self.zone
        )
        edges = np.arange(first, self.window.end_us + HOUR_US, HOUR_US)
        lengths = np.diff(self.times) / HOUR_US
        observed, available = (
            np.diff(np.interp(edges, self.times, np.append(0, np.cumsum(counts[:-1] * lengths)))).round(6)
            for counts in (self.observed, self.available)
        )
        starts = pd.DatetimeIndex(edges[:-1].astype("datetime64[us]"))
        local = starts.tz_localize("UTC").tz_convert(self.zone)
        FLEET_HOURS.clear(con)
        columns = {"start_time": starts, "day": local.tz_localize(None).normalize(), "hour": local.hour}
        FLEET_HOURS.insert_columns(con, columns | {"observed_hours": observed, "available_hours": available})
        if not down_time_known:
            con.execute("UPDATE fleet_hours SET available_hours = NULL")
            return ()
        recent = edges[1:] > self.window.estimate_from_us
        watched, up = (np.bincount(local.hour, hours * recent, 24) for hours in (observed, available))
        return tuple(HourOfDay(hour, float(up[hour] / watched[hour])) for hour in range(24) if watched[hour])
