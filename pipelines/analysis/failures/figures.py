"""The failures' part of the summary."""

from dataclasses import dataclass
from typing import Literal

from ....estimators.secondary.classify import SIGNIFICANCE
from ....estimators.secondary.result import SecondaryFigures
from ....models.estimate import Estimate

Evidence = Literal["clear", "ambiguous", "none"]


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
    `secondary_evidence` says how well the log shows repeat repairs. Unless it is "clear", there may be none,
    and only the upper bound of their share tells anything.
    """

    window_days: float
    worst_vehicles: tuple[VehicleFailures, ...]
    clock: Literal["operating", "activity"] = "operating"
    secondary_evidence: Evidence | None = None


def evidence_of(figures: SecondaryFigures) -> Evidence | None:
    """None without an estimate. "ambiguous": repeats come too soon for chance, but the interval reaches zero."""
    if figures.secondary_share.estimate is None:
        return None
    if figures.excess_p_value is None or figures.excess_p_value >= SIGNIFICANCE:
        return "none"
    return (
        "ambiguous"
        if 0 in (figures.secondary_share.lower, figures.by_visit.secondary_share.lower)
        else "clear"
    )


@dataclass(frozen=True, kw_only=True)
class FailuresPart:
    failures: FleetFailures | None = None

    @property
    def secondary_share(self) -> Estimate:
        return self.failures.secondary_share if self.failures else Estimate()
