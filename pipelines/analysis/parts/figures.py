"""The groups' and the months' part of the summary."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ....estimators.chain.result import StateEstimate, TransitionEstimate
from ....models.estimate import Estimate
from ....models.figures import LongRunFigures


@dataclass(frozen=True, kw_only=True)
class GroupFigures(LongRunFigures):
    """The chain of one group of vehicles."""

    profit_per_hour: Estimate = field(default_factory=Estimate)
    vehicles: int
    observed_availability: float | None
    states: Mapping[str, StateEstimate]
    transitions: tuple[TransitionEstimate, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class MonthFigures:
    """The chain of one local month, written as 2026-01."""

    month: str
    observed_hours: float
    availability: Estimate
    observed_availability: float | None
    risk_per_hour: Estimate
    cost_per_hour: Estimate
    mean_hours_between_failures: Estimate = field(default_factory=Estimate)
    mean_down_hours: Estimate = field(default_factory=Estimate)


@dataclass(frozen=True, kw_only=True)
class GroupsAndMonths:
    groups: Mapping[str, GroupFigures] = field(default_factory=dict)
    months: tuple[MonthFigures, ...] = ()
