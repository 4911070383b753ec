"""The long-run figures of every replicate, and their intervals."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import NDArray

from ...models.arrays import Flags, Floats
from ...models.chain import Chain, LimitFigures, flags, limit_figures
from ...models.definitions import State, Task
from ...models.estimate import Estimate, known
from ...models.tasks import assess_task, cover_probability, required_fleet_size, task_status
from .figures import TaskEstimate
from .intervals import interval, intervals

_ENTRIES_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class ChainDraws:
    """The chain that is solved, by transition. Row 0 is the estimate, and the others are replicates."""

    states: Mapping[str, State]
    initial: str
    source: NDArray[np.intp]
    target: NDArray[np.intp]
    probability: Floats
    mean_hours: Floats
    visit_costs: Floats

    def matrices(self, values: Floats) -> Floats:
        """[..., K] as [..., S, S]."""
        dense = np.zeros((*values.shape[:-1], len(self.states), len(self.states)))
        dense[..., self.source, self.target] = values
        return dense

    def chain(self, rows: int | slice) -> Chain:
        return Chain(self.matrices(self.probability[rows]), self.matrices(self.mean_hours[rows]))

    def solve(self, change: Callable[[Chain, slice], Chain] | None = None) -> LimitFigures:
        """Solve all rows, a few at a time so that memory stays small, after `change` if it is given."""
        step = max(_ENTRIES_AT_ONCE // len(self.states) ** 2, 1)
        parts = []
        for first in range(0, len(self.probability), step):
            rows = slice(first, first + step)
            chain = change(self.chain(rows), rows) if change else self.chain(rows)
            parts.append(limit_figures(chain, self.states, self.initial, self.visit_costs[rows]))
        return LimitFigures(
            **{f.name: np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(LimitFigures)}
        )


def blanked(figures: LimitFigures, *kept: str) -> LimitFigures:
    """The same shapes, with NaN for every figure but those named."""
    names = [f.name for f in fields(figures) if f.name not in kept]
    return replace(figures, **{name: np.full_like(getattr(figures, name), np.nan) for name in names})


def availability_interval(figures: LimitFigures, stretch: float) -> Estimate:
    return interval(figures.availability, stretch, 0, 1)


def cost_intervals(
    figures: LimitFigures, stretch: float, states: Mapping[str, State]
) -> tuple[Estimate, Estimate]:
    """Risk and cost. Each is an average of the states' costs, so it lies between the least and the most.

    Costs per visit have no such limit on their side. Where no other state earns, risk is a part of cost.
    With little data their bounds could still cross, as each is stretched on its own scale, so they are widened.
    """
    costs = np.array([state.cost_per_hour or 0.0 for state in states.values()])
    visits = np.array([state.cost_per_visit or 0.0 for state in states.values()])

    def bounded(draws: Floats, summed: Flags) -> Estimate:
        low = -np.inf if (visits * summed < 0).any() else (costs * summed).min()
        high = np.inf if (visits * summed > 0).any() else (costs * summed).max()
        return interval(draws, stretch, low, high)

    unwelcome = flags(states, "unwelcome")
    risk = bounded(figures.risk_per_hour, unwelcome)
    cost = bounded(figures.cost_per_hour, np.ones_like(unwelcome))
    others_earn = (np.minimum(costs, visits)[~unwelcome] < 0).any()
    if others_earn or risk.upper is None or cost.upper is None:
        return risk, cost
    lower, upper = min(risk.lower or 0, cost.lower or 0), max(risk.upper, cost.upper)
    return replace(risk, lower=lower), replace(cost, upper=upper)


def share_intervals(
    figures: LimitFigures, stretch: float, left_out: Flags
) -> tuple[list[Estimate], list[float | None]]:
    """Each state's share of time and its embedded probability. A state that was left out has neither."""
    embedded = np.where(left_out, np.nan, figures.embedded[0])
    return (
        intervals(np.where(left_out, np.nan, figures.shares), stretch, 0, 1),
        [known(x) for x in embedded],
    )


def estimate_task(task: Task, fleet_size: int, availability: Estimate) -> TaskEstimate:
    """A task's figures. Both are monotone in availability, so its bounds give theirs."""
    result = assess_task(task, fleet_size, availability.estimate)
    probability, size = Estimate(result.probability), Estimate(result.required_fleet_size)
    if availability.lower is not None and availability.upper is not None:
        ends = [availability.lower, availability.upper]
        probability = Estimate(
            result.probability, *map(float, cover_probability(task.required, fleet_size, ends))
        )
        sizes = required_fleet_size(task.required, ends[::-1], task.target)
        size = Estimate(result.required_fleet_size, *(int(n) if np.isfinite(n) else None for n in sizes))
    is_known = probability.lower is not None or task.required > fleet_size
    return TaskEstimate(
        **vars(result),
        status=task_status(probability, result.target) if is_known else "unknown",
        default_target=task.target is None,
        probability_interval=probability,
        required_fleet_size_interval=size,
    )
