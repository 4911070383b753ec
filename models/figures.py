"""The figures of a solved model, as they are published. A run's figures extend these."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from .definitions import Priced
from .estimate import Estimate
from .findings import Finding
from .repairs import RepairFigures
from .serialising import OMITTED_IF_NONE, FromState, ToState
from .tasks import TaskFigures
from .yearly import CostSpread

SUMMARY_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class LongRunFigures:
    """One average vehicle in the long run. Risk, cost and profit are per vehicle hour."""

    availability: Estimate
    risk_per_hour: Estimate
    cost_per_hour: Estimate
    profit_per_hour: Estimate
    mean_hours_to_failure: Estimate
    mean_hours_between_failures: Estimate
    mean_down_hours: Estimate


@dataclass(frozen=True, kw_only=True)
class StateShare:
    """A state's share of time, its share of visits, and its mean stay."""

    share: Estimate
    embedded_probability: float | None
    mean_hours: Estimate


@dataclass(frozen=True, kw_only=True)
class StateFigures(StateShare, Priced):
    """A state as it is declared, with its parts of the risk and of the cost per vehicle hour."""

    label: str
    available: bool
    failure: bool
    unwelcome: bool
    cost_per_hour: float | None
    cost_per_visit: float | None = None
    visits_per_1000_hours: float | None
    risk_part: float | None
    cost_part: float | None


@dataclass(frozen=True, kw_only=True)
class TransitionFigures:
    """`mean_hours`, `family` and `shape` describe the stays in `source` that end in `target`."""

    source: FromState
    target: ToState
    probability: Estimate
    mean_hours: Estimate
    family: str
    shape: float | None


@dataclass(frozen=True, kw_only=True)
class ModelTransition(TransitionFigures):
    """A transition of a model file."""

    secondary_share: float | None


@dataclass(frozen=True, kw_only=True)
class CurvePoint:
    """So many hours after entering the initial state. `reliability` is the probability of no failure yet."""

    hours: float
    availability: float | None
    reliability: float | None


@dataclass(frozen=True, kw_only=True)
class Horizon(CurvePoint):
    """A point with the probability of each state."""

    states: Mapping[str, float | None]


@dataclass(frozen=True, kw_only=True)
class LeverEffect:
    """What one lever, set to `factor`, does. In a run, the largest effects have paired intervals."""

    lever: str
    name: str
    factor: float
    availability_change: float | None
    risk_change: float | None
    cost_change: float | None
    availability_change_interval: Annotated[Estimate | None, OMITTED_IF_NONE] = None
    risk_change_interval: Annotated[Estimate | None, OMITTED_IF_NONE] = None
    cost_change_interval: Annotated[Estimate | None, OMITTED_IF_NONE] = None


@dataclass(frozen=True, kw_only=True)
class ScenarioChange:
    """After minus before, per vehicle; and what that is worth to the fleet in a year."""

    availability_change: Estimate
    risk_change: Estimate
    cost_change: Estimate
    buses_saved: Estimate
    yearly_gain: Estimate
    net_yearly_gain: Estimate
    annual_cost: Estimate


@dataclass(frozen=True, kw_only=True)
class ModelScenario(LongRunFigures, ScenarioChange):
    """A model under one of its scenarios."""

    states: Mapping[str, StateFigures]
    tasks: Mapping[str, TaskFigures]


@dataclass(frozen=True, kw_only=True)
class ModelSummary(LongRunFigures):
    """A solved model. It has no data, so no estimate has bounds."""

    format_version: int = SUMMARY_VERSION
    name: str
    note: str | None
    currency: str | None
    fleet_size: int | None
    initial: str
    findings: tuple[Finding, ...] = ()
    warnings: tuple[str, ...]
    states: Mapping[str, StateFigures]
    transitions: tuple[ModelTransition, ...]
    transient: tuple[Horizon, ...]
    curve: tuple[CurvePoint, ...]
    fine_curve: tuple[CurvePoint, ...] = ()
    tasks: Mapping[str, TaskFigures]
    scenarios: Mapping[str, ModelScenario]
    sensitivity: tuple[LeverEffect, ...]
    repairs: RepairFigures | None
    yearly_cost: CostSpread | None = None
