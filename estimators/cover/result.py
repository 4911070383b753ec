"""How a fleet's own history stands to a task."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ...models.estimate import Estimate

Doubt = Literal["too_short", "rare_target", "one_backlog", "cut_service", "under_a_year", "wide_interval"]


@dataclass(frozen=True)
class WeekdayCover:
    """The task on one day of the week alone, of which the history holds `days`."""

    days: int
    probability: Estimate
    required_fleet_size: Estimate


@dataclass(frozen=True)
class SizeCover:
    """The cover that a fleet of another size would give."""

    fleet_size: int
    probability: Estimate


@dataclass(frozen=True)
class Backlog:
    """A block of time on which the least fleet turns, and the least fleet without it."""

    first_day: dt.date
    last_day: dt.date
    required_fleet_size_without: int


@dataclass(frozen=True)
class Cover:
    """A task's cover by a fleet of `fleet_size`, counted over `days` days of the task.

    `probability` is the share of the task's times with enough vehicles, and `required_fleet_size` the least fleet
    that reaches `target`. `required_spare_ratio` is that fleet's spares over the vehicles required. The history's
    fleet ran from `smallest_fleet` to `largest_fleet`, around `mean_fleet`. `doubt` says why the history cannot
    settle the least fleet, and is None where it can.
    """

    probability: Estimate
    met: bool | None
    required_fleet_size: Estimate
    required_spare_ratio: Estimate
    target: float
    fleet_size: int
    days: int
    smallest_fleet: int
    largest_fleet: int
    mean_fleet: float
    doubt: Doubt | None
    backlog: Backlog | None
    by_weekday: Mapping[str, WeekdayCover]
    by_fleet_size: tuple[SizeCover, ...]
