"""The tasks' part of the summary."""

from collections.abc import Mapping
from dataclasses import dataclass

from ....estimators.chain.figures import TaskEstimate


@dataclass(frozen=True, kw_only=True)
class ObservedTask(TaskEstimate):
    """A task, with what the stays show. Where `model_disagrees` with that, `status` follows the stays."""

    at: str | None
    observed_days: int | None
    model_disagrees: bool = False


@dataclass(frozen=True, kw_only=True)
class TasksPart:
    tasks: Mapping[str, ObservedTask]
