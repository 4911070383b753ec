"""What all vehicles share: a queue, the weather. Resampling vehicles cannot see it; resampling long periods can."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import fdtri

from ...models.chain import flags
from ...models.definitions import State
from ...models.elimination import Floats
from ...models.errors import InputError, refuse
from .resampling import Draws, draw, scaled
from .totals import Totals

# A false alarm only widens an interval, so the test is a lenient one.
_LEVEL = 0.1
_ROUNDING = 1e-12


def by_period_units(periods: pd.DataFrame) -> pd.DataFrame:
    """The frame with its periods as the units."""
    refuse("periods", [] if "period" in periods else ["has no column 'period'. Give the `cells` of tally()."])
    return periods.assign(unit=periods["period"])


def move_together(totals: Totals, by_period: Totals, states: Mapping[str, State]) -> bool:
    """Whether the share of down time, or the risk, varies more over the periods than the units account for.

    Independent units would give the two estimates of a figure's variance one mean, so their ratio is set against F.
    """
    if not (
        np.array_equal(totals.source, by_period.source) and np.array_equal(totals.target, by_period.target)
    ):
        raise InputError("periods: holds other transitions than `totals`. Make both from the same stays.")
    costs = np.array([state.cost_per_hour or 0.0 for state in states.values()])
    for values in (1.0 * ~flags(states, "available"), costs * flags(states, "unwelcome")):
        (over_time, periods), (over_units, units) = _variance(by_period, values), _variance(totals, values)
        if min(periods, units) < 2 or over_time <= _ROUNDING * np.abs(values).max() ** 2:
            continue
        if over_time > over_units * fdtri(periods - 1, units - 1, 1 - _LEVEL):
            return True
    return False


def draw_periods(by_period: Totals, by_unit: Draws, replicates: int, seed: int) -> Draws:
    """Replicates from the periods, around the same estimate.

    A stay that is split between periods gives its state's hours, but not its transition's mean. So the means of a
    state's transitions keep the proportions that they have in `by_unit`.
    """
    draws, source = draw(by_period, replicates, seed), by_period.source
    # The sums of pieces differ from those of whole stays by rounding, which must not move the estimate.
    state_hours = np.vstack([by_unit.state_hours[:1], draws.state_hours[1:]])
    average = (by_period.leaving @ (draws.probability * by_unit.transition_hours).T).T
    means = scaled(by_unit.transition_hours, average[:, source], state_hours[:, source])
    order_cost = np.vstack([by_unit.order_cost[:1], draws.order_cost[1:]])
    return replace(
        draws, transition_hours=means, state_hours=state_hours, order_cost=order_cost, units=by_unit.units
    )


def _variance(totals: Totals, values: Floats) -> tuple[float, int]:
    """The variance of the mean of a value by state, as a ratio of sums over units; and the number of units."""
    hours, sums = totals.state_hours.sum(axis=0), values @ totals.state_hours
    units = int(np.count_nonzero(hours))
    if units < 2:
        return 0.0, units
    residuals = (sums - hours * sums.sum() / hours.sum()) / hours.sum()
    return float(residuals @ residuals) * units / (units - 1), units
