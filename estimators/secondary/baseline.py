"""The rate at which a component of a vehicle fails whatever its last repair was like.

    rate = component's rate × vehicle's factor × pair's factor × component's drift × vehicle's drift

Each factor is gamma with mean 1 and a shape a estimated from the fleet. With s primary failures where m were
expected, its posterior mean is (a + s) / (a + m). A failure is left out of its own s; otherwise every repeat
would raise the baseline that is to explain it.
"""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from ...models.arrays import Floats
from .arrays import Integers, divide, sum_by
from .history import STEPS_PER_PERIOD, History

LOG_SHAPE_RANGE = (math.log(0.01), math.log(1e4))
MOST_CELLS_FOR_SHAPE = 20_000


@dataclass(frozen=True)
class Baseline:
    """Primary failures per operating hour."""

    pair_rate: Floats
    component_drift: Floats
    vehicle_drift: Floats

    def rate(self, history: History, rows: Integers, later: Floats) -> Floats:
        """The rate of these failures' pairs, `later` operating hours after each."""
        vehicle = history.rows.vehicle[rows]
        step = history.part(history.steps, vehicle, history.rows.hours[rows] + later)
        return (
            self.pair_rate[history.pair[rows]]
            * self.component_drift[history.rows.component[rows], step]
            * self.vehicle_drift[vehicle, step // STEPS_PER_PERIOD]
        )


@dataclass(frozen=True)
class _Factor:
    """By cell: the factor, and its a + s less the variance of s, which is a + Σ q² for probabilities q."""

    mean: Floats
    sure: Floats

    def without_each(self, cell: Integers, primary: Floats) -> Floats:
        """The factor at each failure, had that failure not been seen."""
        return _part_left(primary, primary * (1 - primary) + self.sure[cell]) * self.mean[cell]


def _part_left(own: Floats, sure: Floats) -> Floats:
    """What is left of a + s when a failure is taken out. `sure` is a + s less the variance of the others.

    Beside its own part, it raised the baseline and so made the others look more primary. Leaving that in
    would bias the secondary share down.
    """
    return (sure - own) / sure


def _count(cell: Integers, primary: Floats, size: int) -> tuple[Floats, Floats]:
    """By cell, Σ q and Σ q² over the failures' probabilities of being primary."""
    return sum_by(cell, primary, size), sum_by(cell, primary**2, size)


def _shape(total: Floats, own: Floats, expected: Floats, *, uncertain: bool = True) -> float:
    """Solve Σ s (s' - m) / (a + s') = 0 for a, where s' counts the others. `own` is one failure's part in s.

    An `uncertain` s is a sum of probabilities, whose variance is allowed for.

    For negative binomial counts E[(a + m) / (a + s')] = 1 over failures, so the equation is unbiased.
    It needs no sum over the empty cells, which are most of them, and no outlier can dominate it.
    """
    from scipy.optimize import brentq  # slow to import

    used = np.flatnonzero(total != 0)
    used = used[:: len(used) // MOST_CELLS_FOR_SHAPE + 1]
    total, own, expected = total[used], own[used], expected[used]
    sure = total - np.maximum((total - own) * (1 - own), 0) if uncertain else total

    def balance(log_shape: float) -> float:
        shape = math.exp(log_shape)
        others = (shape + total) * _part_left(own, shape + sure)
        return shape * float(total @ (1 - (shape + expected) / others))

    least, most = LOG_SHAPE_RANGE
    if balance(most) <= 0:
        return math.exp(most)
    if balance(least) >= 0:
        return math.exp(least)
    return math.exp(cast(float, brentq(balance, least, most, xtol=1e-3)))


def estimate_baseline(history: History, primary: Floats) -> tuple[Baseline, Floats]:
    """The baseline, given each failure's probability of being primary; and its rate at each, judged without it."""
    total, squared = _count(history.pair, primary, len(history.pair_vehicle))
    prior_rate = _rate_from_other_pairs(history, total)
    expected = prior_rate * history.vehicle_hours[history.pair_vehicle]
    shape = _shape(total, divide(squared, total, 0.0), expected)

    by_step = _count(history.component_step, primary, history.components * history.steps)
    component_drift, of_component = _drift(*by_step, np.ones(history.steps))
    # The components' drift already holds the fleet's, so a vehicle's is measured against that.
    fleet = by_step[0].reshape(-1, history.periods, STEPS_PER_PERIOD).sum(axis=(0, 2)) + 1 / history.periods
    # It is measured in visits: several orders on one day would pass for a bad spell, and explain the repeats away.
    (others, heads), whole = history.shared_visits, primary.copy()
    np.multiply.at(whole, heads, primary[others])
    whole[others] = 0
    cells = len(history.vehicle_hours) * history.periods
    vehicle_drift, of_vehicle = _drift(*_count(history.vehicle_period, whole, cells), fleet)
    whole[others] = whole[heads]

    unit = prior_rate / (shape + expected) / _mean_drift(history, component_drift, vehicle_drift)
    of_pair = _Factor(unit * (shape + total), shape + squared)
    left_out = of_pair.without_each(history.pair, primary)
    left_out *= of_component.without_each(history.component_step, primary)
    left_out *= of_vehicle.without_each(history.vehicle_period, whole)
    return Baseline(of_pair.mean, component_drift, vehicle_drift), left_out


def _rate_from_other_pairs(history: History, primary: Floats) -> Floats:
    """Each pair's rate as its component on other vehicles, and its vehicle's other components, predict it."""
    component, vehicle, hours = history.pair_component, history.pair_vehicle, history.vehicle_hours
    fleet_hours = hours.sum()
    of_component, of_vehicle = sum_by(component, primary)[component], sum_by(vehicle, primary, len(hours))
    # One imagined failure at the component's mean rate keeps this defined where no other vehicle has any.
    rate = (of_component - primary + 1) / (fleet_hours - hours[vehicle] + fleet_hours / of_component)

    expected = hours * primary.sum() / fleet_hours
    shape = _shape(of_vehicle, np.minimum(of_vehicle, 1), expected, uncertain=False)
    expected_elsewhere = expected[vehicle] * (1 - of_component / primary.sum())
    return rate * (shape + of_vehicle[vehicle] - primary) / (shape + expected_elsewhere)


def _drift(total: Floats, squared: Floats, usual: Floats) -> tuple[Floats, _Factor]:
    """How much more an owner fails in a period than if its failures were shared out in the `usual` ratios.

    Returns the table of factors by owner and period, and the factors by which to judge a failure without it.
    """
    periods, shares = len(usual), usual / usual.sum()
    own = divide(squared, total, 0.0)
    of_owner = total.reshape(-1, periods).sum(axis=1, keepdims=True)
    expected = ((of_owner - own.reshape(-1, periods)) * shares).ravel()
    shape = _shape(total, own, expected)
    count = shape + total
    table = count.reshape(-1, periods) / (shape + of_owner * shares)
    return table, _Factor(count / (shape + expected), shape + squared)


def _mean_drift(history: History, component_drift: Floats, vehicle_drift: Floats) -> Floats:
    """Each pair's mean drift, which exceeds 1 where its component and its vehicle peak together."""
    by_period = component_drift.reshape(-1, history.periods, STEPS_PER_PERIOD).mean(axis=2) / history.periods
    drift = np.zeros(len(history.pair_vehicle))
    for of_component, of_vehicle in zip(by_period.T, vehicle_drift.T, strict=True):
        drift += of_component[history.pair_component] * of_vehicle[history.pair_vehicle]
    return drift
