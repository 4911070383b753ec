"""Fleet tasks: at least k of N vehicles available at once.

The count is binomial, which assumes that vehicles are alike and independent, with no daily rhythm.
"""

import math
from bisect import bisect_left
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .arrays import Floats
from .definitions import Task
from .estimate import Estimate

# "probably": the interval of the cover holds the target.
TaskStatus = Literal["met", "probably_met", "probably_not_met", "not_met", "unknown"]
Basis = Literal["log", "binomial"]

_LARGEST_FLEET = 2**31


def cover_probability(required: int, fleet_size: ArrayLike, availability: ArrayLike) -> Floats:
    """P(at least k of N are available) = I_G(k, N − k + 1), the incomplete beta function; 0 if k > N."""
    spare, g = np.asarray(fleet_size) - required, np.clip(availability, 0.0, 1.0)
    return np.asarray(special.betainc(required, np.maximum(spare, 0) + 1, g) * (spare >= 0))


def required_availability(required: int, fleet_size: int, target: ArrayLike | None = None) -> Floats:
    """The least availability per vehicle that meets the target (default k / N); NaN if k > N."""
    if required > fleet_size:
        return np.full(() if target is None else np.shape(target), np.nan)
    goal = required / fleet_size if target is None else target
    return np.asarray(special.betaincinv(required, fleet_size - required + 1, goal))


def required_fleet_size(required: int, availability: ArrayLike, target: float | None = None) -> Floats:
    """The least N that meets the target; NaN if none does. The default target, k / N, moves with N."""
    sizes = range(required, _LARGEST_FLEET + 1)

    def least(available: float) -> float:
        def is_enough(size: int) -> bool:
            return bool(cover_probability(required, size, available) >= (target or required / size))

        # Cover rises with N and the target never does, so all the sizes that are enough come last.
        first = bisect_left(sizes, True, key=is_enough)
        return sizes[first] if first < len(sizes) else math.nan

    return np.array([least(one) for one in np.ravel(availability)], float).reshape(np.shape(availability))


@dataclass(frozen=True)
class TaskResult:
    """How a fleet stands to a task. The spare ratio is (N − k) / k. Unknown figures are None."""

    required: int
    fleet_size: int
    probability: float | None
    target: float
    met: bool | None
    required_availability: float | None
    required_fleet_size: int | None
    spare_ratio: float
    observed_probability: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True, kw_only=True)
class TaskFigures(TaskResult):
    """A task as it is published. The answer to show is `status`, `cover` and `least_fleet`, from that `basis`.

    `probability`, `met` and `required_fleet_size` are always the binomial's, whose least fleet tends to be too low.
    `default_target` says that no target was set, so that it is k / N and falls as the fleet grows.
    """

    status: TaskStatus = "unknown"
    default_target: bool = False
    basis: Basis = "binomial"

    @property
    def cover(self) -> Estimate:
        """The probability of having enough vehicles."""
        return Estimate(self.probability)

    @property
    def least_fleet(self) -> Estimate:
        """The least fleet that reaches the target."""
        return Estimate(self.required_fleet_size)


def task_status(cover: Estimate, target: float) -> TaskStatus:
    """How a probability of having enough vehicles stands to its target."""
    if cover.estimate is None:
        return "unknown"
    is_close = cover.lower is not None and cover.upper is not None and cover.lower < target <= cover.upper
    if cover.estimate >= target:
        return "probably_met" if is_close else "met"
    return "probably_not_met" if is_close else "not_met"


def assess_task(task: Task, fleet_size: int, availability: float | None) -> TaskResult:
    """Set a task against a fleet, by the binomial of Woropay, Migawa and Bojar (docs/reference/published-models.md).

    Parameters
    ----------
    task
        The vehicles required, and the probability to reach.
    fleet_size
        The vehicles owned.
    availability
        The probability that one of them is available. With None, so are the figures that need it.
    """
    k, n = task.required, int(fleet_size)
    g = math.nan if availability is None else availability
    target = task.target or k / max(n, k)
    probability = 0.0 if k > n else float(cover_probability(k, n, g))
    least_availability = float(required_availability(k, n, task.target))
    least_size = float(required_fleet_size(k, g, task.target))
    return TaskResult(
        required=k,
        fleet_size=n,
        probability=None if math.isnan(probability) else probability,
        target=target,
        met=None if math.isnan(probability) else probability >= target,
        required_availability=None if math.isnan(least_availability) else least_availability,
        required_fleet_size=None if math.isnan(least_size) else int(least_size),
        spare_ratio=(n - k) / k,
    )
