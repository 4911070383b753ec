"""The rate at which a component of a vehicle fails whatever its last repair was like.

    rate = component's rate × vehicle's factor × pair's factor × component's drift × vehicle's drift

Each factor is gamma with mean 1 and a shape a estimated from the fleet. With s primary failures where m were
expected, its posterior mean is (a + s) / (a + m). A failure is left out of its own s; otherwise every repeat
would raise the baseline that is to explain it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from .history import Floats, History, Integers, divide, sum_by

LOG_SHAPE_RANGE = (np.log(0.01), np.log(1e4))
MOST_CELLS_FOR_SHAPE = 20_000


@dataclass(frozen=True)
class Baseline:
    """Primary failures per operating hour at each failure: judged without it, and with it."""

    before: Floats
    after: Floats


@dataclass(frozen=True)
class _Cells:
    """Primary failures by cell, and how many others one of them finds in its cell on average."""

    total: Floats
    others: Floats

    @classmethod
    def count(cls, cell: Integers, primary: Floats, squares: Floats, size: int = 0) -> "_Cells":
        total = sum_by(cell, primary, size)
        return cls(total, np.maximum(total - divide(sum_by(cell, squares, size), total, 0.0), 0))

    def shape(self, expected: Floats) -> float:
        """Solve Σ s (s' - m) / (a + s') = 0 for a, where s' counts the others.

        For negative binomial counts E[(a + m) / (a + s')] = 1 over failures, so the equation is unbiased.
        It needs no sum over the empty cells, which are most of them, and no outlier can dominate it.
        """
        used = np.flatnonzero(self.total)
        used = used[:: len(used) // MOST_CELLS_FOR_SHAPE + 1]
        others = self.others[used]
        surplus = self.total[used] * (others - expected[used])

        def balance(log_shape: float) -> float:
            return float(surplus @ (1 / (1 + others * np.exp(-log_shape))))

        low, high = LOG_SHAPE_RANGE
        if balance(high) <= 0:
            return float(np.exp(high))
        if balance(low) >= 0:
            return float(np.exp(low))
        return float(np.exp(brentq(balance, low, high, xtol=1e-3)))


def estimate_baseline(history: History, primary: Floats) -> Baseline:
    """The baseline, given each failure's probability of being primary."""
    rows, squares = history.rows, primary**2
    pairs = _Cells.count(history.pair, primary, squares)
    prior_rate = _rate_from_other_pairs(history, pairs.total)
    expected = prior_rate * history.vehicle_hours[history.pair_vehicle]
    shape = pairs.shape(expected)

    even = np.full(history.periods, 1 / history.periods)
    fleet = (sum_by(history.period, primary, history.periods) + even) / (primary.sum() + 1)
    unit = (prior_rate / (shape + expected))[history.pair]
    unit *= _drift(rows.component, history.period, even, primary, squares)
    # The components' drift already holds the fleet's, so a vehicle's is measured against that.
    unit *= _drift(rows.vehicle, history.period, fleet, primary, squares)
    after = unit * (shape + pairs.total)[history.pair]
    return Baseline(before=after - unit * primary, after=after)


def _rate_from_other_pairs(history: History, primary: Floats) -> Floats:
    """Each pair's rate as its component on other vehicles, and its vehicle's other components, predict it."""
    component, vehicle, hours = history.pair_component, history.pair_vehicle, history.vehicle_hours
    fleet_hours = hours.sum()
    of_component, of_vehicle = sum_by(component, primary)[component], sum_by(vehicle, primary, len(hours))
    # One imagined failure at the component's mean rate keeps this defined where no other vehicle has any.
    rate = (of_component - primary + 1) / (fleet_hours - hours[vehicle] + fleet_hours / of_component)

    expected = hours * primary.sum() / fleet_hours
    shape = _Cells(of_vehicle, np.maximum(of_vehicle - 1, 0)).shape(expected)
    expected_elsewhere = expected[vehicle] * (1 - of_component / primary.sum())
    return rate * (shape + of_vehicle[vehicle] - primary) / (shape + expected_elsewhere)


def _drift(owner: Integers, period: Integers, shares: Floats, primary: Floats, squares: Floats) -> Floats:
    """How much more its owner fails in each failure's period than `shares` of the owner's total predict."""
    periods = len(shares)
    cell = owner * periods + period
    cells = _Cells.count(cell, primary, squares, (int(owner.max()) + 1) * periods)
    of_owner = np.repeat(cells.total.reshape(-1, periods).sum(axis=1), periods)
    expected = ((of_owner - cells.total + cells.others).reshape(-1, periods) * shares).ravel()
    shape = cells.shape(expected)
    return ((shape + cells.total)[cell] - primary) / (shape + expected)[cell]
