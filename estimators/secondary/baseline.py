"""The rate at which a component of a vehicle fails whatever its last repair was like.

    rate = component's rate × vehicle's factor × pair's factor × component's drift × vehicle's drift

Each factor is gamma with mean 1 and a shape a estimated from the fleet. With s primary failures where m were
expected, its posterior mean is (a + s) / (a + m). A failure is left out of its own s; otherwise every repeat
would raise the baseline that is to explain it.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...models.elimination import Floats
from .history import STEPS_PER_PERIOD, History, Integers, divide, sum_by
from .solvers import rising_root

LOG_SHAPE_RANGE = (math.log(0.01), math.log(1e4))
MOST_CELLS_FOR_SHAPE = 20_000
PAIRS_AT_ONCE = 20_000


@dataclass(frozen=True)
class Baseline:
    """Primary failures per operating hour. `left_out` is the rate at each failure, judged without it."""

    left_out: Floats
    pair_rate: Floats
    component_drift: Floats
    vehicle_drift: Floats

    def rate(self, history: History, rows: Integers, later: Floats) -> Floats:
        """The rate of these failures' pairs, `later` operating hours after each."""
        step = history.part(history.periods * STEPS_PER_PERIOD, rows, later)
        return (
            self.pair_rate[history.pair[rows]]
            * self.component_drift[history.rows.component[rows], step]
            * self.vehicle_drift[history.rows.vehicle[rows], step // STEPS_PER_PERIOD]
        )


@dataclass(frozen=True)
class _Cells:
    """By cell: the primary failures, the variance of that count, and one such failure's own part in it."""

    total: Floats
    variance: Floats
    own: Floats

    @classmethod
    def count(cls, cell: Integers, primary: Floats, squares: Floats, size: int = 0) -> "_Cells":
        total, squared = sum_by(cell, primary, size), sum_by(cell, squares, size)
        return cls(total, total - squared, divide(squared, total, 0.0))

    def without_each(self, cell: Integers, shape: float, primary: Floats, squares: Floats) -> Floats:
        """a + s at each failure, had that failure not been seen."""
        return _without((shape + self.total)[cell], primary, self.variance[cell] - (primary - squares))

    def shape(self, expected: Floats) -> float:
        """Solve Σ s (s' - m) / (a + s') = 0 for a, where s' counts the others.

        For negative binomial counts E[(a + m) / (a + s')] = 1 over failures, so the equation is unbiased.
        It needs no sum over the empty cells, which are most of them, and no outlier can dominate it.
        """
        used = np.flatnonzero(self.total)
        used = used[:: len(used) // MOST_CELLS_FOR_SHAPE + 1]
        total, own, expected = self.total[used], self.own[used], expected[used]
        variance = np.maximum(self.variance[used] - own * (1 - own), 0)

        def balance(log_shape: float) -> float:
            shape = math.exp(log_shape)
            return shape * float(total @ (1 - (shape + expected) / _without(shape + total, own, variance)))

        return math.exp(rising_root(balance, *LOG_SHAPE_RANGE, tolerance=1e-3))


def _without(count: Floats, own: Floats, variance: Floats) -> Floats:
    """Take a failure out of a count whose other terms have this variance.

    Beside its own part, it raised the baseline and so made the others look more primary. Leaving that in
    would bias the secondary share down.
    """
    return count - own * count / (count - variance)


def estimate_baseline(history: History, primary: Floats) -> Baseline:
    """The baseline, given each failure's probability of being primary."""
    rows, squares = history.rows, primary**2
    pairs = _Cells.count(history.pair, primary, squares)
    prior_rate = _rate_from_other_pairs(history, pairs.total)
    expected = prior_rate * history.vehicle_hours[history.pair_vehicle]
    shape = pairs.shape(expected)

    steps = history.periods * STEPS_PER_PERIOD
    of_component, component_drift = _drift(rows.component, history.step, np.ones(steps), primary, squares)
    # The components' drift already holds the fleet's, so a vehicle's is measured against that.
    fleet = sum_by(history.period, primary, history.periods) + 1 / history.periods
    # It is measured in visits: several orders on one day would pass for a bad spell, and explain the repeats away.
    heads, visit = history.visits
    whole = np.ones(len(heads))
    np.multiply.at(whole, visit, primary)
    of_visit, vehicle_drift = _drift(rows.vehicle[heads], history.period[heads], fleet, whole, whole**2)

    unit = prior_rate / (shape + expected) / _mean_drift(history, component_drift, vehicle_drift)
    left_out = (
        unit[history.pair]
        * pairs.without_each(history.pair, shape, primary, squares)
        * of_component
        * of_visit[visit]
    )
    return Baseline(left_out, unit * (shape + pairs.total), component_drift, vehicle_drift)


def _rate_from_other_pairs(history: History, primary: Floats) -> Floats:
    """Each pair's rate as its component on other vehicles, and its vehicle's other components, predict it."""
    component, vehicle, hours = history.pair_component, history.pair_vehicle, history.vehicle_hours
    fleet_hours = hours.sum()
    of_component, of_vehicle = sum_by(component, primary)[component], sum_by(vehicle, primary, len(hours))
    # One imagined failure at the component's mean rate keeps this defined where no other vehicle has any.
    rate = (of_component - primary + 1) / (fleet_hours - hours[vehicle] + fleet_hours / of_component)

    expected = hours * primary.sum() / fleet_hours
    shape = _Cells(of_vehicle, np.zeros(len(hours)), np.minimum(of_vehicle, 1)).shape(expected)
    expected_elsewhere = expected[vehicle] * (1 - of_component / primary.sum())
    return rate * (shape + of_vehicle[vehicle] - primary) / (shape + expected_elsewhere)


def _drift(
    owner: Integers, period: Integers, usual: Floats, primary: Floats, squares: Floats
) -> tuple[Floats, Floats]:
    """How much more an owner fails in a period than if its failures were shared out in the `usual` ratios.

    Returns the factor at each failure, judged without it, and the table of factors by owner and period.
    """
    periods, shares = len(usual), usual / usual.sum()
    cell = owner * periods + period
    cells = _Cells.count(cell, primary, squares, (int(owner.max()) + 1) * periods)
    total, own = cells.total.reshape(-1, periods), cells.own.reshape(-1, periods)
    of_owner = total.sum(axis=1, keepdims=True)
    expected = ((of_owner - own) * shares).ravel()
    shape = cells.shape(expected)
    left_out = cells.without_each(cell, shape, primary, squares) / (shape + expected)[cell]
    return left_out, (shape + total) / (shape + of_owner * shares)


def _mean_drift(history: History, component_drift: Floats, vehicle_drift: Floats) -> Floats:
    """Each pair's mean drift, which exceeds 1 where its component and its vehicle peak together."""
    by_period = component_drift.reshape(-1, history.periods, STEPS_PER_PERIOD).mean(axis=2) / history.periods
    component, vehicle = history.pair_component, history.pair_vehicle
    chunks = (slice(start, start + PAIRS_AT_ONCE) for start in range(0, len(vehicle), PAIRS_AT_ONCE))
    return np.concatenate(
        [
            np.einsum("ij,ij->i", by_period[component[chunk]], vehicle_drift[vehicle[chunk]])
            for chunk in chunks
        ]
    )
