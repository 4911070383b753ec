"""The scenarios' part of the summary, and what `what-if` gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import PlainSerializer

from ....estimators.chain.figures import ScenarioEstimate
from ....models.definitions import Scenario
from ....models.estimate import Estimate
from ..tasks.figures import ObservedTask


def _levers_set(scenario: Scenario) -> dict[str, Any]:
    return scenario.model_dump(mode="json", exclude_defaults=True)


@dataclass(frozen=True, kw_only=True)
class ScenarioFigures(ScenarioEstimate):
    """A scenario's figures, and the levers that it sets."""

    levers: Annotated[Scenario, PlainSerializer(_levers_set)]


@dataclass(frozen=True, kw_only=True)
class ScenariosPart:
    scenarios: Mapping[str, ScenarioFigures]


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
