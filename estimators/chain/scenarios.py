"""Scenarios on an estimated chain: each replicate is solved before and after, so changes are paired."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...models.arrays import Flags, Floats
from ...models.chain import Chain, LimitFigures
from ...models.definitions import Edge, Scenario, Task
from ...models.errors import InputError, refuse
from ...models.estimate import Estimate
from ...models.figures import StateShare
from ...models.findings import Finding, messages
from ...models.levers import apply_levers, change_figures, failure_transitions, idle_levers, lever_problems
from .figures import ChainFigures, PairedChange, ScenarioEstimate
from .intervals import ROUNDING, change_interval, interval, intervals
from .long_run import (
    ChainDraws,
    availability_interval,
    blanked,
    cost_intervals,
    estimate_task,
    share_intervals,
)

Secondary = Mapping[Edge, tuple[float, ArrayLike]]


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
) -> ScenarioEstimate:
    """Levers that are wrong in themselves raise InputError; data that cannot serve them give a finding."""
    states = base.chain.states
    refuse("Scenario", lever_problems(scenario, states))
    if scenario.since:
        raise InputError("Scenario: `since` compares two periods of data. Use compare_periods().")
    after, findings = blanked(base.figures), []
    if not base.solvable:
        findings.append(no_figures("has no figures, since the data give no model to apply its levers to."))
    elif scenario.remove_secondary and not secondary:
        findings.append(
            no_figures("remove_secondary: has no figures, since the data give no secondary share.")
        )
    else:
        shares, findings = _secondary_draws(base, secondary if scenario.remove_secondary else None)

        def levered(chain: Chain, rows: int | slice) -> Chain:
            return apply_levers(scenario, chain, states, base.chain.matrices(shares[rows]))

        try:
            # Only on a single chain does a lever that does not fit say why.
            levered(base.chain.chain(0), 0)
        except InputError as error:
            findings.append(no_figures(str(error)))
        else:
            after = base.chain.solve(levered)
            findings += idle_levers(scenario, base.chain.chain(0), states)
            if np.isnan(after.availability[0]):
                findings.append(
                    no_figures("has no figures, since its levers lead to a state that is never left.")
                )
    return ScenarioEstimate(
        **vars(describe(after, base, tasks, fleet_size)),
        **vars(changes(base.figures, after, base.stretch, fleet_size, scenario.annual_cost)),
        findings=tuple(findings),
        warnings=messages(findings),
    )


def no_figures(why: str) -> Finding:
    return Finding("scenario_without_figures", "warning", None, why)


def describe(
    figures: LimitFigures, base: Baseline, tasks: Mapping[str, Task], fleet_size: int | None
) -> ChainFigures:
    """The figures of one side of a comparison."""
    if tasks and fleet_size is None:
        raise InputError("tasks: need the number of vehicles. Give `fleet_size`.")
    availability = availability_interval(figures, base.stretch)
    risk, cost = cost_intervals(figures, base.stretch, base.chain.states)
    shares, embedded = share_intervals(figures, base.stretch, base.left_out)
    means = intervals(figures.state_mean_hours, base.stretch, 0)
    return ChainFigures(
        availability=availability,
        risk_per_hour=risk,
        cost_per_hour=cost,
        profit_per_hour=cost.scaled(-1),
        mean_hours_to_failure=interval(figures.mean_hours_to_failure, base.stretch, 0),
        mean_hours_between_failures=interval(figures.mean_hours_between_failures, base.stretch, 0),
        mean_down_hours=interval(figures.mean_down_hours, base.stretch, 0),
        states={
            name: StateShare(share=share, embedded_probability=pi, mean_hours=mean)
            for name, share, pi, mean in zip(base.chain.states, shares, embedded, means, strict=True)
        },
        tasks={name: estimate_task(task, fleet_size or 0, availability) for name, task in tasks.items()},
    )


def changes(
    before: LimitFigures,
    after: LimitFigures,
    stretch: float,
    fleet_size: int | None,
    annual_cost: float | None,
) -> PairedChange:
    """After minus before, replicate by replicate."""
    change = change_figures(before, after, fleet_size, annual_cost)

    def paired(difference: Floats, old: Floats, new: Floats, limit: float = math.inf) -> Estimate:
        unmoved = np.abs(new - old) <= ROUNDING * np.abs(old)
        return change_interval(np.where(unmoved, 0 * difference, difference), stretch, limit)

    availability = paired(change.availability_change, before.availability, after.availability, 1)
    gain = paired(change.yearly_gain, before.cost_per_hour, after.cost_per_hour)
    return PairedChange(
        availability_change=availability,
        risk_change=paired(change.risk_change, before.risk_per_hour, after.risk_per_hour),
        cost_change=paired(change.cost_change, before.cost_per_hour, after.cost_per_hour),
        yearly_gain=gain,
        net_yearly_gain=gain.shifted(-(annual_cost or 0)),
        buses_saved=paired(change.buses_saved, before.availability, after.availability),
        annual_cost=Estimate(annual_cost),
        exceeds_noise=excludes_zero(availability),
    )


def excludes_zero(change: Estimate) -> bool | None:
    if change.lower is None or change.upper is None:
        return None
    return change.lower > 0 or change.upper < 0


def _secondary_draws(base: Baseline, secondary: Secondary | None) -> tuple[Floats, list[Finding]]:
    """Secondary shares as rows × K, and a finding for each failure transition that has none.

    Draws are taken in step, so that those of different transitions keep their correlation.
    """
    shares = np.zeros_like(base.chain.probability)
    if secondary is None:
        return shares, []
    replicates = len(shares) - 1
    position = np.random.default_rng([base.seed, 2]).permutation(replicates) + 0.5
    failing = failure_transitions(base.chain.states)[base.chain.source, base.chain.target]
    findings = []
    for k, edge in enumerate(base.edges):
        name = " -> ".join(edge)
        if edge not in secondary:
            if failing[k]:
                message = f"remove_secondary: leaves '{name}' as it is, since it has no secondary share."
                findings.append(Finding("idle_lever", "warning", name, message))
            continue
        share, draws = secondary[edge][0], np.asarray(secondary[edge][1], dtype=float).ravel()
        if not (0 <= share <= 1 and ((draws >= 0) & (draws <= 1)).all()):
            raise InputError(f"secondary: the share of '{name}' and its draws should be from 0 to 1.")
        shares[:, k] = share
        if len(draws):
            shares[1:, k] = draws[(position * len(draws) / max(replicates, 1)).astype(int)]
        elif replicates:
            message = f"remove_secondary: the intervals take the secondary share of '{name}' as exact."
            findings.append(Finding("share_taken_as_exact", "note", name, message))
    return shares, findings
