"""A solved model, and the figures that it publishes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, SupportsFloat

import numpy as np

from .chain import LimitFigures, cost_parts
from .estimate import Estimate, known
from .figures import (
    CurvePoint,
    Horizon,
    LeverEffect,
    LongRunFigures,
    ModelScenario,
    ModelSummary,
    ModelTransition,
    StateFigures,
)
from .findings import Finding
from .levers import ChangeFigures
from .model import Model
from .repairs import RepairFigures
from .sensitivity import Sensitivity
from .serialising import to_json
from .shares import SharesModel
from .tasks import TaskFigures, TaskResult, task_status
from .transient import Transient, as_process


@dataclass(frozen=True, eq=False)
class ScenarioSolution:
    """A scenario's long-run figures and tasks, and their change from the model's own."""

    limits: LimitFigures
    tasks: Mapping[str, TaskResult]
    change: ChangeFigures


@dataclass(frozen=True, eq=False)
class Solution:
    """All that a model gives. Arrays hold NaN for a figure that cannot be had; `findings` says why.

    `warnings` has the messages of the findings.
    """

    model: Model
    limits: LimitFigures
    transient: Transient | None
    curve: Transient | None
    tasks: Mapping[str, TaskResult]
    scenarios: Mapping[str, ScenarioSolution]
    sensitivity: tuple[Sensitivity, ...]
    repairs: RepairFigures | None
    warnings: tuple[str, ...]
    findings: tuple[Finding, ...] = ()
    fine_curve: Transient | None = None

    def to_dict(self) -> dict[str, Any]:
        """The shape of `summary.json`, with null bounds. It holds plain JSON types, and null for NaN."""
        return to_json(summarise(self))


def summarise(solution: Solution) -> ModelSummary:
    model = solution.model
    return ModelSummary(
        **vars(_long_run(solution.limits)),
        name=model.name,
        note=model.note,
        currency=model.currency,
        fleet_size=model.fleet_size and int(model.fleet_size),
        initial=model.initial,
        findings=solution.findings,
        warnings=solution.warnings,
        states=_states(model, solution.limits),
        transitions=_transitions(model),
        transient=_horizons(solution.transient),
        curve=_points(solution.curve),
        fine_curve=_points(solution.fine_curve),
        tasks=_tasks(model, solution.tasks),
        scenarios={name: _scenario(model, name, solved) for name, solved in solution.scenarios.items()},
        sensitivity=tuple(map(_effect, solution.sensitivity)),
        repairs=solution.repairs,
    )


def _exact(figure: SupportsFloat | None) -> Estimate:
    return Estimate(known(figure))


def _long_run(limits: LimitFigures) -> LongRunFigures:
    return LongRunFigures(
        availability=_exact(limits.availability),
        risk_per_hour=_exact(limits.risk_per_hour),
        cost_per_hour=_exact(limits.cost_per_hour),
        profit_per_hour=_exact(-limits.cost_per_hour),
        mean_hours_to_failure=_exact(limits.mean_hours_to_failure),
        mean_hours_between_failures=_exact(limits.mean_hours_between_failures),
        mean_down_hours=_exact(limits.mean_down_hours),
    )


def _states(model: Model, limits: LimitFigures) -> dict[str, StateFigures]:
    states, parts = {}, cost_parts(limits.shares, limits.visits_per_hour, model.states)
    for i, (name, state) in enumerate(model.states.items()):
        part = parts[i]
        states[name] = StateFigures(
            label=state.label or name,
            available=state.available,
            failure=state.failure,
            unwelcome=state.unwelcome,
            cost_per_hour=state.cost_per_hour,
            cost_per_visit=state.cost_per_visit,
            share=_exact(limits.shares[i]),
            embedded_probability=known(limits.embedded[i]),
            mean_hours=_exact(limits.state_mean_hours[i]),
            visits_per_1000_hours=known(1000 * limits.visits_per_hour[i]),
            risk_part=None if np.isnan(limits.risk_per_hour) else known(part * state.unwelcome),
            cost_part=None if np.isnan(limits.cost_per_hour) else known(part),
        )
    return states


def _transitions(model: Model) -> tuple[ModelTransition, ...]:
    return tuple(
        ModelTransition(
            source=t.source,
            target=t.target,
            probability=_exact(t.probability),
            mean_hours=_exact(t.mean_hours),
            family=t.distribution.family,
            shape=known(t.distribution.shape),
            secondary_share=known(t.secondary_share),
        )
        for t in (() if isinstance(model, SharesModel) else as_process(model).transitions)
    )


def _horizons(solved: Transient | None) -> tuple[Horizon, ...]:
    if solved is None:
        return ()
    return tuple(
        Horizon(
            hours=float(hours),
            availability=known(solved.availability[i]),
            reliability=known(solved.reliability[i]),
            states=dict(zip(solved.states, map(known, solved.probabilities[i]), strict=True)),
        )
        for i, hours in enumerate(solved.hours)
    )


def _points(solved: Transient | None) -> tuple[CurvePoint, ...]:
    return tuple(
        CurvePoint(hours=point.hours, availability=point.availability, reliability=point.reliability)
        for point in _horizons(solved)
    )


def _tasks(model: Model, results: Mapping[str, TaskResult]) -> dict[str, TaskFigures]:
    return {
        name: TaskFigures(
            **vars(result),
            status=task_status(Estimate(result.probability), result.target),
            default_target=model.tasks[name].target is None,
        )
        for name, result in results.items()
    }


def _scenario(model: Model, name: str, solved: ScenarioSolution) -> ModelScenario:
    change = solved.change
    return ModelScenario(
        **vars(_long_run(solved.limits)),
        states=_states(model, solved.limits),
        tasks=_tasks(model, solved.tasks),
        availability_change=_exact(change.availability_change),
        risk_change=_exact(change.risk_change),
        cost_change=_exact(change.cost_change),
        buses_saved=_exact(change.buses_saved),
        yearly_gain=_exact(change.yearly_gain),
        net_yearly_gain=_exact(change.net_yearly_gain),
        annual_cost=_exact(model.scenarios[name].annual_cost),
    )


def _effect(effect: Sensitivity) -> LeverEffect:
    return LeverEffect(
        lever=effect.lever,
        name=effect.name,
        factor=effect.factor,
        availability_change=known(effect.availability_change),
        risk_change=known(effect.risk_change),
        cost_change=known(effect.cost_change),
    )
