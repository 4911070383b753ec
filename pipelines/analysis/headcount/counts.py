"""How many vehicles were in fact available, moment by moment."""

from dataclasses import dataclass
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....estimators.cover import DownCounts
from ....models.instants import HOUR_US, from_us, to_us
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
        up = [
            n
            for (n,) in con.execute(
                "SELECT available::INTEGER FROM store.states ORDER BY state_id"
            ).fetchall()
        ]
        steps = np.asarray(run_sql(con, "analysis/headcount/headcount", up=up).fetchnumpy()["step"])
        steps.sort()
        changes = steps.astype(np.int8) & 15
        steps >>= 4
        settled = np.append(steps[1:] > steps[:-1], True)
        observed, available = (np.cumsum(one - 1, dtype=np.int32)[settled] for one in np.divmod(changes, 4))
        return cls(steps[settled], observed, available, window, zone)

    def down_counts(self, unseen: int, most: int | None) -> DownCounts:
        """The counts over the estimation window, with `unseen` more vehicles present, and at most `most`."""
        end = self.window.end_us
        start = min(max(self.window.estimate_from_us, int(self.times[0])), end)
        first, last = np.searchsorted(self.times, [start, end], side="right") - 1
        inside = slice(first + 1, np.searchsorted(self.times, end))
        observed, available = (
            np.concatenate([counts[[first]], counts[inside], counts[[last]]])
            for counts in (self.observed, self.available)
        )
        present = np.where(observed > 0, np.clip(observed + unseen, None, most), 0)
        return DownCounts(np.concatenate([[start], self.times[inside], [end]]), observed - available, present)

    def store_hours(self, con: Connection, down_time_known: bool) -> tuple[HourOfDay, ...]:
        """Fill `fleet_hours`, and return availability by local hour of the day over the estimation window."""
        first = to_us(
            from_us(self.window.start_us, self.zone).replace(minute=0, second=0, microsecond=0), self.zone
        )
        edges = np.arange(first, self.window.end_us + HOUR_US, HOUR_US)
        observed, available = (
            self._hours_between(edges, counts) for counts in (self.observed, self.available)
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

    def _hours_between(self, edges: NDArray[np.int64], counts: NDArray[np.int32]) -> NDArray[np.float64]:
        """The vehicle hours under a step function, from each edge to the next."""
        hours = np.subtract(self.times[1:], self.times[:-1], out=np.empty(len(self.times) - 1))
        hours /= HOUR_US
        hours *= counts[:-1]
        np.cumsum(hours, out=hours)
        inside = np.clip(edges, self.times[0], self.times[-1])
        step = np.searchsorted(self.times, inside, side="right") - 1
        before = np.where(step > 0, hours[step - 1], 0)
        return np.diff(before + counts[step] * ((inside - self.times[step]) / HOUR_US)).round(6)
