"""The scenarios' part of the summary, and what `what-if` gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import PlainSerializer

from ....estimators.chain.figures import ScenarioEstimate
from ....estimators.cover import Cover
from ....estimators.replay import WorkshopUse
from ....models.definitions import Scenario
from ....models.estimate import Estimate
from ....models.serialising import Instant
from ....models.tasks import TaskStatus
from ..tasks.figures import ObservedTask

_UNKNOWN = Estimate()


def _levers_set(scenario: Scenario) -> dict[str, Any]:
    return scenario.model_dump(mode="json", exclude_defaults=True)


@dataclass(frozen=True, kw_only=True)
class Replayed:
    """The fleet's own history played again under a change, against the same history played unchanged.

    `vehicles_gained` is how many more vehicles are available on average, and `service_hours_gained` how many more
    vehicle hours a year are run. Unless it went `through_workshop`, queues are left out. `load` is the work of a
    full timetable over the bays' open hours. Gains are the mean of `shuffled` rounds, or those of the logged
    order. A `rough` gain has an interval that is wider than itself. A replay that is `withheld` has no figures,
    and a finding says why.
    """

    availability_change: Estimate = _UNKNOWN
    vehicles_gained: Estimate = _UNKNOWN
    service_hours_gained: Estimate = _UNKNOWN
    yearly_gain: Estimate = _UNKNOWN
    net_yearly_gain: Estimate = _UNKNOWN
    tasks: Mapping[str, Cover] = field(default_factory=dict)
    statuses: Mapping[str, TaskStatus] = field(default_factory=dict)
    through_workshop: bool = False
    load: float | None = None
    withheld: bool = False
    shuffled: bool = False
    rough: bool = False


@dataclass(frozen=True)
class RankedChange:
    """One of the config's scenarios by its name, or a standard change in words.

    A scenario that is the `same_as` a standard change takes its place.
    """

    name: str
    is_scenario: bool
    replayed: Replayed
    adds_vehicles: bool = False
    same_as: str | None = None


@dataclass(frozen=True, kw_only=True)
class ScenarioFigures(ScenarioEstimate):
    """A scenario's figures in the model, the levers that it sets, and its replay. `since` has no replay."""

    levers: Annotated[Scenario, PlainSerializer(_levers_set)]
    replayed: Replayed | None = None


@dataclass(frozen=True, kw_only=True)
class ScenariosPart:
    """`ranked_changes` has the largest gain in vehicles available first, over the history from `ranked_from` on."""

    scenarios: Mapping[str, ScenarioFigures] = field(default_factory=dict)
    ranked_changes: tuple[RankedChange, ...] = ()
    ranked_from: Instant | None = None
    workshop: WorkshopUse | None = None


@dataclass(frozen=True, kw_only=True)
class MeasuredFleet:
    """The figures of a run that a scenario is set against."""

    availability: Estimate
    risk_per_hour: Estimate
    cost_per_hour: Estimate
    tasks: Mapping[str, ObservedTask]


@dataclass(frozen=True, kw_only=True)
class TriedScenario(ScenarioFigures):
    """A scenario tried on a published run."""

    run_id: str
    currency: str | None
    baseline: MeasuredFleet
