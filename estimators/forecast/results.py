"""What a forecast gives. Times are in the depot's time zone."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ...models.estimate import Estimate
from ...models.serialising import Instant

# The fleet model; the same weekday's past counts; tonight's count plus the weekday's usual change.
Method = Literal["model", "same_weekday", "usual_change"]


@dataclass(frozen=True)
class PullOut:
    """The forecast for one of a task's times.

    `lead_days` is 0 within a day of the as-of time, 1 in the day after that, and so on. `probability` is that of
    having `required` vehicles; with no task, both are None.
    """

    time: Instant
    lead_days: int
    available: Estimate
    required: int | None
    probability: float | None
    method: Method


@dataclass(frozen=True)
class PastPullOut:
    """The vehicles that were available at one of a task's times."""

    time: Instant
    available: int


@dataclass(frozen=True)
class DownVehicle:
    """A vehicle that is down at the as-of time.

    It has been down `since`, and in its present state from `state_since`. Half of the vehicles in its place were
    back by `likely_back`, and nine in ten by `back_by`; either is None where too few earlier stays tell.
    `overdue` says that fewer than 1 in 50 finished stays in the state were as long, and `longest_seen` that none was.
    """

    vehicle: str
    since: Instant
    hours_down: float
    state: str
    state_since: Instant
    likely_back: Instant | None
    back_by: Instant | None
    overdue: bool
    longest_seen: bool
    component: str | None = None


@dataclass(frozen=True)
class LeadScore:
    """How the forecasts made so many days ahead did.

    The errors and CRPS are means, in vehicles. `crps_ratio` is `crps` over that of the better plain forecast,
    and None if that one made no error. `range_held` is the share of outcomes inside the 95% range.
    """

    lead_days: int
    forecasts: int
    absolute_error: float
    range_held: float
    crps: float
    crps_same_weekday: float
    crps_usual_change: float
    crps_ratio: float | None


@dataclass(frozen=True)
class CalibrationBand:
    """The forecasts that put the probability of a shortfall from `lower` to `upper`: their mean, and what came."""

    lower: float
    upper: float
    forecasts: int
    forecast_shortfall: float
    observed_shortfall: float


@dataclass(frozen=True)
class TaskRecord:
    """A task's backtest, over so many of its `days`."""

    days: int
    forecasts: int
    range_held: float
    leads: tuple[LeadScore, ...]
    calibration: tuple[CalibrationBand, ...]


@dataclass(frozen=True)
class Backtest:
    """The scores of forecasts made again for past days. A task none of whose days has been forecast is left out."""

    tasks: Mapping[str, TaskRecord]


@dataclass(frozen=True)
class Forecast:
    """The next seven days, as seen at `as_of`. Where none can be given, `reason` says why and `tasks` is empty."""

    as_of: Instant
    reason: str | None
    fleet_size: int
    tasks: Mapping[str, tuple[PullOut, ...]]
    recent: Mapping[str, tuple[PastPullOut, ...]]
    down: tuple[DownVehicle, ...]
    backtest: Backtest
