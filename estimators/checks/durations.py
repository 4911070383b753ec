"""Is the length of a stay independent of the length of the one before?"""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ...models.arrays import Floats
from .check import Check, LocalTest, combine
from .panel import Panel, ratio

EFFECT = "correlation between the log durations of successive stays"
MEANING = (
    "Long or short stays come in runs or make up for each other, so reliability and the figures over the "
    "first hours may be off, while long-run shares still hold."
)
_LEAST_PAIRS = 30
# The vehicles' part is measured on logs of means and applied to means of logs, which agree only roughly.
_VEHICLE_PART_ERROR = 0.25


def check_independent_durations(panel: Panel, triples: pd.DataFrame) -> Check:
    """Test the correlation r of successive log durations, for each pair of states.

    Durations are centred within each (previous, present, next) triple, since their means may depend on the
    transition. Under independence r has variance 1 / (pairs - triples) whatever the distributions. A vehicle
    that is slow in both states adds correlation of its own: only what lies beyond that counts.
    """
    tests = []
    for (previous, state), rows in triples.groupby(["previous_state", "state"], observed=True):
        if panel.tested and (previous, state) not in panel.tested:
            continue
        n, x, y, xx, yy, xy = (
            rows.sort_values("next_state")[["count", "sum_x", "sum_y", "sum_xx", "sum_yy", "sum_xy"]]
            .to_numpy(float)
            .T
        )
        freedom = (n - 1).sum()
        spread_x, spread_y = (xx - x * x / n).sum(), (yy - y * y / n).sum()
        # Constant durations leave rounding error here, not zero.
        if freedom < _LEAST_PAIRS or spread_x <= 1e-9 * xx.sum() or spread_y <= 1e-9 * yy.sum():
            continue
        scale = np.sqrt(spread_x * spread_y)
        correlation = (xy - x * y / n).sum() / scale
        covariance, variance = _between_vehicles(panel, str(previous), str(state))
        part = covariance * freedom / scale
        explained = np.clip(correlation, min(part, 0), max(part, 0))
        error = variance * (freedom / scale) ** 2 + (_VEHICLE_PART_ERROR * part) ** 2
        z = min(abs(correlation) * np.sqrt(freedom), abs(correlation - part) / np.sqrt(1 / freedom + error))
        tests.append(LocalTest(f"{previous} -> {state}", float(2 * ndtr(-z)), float(correlation - explained)))
    return combine(tests, effect=EFFECT, meaning=MEANING)


def _between_vehicles(panel: Panel, previous: str, state: str) -> tuple[float, float]:
    """The covariance, over vehicles, of their log mean stays in two states, and its sampling variance.

    One state is measured in the early periods and the other in the late ones, and the reverse, so that no
    pair of successive stays takes part.
    """
    early = np.arange(panel.periods) < panel.periods // 2
    halves = np.column_stack([early, ~early]).astype(float)
    x, y = (ratio(panel.hours(s) @ halves, panel.exits(s) @ halves) for s in (previous, state))
    y = y[:, ::-1]
    usable = (x > 0) & (y > 0)
    weight = panel.counts((previous, state)).sum(1, keepdims=True) * usable
    if np.count_nonzero(weight.sum(1)) < 2:
        return 0.0, 0.0

    def centred(means: Floats) -> Floats:
        logs = np.log(np.where(usable, means, 1))
        return logs - ratio((weight * logs).sum(0), weight.sum(0))

    weight /= weight.sum()
    terms = weight * centred(x) * centred(y)
    # The two halves of a vehicle share its true value, so their difference is noise alone.
    return float(terms.sum()), float(((terms[:, 0] - terms[:, 1]) ** 2).sum())
