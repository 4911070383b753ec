"""The failures' part of the summary."""

from dataclasses import dataclass
from typing import Literal

from ....estimators.secondary.result import SecondaryFigures


@dataclass(frozen=True, kw_only=True)
class VehicleFailures:
    """One vehicle's failures in the estimation window. `secondary_failures` is their expected number."""

    vehicle: str
    group: str | None
    failures: int
    down_hours: float | None
    secondary_failures: float | None
    operating_hours: float


@dataclass(frozen=True, kw_only=True)
class FleetFailures(SecondaryFigures):
    """`window_days` is the plain rule's, and `worst_vehicles` lost most hours.

    `clock` is what the hours since a repair are: logged operating hours, or hours of the fleet's activity.
    """

    window_days: float
    worst_vehicles: tuple[VehicleFailures, ...]
    clock: Literal["operating", "activity"] = "operating"


@dataclass(frozen=True, kw_only=True)
class FailuresPart:
    failures: FleetFailures
