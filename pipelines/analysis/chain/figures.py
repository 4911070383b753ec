"""The estimated chain's part of the summary."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated

from ....estimators.chain.result import StateEstimate, TransitionEstimate
from ....estimators.fitting.results import FitFigures, Verdict
from ....models.estimate import Estimate
from ....models.figures import LongRunFigures, TransitionFigures
from ....models.serialising import OMITTED_IF_NONE


@dataclass(frozen=True, kw_only=True)
class FittedTransition(TransitionFigures):
    """A transition that was seen. `fit` is null where none of its stays was seen from start to end."""

    count: int
    gof_p_value: float | None
    exponential_p_value: float | None
    verdict: Verdict
    reason: str
    fit: FitFigures | None


@dataclass(frozen=True, kw_only=True)
class CheckFigures:
    """A test of one assumption. `matters` says that it failed, and by enough to move a figure."""

    p_value: float | None
    passed: bool | None
    matters: bool = False
    effect_size: float | None
    effect: str
    where: str | None
    meaning: str
    outliers: Annotated[tuple[str, ...] | None, OMITTED_IF_NONE] = None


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
class ChainPart(LongRunFigures):
    """Where `vehicles_move_together`, the intervals come from long periods of time as well as from vehicles."""

    vehicles_move_together: bool = False
    initial: str
    observed_availability: float | None
    transitions: tuple[FittedTransition, ...]
    checks: Mapping[str, CheckFigures]
    groups: Mapping[str, GroupFigures]
    months: tuple[MonthFigures, ...]
