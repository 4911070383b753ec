"""The failures' part of the summary."""

from dataclasses import dataclass

from ....estimators.secondary.result import SecondaryFigures


@dataclass(frozen=True, kw_only=True)
class VehicleFailures:
    """One vehicle's failures in the estimation window. `secondary_failures` is their expected number."""

    vehicle: str
    group: str | None
    failures: int
    down_hours: float
    secondary_failures: float | None
    operating_hours: float


@dataclass(frozen=True, kw_only=True)
class FleetFailures(SecondaryFigures):
    """`window_days` is the plain rule's, and `worst_vehicles` lost most hours."""

    window_days: float
    worst_vehicles: tuple[VehicleFailures, ...]


@dataclass(frozen=True, kw_only=True)
class FailuresPart:
    failures: FleetFailures
