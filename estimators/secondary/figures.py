"""Point figures from the probabilities. Each array has one entry a component and, last, one for the fleet."""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Flags, Floats
from .arrays import divide, sum_by
from .fit import Fit
from .history import History
from .lags import quantile_hours

# Shrinks the difference between the two kinds' means as two failures of known kind and no difference would.
SLOPE_RIDGE = 0.5


@dataclass(frozen=True)
class Figures:
    """What is estimated on the whole fleet and again on each subsample. NaN where there is no data.

    `hours_share` and `cost_share` place the secondary failures' sums within their `extent`.
    `transition_share` has one entry a transition instead, and `visit_share` one in all.
    """

    share: Floats
    hours_share: Floats
    cost_share: Floats
    delay_hours: Floats
    primary_hours: Floats
    secondary_hours: Floats
    transition_share: Floats
    visit_share: Floats


def totals(history: History, values: Floats | Flags | None = None) -> Floats:
    """The sum of `values`, or the number of failures, by component and then overall."""
    return _with_fleet(history.by_component(values))


def secondary_by_lag(fit: Fit) -> Floats:
    return _with_fleet(fit.secondary)


def visit_sums(history: History, probability: Floats) -> Floats:
    """Rows of n, Σ p and Σ p (1 - p) over the visits, with one column a transition."""
    rows, p = history.rows, history.highest_in_visit(probability)
    return np.array(
        [sum_by(rows.transition, y / rows.visit_size, history.transitions) for y in (1, p, p * (1 - p))]
    )


def compute_figures(history: History, fit: Fit) -> Figures:
    """A kind's mean repair is all its down hours, censored ones too, over its completed repairs."""
    rows, probability = history.rows, fit.probability
    down, hours_share = (
        totals(history, rows.down_hours),
        _secondary_fraction(history, probability, rows.down_hours),
    )
    lost, repairs = down * np.nan_to_num(hours_share), totals(history, rows.down_complete)
    secondary_repairs = totals(history, probability * rows.down_complete)
    visits, secondary_visits, _ = visit_sums(history, probability)
    return Figures(
        share=divide(totals(history, probability), totals(history)),
        hours_share=hours_share,
        cost_share=_secondary_fraction(history, probability, rows.cost),
        delay_hours=quantile_hours(secondary_by_lag(fit), 0.5),
        primary_hours=divide(down - lost, repairs - secondary_repairs),
        secondary_hours=divide(lost, secondary_repairs),
        transition_share=divide(secondary_visits, visits),
        visit_share=secondary_visits.sum(keepdims=True) / visits.sum(),
    )


def extent(history: History, values: Floats) -> tuple[Floats, Floats]:
    """The least that some of the values can sum to, and the range above it: 0 and the total, bar profits."""
    return totals(history, np.minimum(values, 0)), totals(history, np.abs(values))


def _secondary_fraction(history: History, probability: Floats, values: Floats) -> Floats:
    least, span = extent(history, values)
    return np.clip(divide(_secondary_part(history, probability, values) - least, span), 0, 1)


def _secondary_part(history: History, probability: Floats, values: Floats) -> Floats:
    """The sum of `values` over the secondary failures: Σ p y + δ Σ p (1 - p).

    Σ p y alone mixes the kinds, and so hides a difference δ between their means. As E[y | p] is linear in p
    with slope δ, a regression within each component recovers it.
    """
    count, secondary = history.by_component(), history.by_component(probability)
    squares, weighted = history.by_component(probability**2), history.by_component(probability * values)
    total, share = history.by_component(values), divide(secondary, count, 0.0)
    slope = (weighted - share * total) / (squares - share * secondary + SLOPE_RIDGE)
    # The correction is held to a factor of two, which a few noisy failures could otherwise exceed.
    room = np.minimum(np.abs(weighted), np.abs(total - weighted))
    return _with_fleet(weighted + np.clip(slope * (secondary - squares), -room / 2, room / 2))


def _with_fleet(sums: Floats) -> Floats:
    return np.concatenate([sums, sums.sum(axis=0, keepdims=True)])
