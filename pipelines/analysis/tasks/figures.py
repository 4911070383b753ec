"""The tasks' part of the summary."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ....estimators.chain.figures import TaskEstimate
from ....estimators.cover import Cover
from ....models.estimate import Estimate
from ....models.week import Weekday


@dataclass(frozen=True, kw_only=True)
class ObservedTask(TaskEstimate):
    """A task, with what the stays show. `logged` is null where they show no down time, or no time of the task.

    `observed_probability` is the plain count, by the fleet as it was on each day; `logged` is for today's fleet.
    """

    at: str | None
    observed_days: int | None
    days: tuple[Weekday, ...] | None = None
    logged: Cover | None = None

    @property
    def cover(self) -> Estimate:
        return self.logged.probability if self.logged and self.basis == "log" else super().cover

    @property
    def least_fleet(self) -> Estimate:
        return self.logged.required_fleet_size if self.logged and self.basis == "log" else super().least_fleet


@dataclass(frozen=True, kw_only=True)
class TasksPart:
    tasks: Mapping[str, ObservedTask] = field(default_factory=dict)
