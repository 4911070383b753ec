"""What chance alone would give.

If repairs do not matter, the n failures of a pair fall uniformly over its time T, whatever its rate. Then
each of the n - 1 gaps exceeds t with probability (1 - t/T)^n, and any two do with probability (1 - 2t/T)^n.
So nothing here assumes how vehicles differ.
"""

import numpy as np
from scipy.special import betainc

from ...models.arrays import Floats
from ..arrays import differs_from_previous
from .arrays import divide, run_lengths, sum_by
from .history import STEPS_PER_PERIOD, History

TESTED_LAGS_HOURS = (1.0, 6.0, 36.0, 216.0)


def flags_by_chance(history: History, primary: Floats, clock_hours: Floats, window_hours: float) -> Floats:
    """For each component, how many failures the plain rule would flag if only the primary ones happened."""
    count = sum_by(history.pair, primary)
    # The rule's window opens when the repair ends.
    span = clock_hours[history.pair_vehicle] - sum_by(history.pair, primary * history.rows.down_hours)
    clear = 1 - window_hours / np.maximum(span, window_hours)

    def flags(n: Floats) -> Floats:
        return (n - 1) * (1 - clear**n)

    # The count is uncertain and the flags are convex in it, so they are averaged one deviation either side.
    deviation = np.minimum(np.sqrt(sum_by(history.pair, primary * (1 - primary))), count - 1)
    return (
        sum_by(
            history.pair_component, flags(count - deviation) + flags(count + deviation), history.components
        )
        / 2
    )


def excess_p_values(history: History) -> Floats:
    """Test for more short gaps than chance gives: for each component and, last, overall. NaN without gaps.

    The count is conditional on each pair's failures in each period, so slow drift is no excess. Its tail is
    that of a binomial with the same mean and variance. The smallest over the lags is Bonferroni-corrected.
    """
    opens = differs_from_previous(history.pair, history.step // STEPS_PER_PERIOD)
    gaps, gap_component = history.gaps_before()[~opens], history.rows.component[~opens]
    count = run_lengths(opens)
    pair, count = history.pair[opens][count > 1], count[count > 1]
    component = history.pair_component[pair]
    length = history.vehicle_hours[history.pair_vehicle[pair]] / history.periods

    def totals(sums: Floats) -> Floats:
        return np.append(sums, sums.sum())

    tails = []
    for lag in TESTED_LAGS_HOURS:
        part = lag / np.maximum(length, lag)
        one, two = (1 - part) ** count, np.maximum(1 - 2 * part, 0) ** count
        spread = (count - 1) * (one * (1 - one) + (count - 2) * (two - one**2))
        mean = totals(sum_by(component, (count - 1) * (1 - one), history.components))
        variance = totals(sum_by(component, spread, history.components))
        observed = totals(sum_by(gap_component, gaps <= lag, history.components))
        tails.append(_binomial_tail(observed, mean, variance))
    testable = totals(sum_by(component, None, history.components)) > 0
    return np.where(testable, np.minimum(np.min(tails, axis=0) * len(tails), 1), np.nan)


def _binomial_tail(observed: Floats, mean: Floats, variance: Floats) -> Floats:
    """P(X ≥ observed), or 1 where that is no more than the mean."""
    chance = np.clip(1 - divide(variance, mean, 0.0), 1e-9, 1)
    # The matched number of trials can be below the real one; no count that was seen is impossible.
    misses = np.maximum(mean / chance - observed, 0)
    return np.where(observed > mean, betainc(np.maximum(observed, 1), misses + 1, chance), 1.0)
