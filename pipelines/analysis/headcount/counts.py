"""How many vehicles were in fact available, moment by moment."""

from dataclasses import dataclass
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....estimators.cover import DownCounts
from ....models.instants import HOUR_US, from_us, to_us
from ...history import History, Window
from ...warehouse.connection import run_sql
from .figures import HourOfDay


@dataclass(frozen=True)
class Headcount:
    """Step functions: from `times[i]` on, `observed[i]` vehicles are observed and `available[i]` available."""

    times: NDArray[np.int64]
    observed: NDArray[np.int32]
    available: NDArray[np.int32]
    window: Window
    zone: ZoneInfo

    @classmethod
    def of(cls, history: History) -> Self:
        up = [int(state.available) for state in history.config.states.values()]
        changes = run_sql(history.con, "analysis/headcount/headcount", up=up).fetchnumpy()
        order = np.argsort(changes["time_us"])
        times = np.asarray(changes.pop("time_us"))[order]
        settled = np.append(times[1:] > times[:-1], True)
        observed, available = (np.cumsum(one[order], dtype=np.int32)[settled] for one in changes.values())
        return cls(times[settled], observed, available, history.window, history.config.fleet.zone)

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

    def by_hour(self, down_time_known: bool) -> tuple[pd.DataFrame, tuple[HourOfDay, ...]]:
        """The rows of `fleet_hours`, and availability by local hour of the day over the estimation window."""
        first = to_us(
            from_us(self.window.start_us, self.zone).replace(minute=0, second=0, microsecond=0), self.zone
        )
        edges = np.arange(first, self.window.end_us + HOUR_US, HOUR_US)
        observed, available = (
            self._hours_between(edges, counts) for counts in (self.observed, self.available)
        )
        starts = pd.DatetimeIndex(edges[:-1].astype("datetime64[us]"))
        local = starts.tz_localize("UTC").tz_convert(self.zone)
        columns = {"start_time": starts, "day": local.tz_localize(None).normalize(), "hour": local.hour}
        rows = pd.DataFrame(columns | {"observed_hours": observed, "available_hours": available})
        if not down_time_known:
            return rows.assign(available_hours=np.nan), ()
        recent = edges[1:] > self.window.estimate_from_us
        watched, up = (np.bincount(local.hour, hours * recent, 24) for hours in (observed, available))
        return rows, tuple(
            HourOfDay(hour, float(up[hour] / watched[hour])) for hour in range(24) if watched[hour]
        )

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
