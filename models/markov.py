"""The Markov model: a constant intensity for each transition."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

from .chain import Chain
from .definitions import Scenario
from .errors import refuse
from .model import MAX_HOURS, Model
from .semi_markov import SemiMarkovModel, Transition


@dataclass(frozen=True)
class Intensity:
    """The rate λ_ij at which a vehicle in `source` moves to `target`."""

    source: str
    target: str
    rate_per_hour: float
    secondary_share: float | None = None


@dataclass(frozen=True, kw_only=True)
class MarkovModel(Model):
    """A process whose state probabilities follow P'(t) = P(t) Λ."""

    transitions: Sequence[Intensity]

    def __post_init__(self) -> None:
        object.__setattr__(self, "transitions", tuple(self.transitions))
        super().__post_init__()

    def chain(self) -> Chain:
        """Its embedded probabilities and mean sojourns as arrays, in the order of `states`."""
        return self.to_semi_markov().chain()

    def to_semi_markov(self) -> SemiMarkovModel:
        """The same process: P_ij = λ_ij / λ_i, with exponential stays of mean 1 / λ_i."""
        total: dict[str, float] = defaultdict(float)
        for t in self.transitions:
            total[t.source] += t.rate_per_hour
        transitions = [
            Transition(
                t.source, t.target, t.rate_per_hour / rate, 1 / rate, secondary_share=t.secondary_share
            )
            for t in self.transitions
            if (rate := total[t.source]) > 0
        ]
        return SemiMarkovModel(**_shared(self), transitions=transitions)

    @classmethod
    def from_semi_markov(cls, model: SemiMarkovModel) -> Self:
        """The Markov model with λ_ij = P_ij / Θ_i.

        It has the same long-run figures. Over time it differs, unless each state's stay was already
        exponential with one mean for all exits.
        """
        means = dict(zip(model.states, model.chain().state_mean_hours.tolist(), strict=True))
        moves = [t for t in model.transitions if t.source != t.target]
        refuse(
            f"Model '{model.name}'",
            [
                f"state '{name}' has a mean of 0 hours, which no rate can give. Give it a mean."
                for name in dict.fromkeys(t.source for t in moves)
                if means[name] == 0
            ],
        )
        rates = [
            Intensity(t.source, t.target, t.probability / means[t.source], t.secondary_share) for t in moves
        ]
        return cls(**_shared(model), transitions=rates)

    def _levered(self, scenario: Scenario) -> Self:
        return self.from_semi_markov(self.to_semi_markov()._levered(scenario))

    def _problems(self) -> list[str]:
        problems = super()._problems()
        for t in self.transitions:
            place, rate = f"transition '{t.source} -> {t.target}'", t.rate_per_hour
            problems += self._unknown(place, t.source, t.target)
            if t.source == t.target:
                problems.append(f"{place}: a Markov model has no rate from a state to itself. Remove it.")
            if not (rate == 0 or 1 / MAX_HOURS <= rate <= MAX_HOURS):
                problems.append(
                    f"{place}: rate_per_hour should be 0, or from {1 / MAX_HOURS:g} to {MAX_HOURS:g}, "
                    f"not {rate:g}."
                )
            if t.secondary_share is not None and not 0 <= t.secondary_share <= 1:
                problems.append(f"{place}: secondary_share should be from 0 to 1, not {t.secondary_share:g}.")
        return problems + self._repeated((t.source, t.target) for t in self.transitions)

    def _document(self) -> dict[str, Any]:
        rows = [
            {"from": t.source, "to": t.target, "rate_per_hour": float(t.rate_per_hour)}
            | ({} if t.secondary_share is None else {"secondary_share": float(t.secondary_share)})
            for t in self.transitions
        ]
        return super()._document() | {"transitions": rows}


def _shared(model: Model) -> dict[str, Any]:
    return {f.name: getattr(model, f.name) for f in fields(Model)}
