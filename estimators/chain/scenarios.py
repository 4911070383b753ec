"""Scenarios on an estimated chain: each replicate is solved before and after, so changes are paired."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...models.chain import Chain, LimitFigures
from ...models.definitions import Scenario, Task
from ...models.elimination import Flags, Floats
from ...models.errors import InputError, refuse
from ...models.estimate import Estimate
from ...models.levers import apply_levers, change_figures, failure_transitions, idle_levers, lever_problems
from .intervals import ROUNDING, change_interval, interval, intervals
from .long_run import (
    ChainDraws,
    availability_interval,
    blanked,
    cost_intervals,
    share_intervals,
    task_figures,
)

Edge = tuple[str, str]
Secondary = Mapping[Edge, tuple[float, ArrayLike]]

_DURATIONS = ("mean_hours_to_failure", "mean_hours_between_failures", "mean_down_hours")


@dataclass(frozen=True, eq=False)
class Baseline:
    """An estimate's replicates, and their solutions."""

    chain: ChainDraws
    figures: LimitFigures
    solvable: bool
    left_out: Flags
    stretch: float
    seed: int

    @property
    def edges(self) -> list[Edge]:
        names = list(self.chain.states)
        return [(names[i], names[j]) for i, j in zip(self.chain.source, self.chain.target, strict=True)]


def lever_scenario(
    base: Baseline,
    scenario: Scenario,
    tasks: Mapping[str, Task],
    fleet_size: int | None,
    secondary: Secondary | None,
) -> dict[str, Any]:
    """Levers that are wrong in themselves raise InputError; data that cannot serve them give a warning."""
    states = base.chain.states
    refuse("Scenario", lever_problems(scenario, states))
    if scenario.since:
        raise InputError("Scenario: `since` compares two periods of data. Use compare_periods().")
    after, warnings = blanked(base.figures), []
    if not base.solvable:
        warnings.append("has no figures, since the data give no model to apply its levers to.")
    elif scenario.remove_secondary and not secondary:
        warnings.append("remove_secondary: has no figures, since the data give no secondary share.")
    else:
        shares, warnings = _secondary_draws(base, secondary if scenario.remove_secondary else None)

        def levered(chain: Chain, rows: int | slice) -> Chain:
            return apply_levers(scenario, chain, states, base.chain.matrices(shares[rows]))

        try:
            # Only on a single chain does a lever that does not fit say why.
            levered(base.chain.chain(0), 0)
        except InputError as error:
            warnings.append(str(error))
        else:
            after = base.chain.solve(levered)
            warnings += idle_levers(scenario, base.chain.chain(0), states)
            if np.isnan(after.availability[0]):
                warnings.append("has no figures, since its levers lead to a state that is never left.")
    return (
        describe(after, base, tasks, fleet_size)
        | changes(base.figures, after, base.stretch, fleet_size, scenario.annual_cost)
        | {"warnings": warnings}
    )


def describe(
    figures: LimitFigures, base: Baseline, tasks: Mapping[str, Task], fleet_size: int | None
) -> dict[str, Any]:
    """The figures of one side of a comparison."""
    if tasks and fleet_size is None:
        raise InputError("tasks: need the number of vehicles. Give `fleet_size`.")
    availability = availability_interval(figures, base.stretch)
    risk, cost = cost_intervals(figures, base.stretch, base.chain.states)
    shares, embedded = share_intervals(figures, base.stretch, base.left_out)
    means = intervals(figures.state_mean_hours, base.stretch, 0)
    profit = Estimate(*(None if x is None else 0 - x for x in (cost.estimate, cost.upper, cost.lower)))
    return {
        "availability": availability.to_dict(),
        "risk_per_hour": risk.to_dict(),
        "cost_per_hour": cost.to_dict(),
        "profit_per_hour": profit.to_dict(),
        **{name: interval(getattr(figures, name), base.stretch, 0).to_dict() for name in _DURATIONS},
        "states": {
            name: {"share": share.to_dict(), "embedded_probability": pi, "mean_hours": mean.to_dict()}
            for name, share, pi, mean in zip(base.chain.states, shares, embedded, means, strict=True)
        },
        "tasks": {name: task_figures(task, fleet_size or 0, availability) for name, task in tasks.items()},
    }


def changes(
    before: LimitFigures,
    after: LimitFigures,
    stretch: float,
    fleet_size: int | None,
    annual_cost: float | None,
) -> dict[str, Any]:
    """After minus before. `exceeds_noise` says whether the interval of the change in availability omits 0."""
    change = change_figures(before, after, fleet_size, annual_cost)

    def paired(difference: Floats, figure: str, limit: float = math.inf) -> Estimate:
        old, new = getattr(before, figure), getattr(after, figure)
        unmoved = np.abs(new - old) <= ROUNDING * np.abs(old)
        return change_interval(np.where(unmoved, 0 * difference, difference), stretch, limit)

    availability = paired(change.availability_change, "availability", 1)
    gain = paired(change.yearly_gain, "cost_per_hour")
    net = {key: None if x is None else x - (annual_cost or 0) for key, x in gain.to_dict().items()}
    return {
        "availability_change": availability.to_dict(),
        "risk_change": paired(change.risk_change, "risk_per_hour").to_dict(),
        "cost_change": paired(change.cost_change, "cost_per_hour").to_dict(),
        "yearly_gain": gain.to_dict(),
        "net_yearly_gain": net,
        "buses_saved": paired(change.buses_saved, "availability").to_dict(),
        "annual_cost": Estimate(annual_cost).to_dict(),
        "exceeds_noise": excludes_zero(availability),
    }


def excludes_zero(change: Estimate) -> bool | None:
    if change.lower is None or change.upper is None:
        return None
    return change.lower > 0 or change.upper < 0


def _secondary_draws(base: Baseline, secondary: Secondary | None) -> tuple[Floats, list[str]]:
    """Secondary shares as rows × K, and a warning for each failure transition that has none.

    Draws are taken in step, so that those of different transitions keep their correlation.
    """
    shares = np.zeros_like(base.chain.probability)
    if secondary is None:
        return shares, []
    replicates = len(shares) - 1
    position = np.random.default_rng([base.seed, 2]).permutation(replicates) + 0.5
    failing = failure_transitions(base.chain.states)[base.chain.source, base.chain.target]
    warnings = []
    for k, edge in enumerate(base.edges):
        name = " -> ".join(edge)
        if edge not in secondary:
            if failing[k]:
                warnings.append(
                    f"remove_secondary: leaves '{name}' as it is, since it has no secondary share."
                )
            continue
        share, draws = secondary[edge][0], np.asarray(secondary[edge][1], dtype=float).ravel()
        if not (0 <= share <= 1 and ((draws >= 0) & (draws <= 1)).all()):
            raise InputError(f"secondary: the share of '{name}' and its draws should be from 0 to 1.")
        shares[:, k] = share
        if len(draws):
            shares[1:, k] = draws[(position * len(draws) / max(replicates, 1)).astype(int)]
        elif replicates:
            warnings.append(f"remove_secondary: the intervals take the secondary share of '{name}' as exact.")
    return shares, warnings
