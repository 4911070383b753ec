"""The factors' part of the summary."""

from dataclasses import dataclass, field
from typing import Literal

from ....estimators.distance import CumulativeFailures
from ....estimators.factors import Confounding, ProblemVehicles, RateRatio, Wear
from ....estimators.factors.design import Factor

Against = Literal["age", "distance"]


@dataclass(frozen=True, kw_only=True)
class Curve(CumulativeFailures):
    """The curve of a group, a component or, with neither, the fleet. Its ages are years, or odometer readings."""

    against: Against
    group: str | None = None
    component: str | None = None


@dataclass(frozen=True, kw_only=True)
class FactorBasis:
    """What the rates are per, and what the ratios are adjusted for. `confounded` factors get no ratio."""

    exposure: Literal["distance", "operating_hours"] = "operating_hours"
    has_groups: bool = False
    adjusted_for: tuple[Factor, ...] = ()
    confounded: tuple[Confounding, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Ageing:
    """Failures as vehicles grow older. In `wear`, a null component stands for all failures together."""

    wear_against: Against | None = None
    wear: tuple[Wear, ...] = ()
    curves: tuple[Curve, ...] = ()


@dataclass(frozen=True, kw_only=True)
class FactorsPart:
    factors: tuple[RateRatio, ...] = ()
    factor_basis: FactorBasis = field(default_factory=FactorBasis)
    ageing: Ageing = field(default_factory=Ageing)
    problem_vehicles: ProblemVehicles = field(default_factory=ProblemVehicles)
