"""A solved model, and its form as plain JSON."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from .chain import LimitFigures
from .levers import ChangeFigures
from .model import Model
from .repairs import RepairFigures
from .sensitivity import Sensitivity
from .shares import SharesModel
from .tasks import TaskResult
from .transient import Transient, as_process

SUMMARY_VERSION = 1


@dataclass(frozen=True, eq=False)
class ScenarioSolution:
    """A scenario's long-run figures and tasks, and their change from the model's own."""

    limits: LimitFigures
    tasks: Mapping[str, TaskResult]
    change: ChangeFigures


@dataclass(frozen=True, eq=False)
class Solution:
    """All that a model gives. Arrays hold NaN for a figure that cannot be had; `warnings` says why."""

    model: Model
    limits: LimitFigures
    transient: Transient | None
    curve: Transient | None
    tasks: Mapping[str, TaskResult]
    scenarios: Mapping[str, ScenarioSolution]
    sensitivity: tuple[Sensitivity, ...]
    repairs: RepairFigures | None
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The shape of `summary.json`, with null bounds. It holds plain JSON types, and null for NaN."""
        model = self.model
        summary = {
            "format_version": SUMMARY_VERSION,
            "name": model.name,
            "note": model.note,
            "currency": model.currency,
            "fleet_size": model.fleet_size,
            "initial": model.initial,
            "warnings": self.warnings,
            **_long_run(model, self.limits),
            "transitions": _transitions(model),
            "transient": _over_time(self.transient, with_states=True),
            "curve": _over_time(self.curve, with_states=False),
            "tasks": {name: task.to_dict() for name, task in self.tasks.items()},
            "scenarios": {name: self._scenario(name) for name in self.scenarios},
            "sensitivity": [asdict(effect) for effect in self.sensitivity],
            "repairs": self.repairs and asdict(self.repairs),
        }
        return _plain(summary)

    def _scenario(self, name: str) -> dict[str, Any]:
        solved = self.scenarios[name]
        return {
            **_long_run(self.model, solved.limits),
            "tasks": {name: task.to_dict() for name, task in solved.tasks.items()},
            **{key: _estimate(value) for key, value in asdict(solved.change).items()},
            "annual_cost": _estimate(self.model.scenarios[name].annual_cost),
        }


def _estimate(value: object) -> dict[str, object]:
    return {"estimate": value, "lower": None, "upper": None}


def _long_run(model: Model, limits: LimitFigures) -> dict[str, Any]:
    states = {}
    for i, (name, state) in enumerate(model.states.items()):
        part = limits.shares[i] * (state.cost_per_hour or 0.0)
        states[name] = {
            "label": state.label or name,
            "available": state.available,
            "failure": state.failure,
            "unwelcome": state.unwelcome,
            "cost_per_hour": state.cost_per_hour,
            "share": _estimate(limits.shares[i]),
            "embedded_probability": limits.embedded[i],
            "mean_hours": _estimate(limits.state_mean_hours[i]),
            "visits_per_1000_hours": 1000 * limits.visits_per_hour[i],
            "risk_part": None if np.isnan(limits.risk_per_hour) else part * state.unwelcome,
            "cost_part": None if np.isnan(limits.cost_per_hour) else part,
        }
    return {
        "availability": _estimate(limits.availability),
        "risk_per_hour": _estimate(limits.risk_per_hour),
        "cost_per_hour": _estimate(limits.cost_per_hour),
        "profit_per_hour": _estimate(-limits.cost_per_hour),
        "mean_hours_to_failure": _estimate(limits.mean_hours_to_failure),
        "mean_hours_between_failures": _estimate(limits.mean_hours_between_failures),
        "mean_down_hours": _estimate(limits.mean_down_hours),
        "states": states,
    }


def _transitions(model: Model) -> list[dict[str, Any]]:
    return [
        {
            "from": t.source,
            "to": t.target,
            "probability": _estimate(t.probability),
            "mean_hours": _estimate(t.mean_hours),
            "family": t.distribution.family,
            "shape": t.distribution.shape,
            "secondary_share": t.secondary_share,
        }
        for t in (() if isinstance(model, SharesModel) else as_process(model).transitions)
    ]


def _over_time(solved: Transient | None, with_states: bool) -> list[dict[str, Any]]:
    if solved is None:
        return []
    return [
        {"hours": hours, "availability": solved.availability[i], "reliability": solved.reliability[i]}
        | ({"states": dict(zip(solved.states, solved.probabilities[i], strict=True))} if with_states else {})
        for i, hours in enumerate(solved.hours)
    ]


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.item()
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None  # adding 0 turns −0.0 into 0.0
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
