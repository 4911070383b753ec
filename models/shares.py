"""A model that is known only by its long-run time shares."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from .definitions import WORKSHOP_LEVERS, Scenario
from .errors import InputError
from .levers import lever_problems
from .model import SUM_TOLERANCE, FrozenMapping, Model


@dataclass(frozen=True, kw_only=True)
class SharesModel(Model):
    """Enough for availability, risk and tasks, but nothing over time. A sum within 0.001 of 1 is rescaled."""

    shares: Mapping[str, float]

    def __post_init__(self) -> None:
        super().__post_init__()
        total = sum(self.shares.values())
        scale = total if abs(total - 1) > 1e-13 else 1.0
        shares = {name: float(self.shares[name] / scale) for name in self.states}
        object.__setattr__(self, "shares", FrozenMapping(shares))

    def _levered(self, scenario: Scenario) -> Self:
        problems = lever_problems(scenario, self.states) + [
            f"{lever}: cannot apply to a model of shares alone. Use `scale_mean`, or give transitions."
            for lever in (
                "remove_secondary",
                "mean_hours",
                "scale_rate",
                "probability",
                "since",
                *WORKSHOP_LEVERS,
            )
            if getattr(scenario, lever)
        ]
        if problems:
            raise InputError(" ".join(problems))
        # A share is proportional to π_i Θ_i, so a mean can be scaled without being known.
        weights = {name: share * scenario.scale_mean.get(name, 1) for name, share in self.shares.items()}
        total = sum(weights.values())
        return replace(self, shares={name: weight / total for name, weight in weights.items()})

    def _problems(self) -> list[str]:
        problems = super()._problems() + self._unknown("shares", *self.shares)
        for name, state in self.states.items():
            if state.cost_per_visit is not None:
                problems.append(f"states.{name}: `cost_per_visit` needs transitions, to count visits.")
            if name not in self.shares:
                problems.append(f"states.{name}: has no `share`. Give every state one.")
            elif not 0 <= self.shares[name] <= 1:
                problems.append(f"states.{name}: share should be from 0 to 1, not {self.shares[name]:g}.")
        if abs((total := sum(self.shares.values())) - 1) > SUM_TOLERANCE:
            problems.append(f"the states' shares sum to {total:.6g}. Make them sum to 1.")
        if self.repairs:
            problems.append("repairs: needs transitions, to count repairs. Remove it, or give them.")
        return problems

    def _document(self) -> dict[str, Any]:
        document = super()._document()
        for name, table in document["states"].items():
            table["share"] = self.shares[name]
        return document
