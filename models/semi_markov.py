"""The semi-Markov model: where a vehicle goes next, and how long it stays first."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

import numpy as np

from .arrays import Floats
from .chain import Chain
from .definitions import Scenario
from .distributions import Distribution
from .levers import apply_levers
from .model import MAX_HOURS, SUM_TOLERANCE, Model


@dataclass(frozen=True)
class Transition:
    """A way out of `source`: its probability, and the stay in `source` given that it ends this way.

    `secondary_share` is, for a transition into a failure state, the share that follows a poor repair.
    """

    source: str
    target: str
    probability: float
    mean_hours: float
    distribution: Distribution = field(default_factory=Distribution)
    secondary_share: float | None = None


@dataclass(frozen=True, kw_only=True)
class SemiMarkovModel(Model):
    """A process with the kernel Q_ij(t) = P_ij F_ij(t). A row of P within 0.001 of 1 is rescaled."""

    transitions: Sequence[Transition]

    def __post_init__(self) -> None:
        object.__setattr__(self, "transitions", tuple(self.transitions))
        super().__post_init__()
        # Sums that are 1 but for rounding stay, so that a saved model loads with the very same numbers.
        sums = {source: s for source, s in self._row_sums().items() if abs(s - 1) > 1e-13}
        scaled = (replace(t, probability=t.probability / sums.get(t.source, 1)) for t in self.transitions)
        object.__setattr__(self, "transitions", tuple(scaled))

    def chain(self) -> Chain:
        """Its probabilities and means as arrays, in the order of `states`."""
        return Chain(self._matrix("probability"), self._matrix("mean_hours"))

    def secondary_shares(self) -> Floats | None:
        """Each transition's secondary share as an array [S, S], or None if no transition gives one."""
        known = any(t.secondary_share is not None for t in self.transitions)
        return self._matrix("secondary_share") if known else None

    def _matrix(self, key: str) -> Floats:
        index = {name: i for i, name in enumerate(self.states)}
        matrix = np.zeros((len(index), len(index)))
        for t in self.transitions:
            matrix[index[t.source], index[t.target]] = getattr(t, key) or 0.0
        return matrix

    def _levered(self, scenario: Scenario) -> Self:
        chain = apply_levers(scenario, self.chain(), self.states, self.secondary_shares())
        names, before = list(self.states), {(t.source, t.target): t for t in self.transitions}
        removed = scenario.remove_secondary or 0.0
        transitions = []
        for i, j in np.argwhere(chain.probabilities > 0):
            old = before.get((names[i], names[j])) or Transition(names[i], names[j], 0, 0)
            share = old.secondary_share
            if share and share < 1:
                share = share * (1 - removed) / (1 - removed * share)
            p, mean = float(chain.probabilities[i, j]), float(chain.mean_hours[i, j])
            transitions.append(replace(old, probability=p, mean_hours=mean, secondary_share=share))
        return replace(self, transitions=transitions)

    def _row_sums(self) -> dict[str, float]:
        sums: dict[str, float] = defaultdict(float)
        for t in self.transitions:
            sums[t.source] += t.probability
        return sums

    def _problems(self) -> list[str]:
        problems = super()._problems()
        for t in self.transitions:
            place = f"transition '{t.source} -> {t.target}'"
            problems += self._unknown(place, t.source, t.target)
            for key, most in (("probability", 1), ("mean_hours", MAX_HOURS), ("secondary_share", 1)):
                value = getattr(t, key)
                if value is not None and not 0 <= value <= most + (SUM_TOLERANCE * (key == "probability")):
                    problems.append(f"{place}: {key} should be from 0 to {most:g}, not {value:g}.")
        problems += self._repeated((t.source, t.target) for t in self.transitions)
        return problems + [
            f"the probabilities from '{source}' sum to {total:.6g}. Make them sum to 1."
            for source, total in self._row_sums().items()
            if source in self.states and math.isfinite(total) and abs(total - 1) > SUM_TOLERANCE
        ]

    def _document(self) -> dict[str, Any]:
        return super()._document() | {"transitions": [_row(t) for t in self.transitions]}


def _row(t: Transition) -> dict[str, Any]:
    row = {
        "from": t.source,
        "to": t.target,
        "probability": float(t.probability),
        "mean_hours": float(t.mean_hours),
        "secondary_share": None if t.secondary_share is None else float(t.secondary_share),
        **asdict(t.distribution),
    }
    return {key: value for key, value in row.items() if value not in (None, ())}
