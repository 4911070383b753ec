"""Reduce a frame of sojourns to the small frames that the estimate and the checks read."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ...models.errors import InputError, refuse
from ..arrays import expand_ranges

MIN_VEHICLES = 10
"""With fewer vehicles than this, the units to resample should be blocks of time."""

TIME_BLOCKS = 20
"""How many equal blocks the window is then cut into."""

PERIODS = 8
"""How many equal periods the checks compare."""

_COLUMNS = ["vehicle", "state", "next_state", "start_time", "hours", "censored"]
# Added before taking logarithms, so that a stay shorter than the clock's resolution has one.
_MINUTE = 1 / 60


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums over stays. A null `next_state` marks censored stays, and pieces cut off by a boundary.

    totals:  unit, state, next_state, count, hours, hours_squared
    cells:   vehicle, period, state, next_state, count, hours, hours_squared
    triples: previous_state, state, next_state, count, sum_x, sum_y, sum_xx, sum_yy, sum_xy, over
             complete successive stays, with x and y the ln(hours + 1/60) of the first and the second
    """

    totals: pd.DataFrame
    cells: pd.DataFrame
    triples: pd.DataFrame


def tally(sojourns: pd.DataFrame, *, by: Literal["vehicle", "time"] | None = None) -> Tally:
    """Sum stays into the frames that `estimate_chain` and `check_assumptions` take.

    Parameters
    ----------
    sojourns
        The columns vehicle, state, next_state, start_time, hours and censored. `start_time` holds timestamps,
        or hours as numbers; stays that start together keep their row order.
    by
        Whether the units of `totals` are vehicles or blocks of time. By default vehicles, if there are at
        least MIN_VEHICLES.
    """
    if by not in ("vehicle", "time", None):
        raise InputError(f'by: should be "vehicle" or "time", not {by!r}.')
    stays = _in_order(sojourns)
    if by == "vehicle" or (by is None and stays["vehicle"].nunique() >= MIN_VEHICLES):
        totals = _sums(stays.rename(columns={"vehicle": "unit"}), ["unit"])
    else:
        # A stay goes whole to the block where it starts: its pieces would not give a transition's mean.
        width = ((stays["start"] + stays["hours"]).max() or 1) / TIME_BLOCKS
        totals = _sums(stays.assign(unit=np.minimum(stays["start"] // width, TIME_BLOCKS - 1)), ["unit"])
    return Tally(totals, _sums(_split(stays, PERIODS), ["vehicle", "period"]), _triples(stays))


def _in_order(sojourns: pd.DataFrame) -> pd.DataFrame:
    """Checked stays by vehicle and time, with `start` in hours from the first of all."""
    refuse("sojourns", [f"has no column '{c}'. Add it." for c in _COLUMNS if c not in sojourns])
    required = [c for c in _COLUMNS if c != "next_state"]
    refuse("sojourns", [f"'{c}' has empty values. Drop those rows." for c in required if sojourns[c].hasnans])
    hours = sojourns["hours"].to_numpy(float)
    if not (np.isfinite(hours) & (hours >= 0)).all():
        raise InputError("sojourns: 'hours' has negative or infinite values. Drop those rows.")
    start = sojourns["start_time"]
    if pd.api.types.is_numeric_dtype(start):
        offset = start - start.min()
    else:
        times = pd.to_datetime(start, utc=True)
        offset = (times - times.min()).dt.total_seconds() / 3600
    stays = sojourns[["vehicle", "state"]].assign(
        next_state=sojourns["next_state"].mask(sojourns["censored"].astype(bool)), start=offset, hours=hours
    )
    return stays.sort_values(["vehicle", "start"], kind="stable", ignore_index=True)


def _split(stays: pd.DataFrame, periods: int) -> pd.DataFrame:
    """One row for each part of a stay in one of `periods` equal periods; the last part has the exit."""
    start = stays["start"].to_numpy(float)
    end = start + stays["hours"].to_numpy(float)
    width = (end.max(initial=0) or 1) / periods
    first = np.minimum(start // width, periods - 1).astype(int)
    last = np.clip(np.ceil(end / width) - 1, first, periods - 1).astype(int)
    row, period = expand_ranges(first, last - first + 1)
    inside = np.minimum(end[row], (period + 1) * width) - np.maximum(start[row], period * width)
    parts = stays.iloc[row].reset_index(drop=True)
    return parts.assign(
        period=period,
        hours=np.maximum(inside, 0),
        next_state=parts["next_state"].where(period == last[row]),
    )


def _sums(stays: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    terms = stays.assign(count=1, hours_squared=stays["hours"] ** 2)
    groups = terms.groupby([*keys, "state", "next_state"], dropna=False, observed=True)
    return groups[["count", "hours", "hours_squared"]].sum().reset_index()


def _triples(stays: pd.DataFrame) -> pd.DataFrame:
    before = stays.shift()
    x = np.log(before["hours"].to_numpy(float) + _MINUTE)
    y = np.log(stays["hours"].to_numpy(float) + _MINUTE)
    terms = stays[["state", "next_state"]].assign(
        previous_state=before["state"], count=1, sum_x=x, sum_y=y, sum_xx=x * x, sum_yy=y * y, sum_xy=x * y
    )
    successive = stays["vehicle"].duplicated() & before["next_state"].notna() & stays["next_state"].notna()
    groups = terms[successive].groupby(["previous_state", "state", "next_state"], observed=True)
    return groups.sum().reset_index()
