"""What all vehicles share: a queue, the weather. Resampling vehicles cannot see it; resampling long periods can."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import fdtri

from ...models.arrays import Floats
from ...models.definitions import State
from ...models.errors import InputError
from .intervals import ROUNDING
from .resampling import Draws, draw, scaled
from .totals import Totals

_LEVEL = 0.05


def shared_periods(cells: pd.DataFrame, states: Mapping[str, State]) -> pd.DataFrame | None:
    """Totals with periods as the units, if the vehicles have their bad periods together; otherwise None.

    Each vehicle's down hours in a period are set against its own share of down time. Were vehicles independent,
    the square of a period's sum of these residuals would be about the sum of their squares: the ratio is an F test.

    Parameters
    ----------
    cells
        The columns vehicle, period, state, next_state, count, hours and hours_squared, as `tally` makes them.
    states
        What each state means, by name.
    """
    (vehicle, vehicles), (period, periods) = (
        pd.factorize(cells[key], sort=True) for key in ("vehicle", "period")
    )
    is_down = cells["state"].isin([name for name, state in states.items() if not state.available]).to_numpy()
    hours, down = np.zeros((2, len(vehicles), len(periods)))
    np.add.at(hours, (vehicle, period), cells["hours"].to_numpy(float))
    np.add.at(down, (vehicle, period), cells["hours"].to_numpy(float) * is_down)
    if min(hours.shape) < 2:
        return None
    residuals = down - hours * (down.sum(axis=1) / np.maximum(hours.sum(axis=1), ROUNDING))[:, None]
    squares, shared = (residuals**2).sum(), (residuals.sum(axis=0) ** 2).sum() / len(vehicles)
    freedom, others = len(periods) - 1, len(vehicles) - 1
    critical = fdtri(freedom, freedom * others, 1 - _LEVEL)
    if squares <= ROUNDING * (hours**2).sum() or shared * others <= (squares - shared) * critical:
        return None
    groups = cells.assign(unit=cells["period"]).groupby(
        ["unit", "state", "next_state"], dropna=False, observed=True
    )
    sums = [name for name in ("count", "hours", "hours_squared", "order_cost") if name in cells]
    return groups[sums].sum(min_count=1).reset_index()


def with_periods(by_unit: Draws, totals: Totals, by_period: Totals, seed: int) -> Draws:
    """Replicates that move with both the units and the periods, so that the two errors add in squares.

    A stay that is split between periods gives its state's hours, but not its transition's mean. So the means of a
    state's transitions keep the proportions that they have in `by_unit`.
    """
    source = totals.source
    if not (np.array_equal(source, by_period.source) and np.array_equal(totals.target, by_period.target)):
        raise InputError("periods: holds other transitions than `totals`. Make both from the same stays.")
    over_time = draw(by_period, len(by_unit.probability) - 1, seed + 1)
    stretch = max(by_unit.stretch, over_time.stretch)

    def moves(values: Floats, draws: Draws) -> Floats:
        """Each replicate over the estimate, shrunk so that the common stretch gives it its own."""
        ratios = np.divide(values, values[0], out=np.ones_like(values), where=values[0] > 0)
        return ratios ** (draws.stretch / stretch)

    def by_state(values: Floats) -> Floats:
        return (totals.leaving @ values.T).T[:, source]

    probability = (
        by_unit.probability[0] * moves(by_unit.probability, by_unit) * moves(over_time.probability, over_time)
    )
    probability /= by_state(probability)
    hours = (
        by_unit.state_hours[0] * moves(by_unit.state_hours, by_unit) * moves(over_time.state_hours, over_time)
    )
    means = by_unit.transition_hours[0] * moves(by_unit.transition_hours, by_unit)
    means = scaled(means, by_state(probability * means), hours[:, source])
    order_cost = by_unit.order_cost[0] + sum(
        (draws.order_cost - draws.order_cost[0]) * draws.stretch / stretch for draws in (by_unit, over_time)
    )
    return Draws(
        probability=probability,
        transition_hours=means,
        state_hours=hours,
        order_cost=order_cost,
        units=by_unit.units,
        stretch=stretch,
    )
