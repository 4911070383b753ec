"""Secondary repairs per primary one, and the cost of spending on better primary repairs."""

from dataclasses import dataclass
from typing import Self

from pydantic import model_validator

from .definitions import NonNegative, Number, Positive, Share
from .errors import TomlTable


class Spend(TomlTable):
    """A spend on better primary repairs, and what it makes of n and T. One left out stays the model's."""

    amount: NonNegative
    secondary_per_primary: NonNegative | None = None
    secondary_mean_hours: NonNegative | None = None


class Repairs(TomlTable):
    """The states of primary and secondary repair, and the terms of KC = N + α N² + β³ n T c.

    c, `cost_per_hour`, turns hours of secondary repair into money; the published formula has c = 1.
    """

    primary: str
    secondary: str
    alpha: Number = 0.0
    beta: Share = 1.0
    cost_per_hour: Positive = 1.0
    spends: tuple[Spend, ...] = ()

    @model_validator(mode="after")
    def _two_states(self) -> Self:
        if self.primary == self.secondary:
            raise ValueError(f"`primary` and `secondary` are both '{self.primary}'. Name two states.")
        return self


@dataclass(frozen=True)
class SpendCost:
    """A spend N with its n and T, its total cost KC, and its average cost KS = KC / n (None if n = 0)."""

    amount: float
    secondary_per_primary: float
    secondary_mean_hours: float
    total_cost: float
    average_cost: float | None


@dataclass(frozen=True)
class RepairFigures:
    """n, T and n T; and the listed spends, of which the best has the least total cost."""

    secondary_per_primary: float
    secondary_mean_hours: float
    secondary_hours_per_primary: float
    spends: tuple[SpendCost, ...]
    best_spend: float | None


def repair_figures(repairs: Repairs, per_primary: float, mean_hours: float) -> RepairFigures:
    """Cost each listed spend, given the model's n and T. Spending nothing is always a candidate."""
    spends = sorted(repairs.spends, key=lambda spend: spend.amount)
    if spends and spends[0].amount > 0:
        spends.insert(0, Spend(amount=0))
    costs = []
    for spend in spends:
        n = per_primary if spend.secondary_per_primary is None else spend.secondary_per_primary
        hours = mean_hours if spend.secondary_mean_hours is None else spend.secondary_mean_hours
        outlay = spend.amount * (1 + repairs.alpha * spend.amount)
        total = outlay + repairs.beta**3 * n * hours * repairs.cost_per_hour
        costs.append(SpendCost(spend.amount, n, hours, total, total / n if n else None))
    best = min(costs, key=lambda cost: cost.total_cost).amount if costs else None
    return RepairFigures(per_primary, mean_hours, per_primary * mean_hours, tuple(costs), best)
