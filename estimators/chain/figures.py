"""The figures of tasks and scenarios on an estimated chain."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from ...models.estimate import Estimate
from ...models.figures import LongRunFigures, ScenarioChange, StateShare
from ...models.findings import Finding
from ...models.serialising import OMITTED_IF_NONE
from ...models.tasks import TaskFigures


@dataclass(frozen=True, kw_only=True)
class TaskEstimate(TaskFigures):
    """The binomial's figures, with the bounds that those of availability give them."""

    probability_interval: Estimate
    required_fleet_size_interval: Estimate

    @property
    def cover(self) -> Estimate:
        return self.probability_interval

    @property
    def least_fleet(self) -> Estimate:
        return self.required_fleet_size_interval


@dataclass(frozen=True, kw_only=True)
class ChainFigures(LongRunFigures):
    """One side of a comparison."""

    states: Mapping[str, StateShare]
    tasks: Mapping[str, TaskEstimate]


@dataclass(frozen=True, kw_only=True)
class PairedChange(ScenarioChange):
    """`exceeds_noise` says whether the interval of the change in availability leaves out 0."""

    exceeds_noise: bool | None


@dataclass(frozen=True, kw_only=True)
class ScenarioEstimate(ChainFigures, PairedChange):
    """The chain under a scenario. For `since`, it is that of the later period, and `before` the earlier."""

    before: Annotated[ChainFigures | None, OMITTED_IF_NONE] = None
    findings: tuple[Finding, ...] = ()
    warnings: tuple[str, ...]
