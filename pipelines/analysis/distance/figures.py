"""The distance's part of the summary."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

from ....estimators.distance import FailureRate
from ....models.estimate import Estimate
from ....models.serialising import OMITTED_IF_NONE


@dataclass(frozen=True, kw_only=True)
class ReadingCounts:
    """The odometer readings of the whole history. `estimated_distance` is that across changes of meter."""

    count: int
    set_aside: Mapping[str, int]
    meter_changes: Mapping[str, int]
    estimated_distance: float


@dataclass(frozen=True, kw_only=True)
class DistanceFigures:
    """Distance and failures in the estimation window.

    `total` lies between each vehicle's first and last good readings. `observed` is the part of it in which
    the logs watched the vehicle, and all rates are on that. `between_failures` is the MDBF. `coverage` is the
    share of the fleet's observed time that lies between readings; `failures_left_out` fell in the rest.
    """

    unit: Literal["km", "mi"]
    total: float
    observed: float
    vehicles: int
    coverage: float
    failures: int
    failures_left_out: int
    between_failures: Estimate
    cost_per_distance: float | None
    by_month: tuple[FailureRate, ...]
    by_group: tuple[FailureRate, ...]
    by_component: tuple[FailureRate, ...]
    by_state: tuple[FailureRate, ...]
    readings: ReadingCounts


@dataclass(frozen=True, kw_only=True)
class DistancePart:
    distance: Annotated[DistanceFigures | None, OMITTED_IF_NONE] = None
