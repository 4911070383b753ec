"""95% intervals from replicates. In every array of draws, row 0 is the estimate."""

import math

import numpy as np
from scipy.special import betaincinv, expit, logit

from ...models.arrays import Floats
from ...models.estimate import Estimate

_TAILS = (0.025, 0.975)
ROUNDING = 1e-12


def intervals(
    draws: Floats, stretch: float, low: float = -math.inf, high: float = math.inf
) -> list[Estimate]:
    """One interval for each column: the percentiles, moved `stretch` times as far from the estimate.

    They move on the logit scale between two limits and on the log scale beside one, so they stay within them.
    Replicates that do not vary say nothing about the error, and give no bounds.
    """
    draws = np.clip(draws, low, high)
    point = draws[0]
    if len(draws) == 1:
        return [_estimate(x, math.nan, math.nan) for x in point]
    with np.errstate(all="ignore"):
        # At (R + 1) p, the expected coverage does not depend on the number R of replicates.
        ends = np.quantile(draws[1:], _TAILS, axis=0, method="weibull")
        centre = _open(point, low, high)
        moved = _close(
            centre + stretch * _long_side(draws[1:]) * (_open(ends, low, high) - centre), low, high
        )
    lower, upper = np.clip(np.where(np.isfinite(moved) & np.isfinite(centre), moved, ends), low, high)
    varies = np.ptp(draws, axis=0) > ROUNDING * np.abs(point)
    return [_estimate(*row) for row in zip(point, np.where(varies, lower, np.nan), upper, strict=True)]


def interval(draws: Floats, stretch: float, low: float = -math.inf, high: float = math.inf) -> Estimate:
    return intervals(draws[:, None], stretch, low, high)[0]


def change_interval(draws: Floats, stretch: float, limit: float = math.inf) -> Estimate:
    """For a paired difference within ±limit. One that has the same sign in every replicate keeps it."""
    if (draws == 0).all():
        return Estimate(0.0, 0.0, 0.0) if len(draws) > 1 else Estimate(0.0)
    return interval(draws, stretch, 0 if (draws >= 0).all() else -limit, 0 if (draws <= 0).all() else limit)


def probability_intervals(draws: Floats, stretch: float, exits: Floats) -> list[Estimate]:
    """Korn and Graubard's (1998) interval: Clopper-Pearson, on the sample size that the variance implies.

    That size is at most the number of exits, so a probability estimated at 1 still has a lower bound.
    """
    p = draws[0]
    if len(draws) == 1:
        return [_estimate(x, math.nan, math.nan) for x in p]
    variance = draws[1:].var(axis=0) * stretch**2
    size = np.where(p < 1, np.minimum(p * (1 - p) / np.maximum(variance, 1e-300), exits), exits)
    lower = betaincinv(size * p, size * (1 - p) + 1, _TAILS[0])
    upper = np.where(p < 1, betaincinv(size * p + 1, size * (1 - p), _TAILS[1]), 1)
    return [_estimate(*row) for row in zip(p, lower, upper, strict=True)]


def _long_side(replicates: Floats) -> Floats:
    """Factors [lower, upper] that widen the side to which the replicates are skewed, by up to a quarter.

    A sample that lacks the worst vehicles looks both better and more certain than the fleet is. To first
    order that asks for 1 + g / 8, with g the skewness; such a sample understates g too, so it is doubled.
    """
    deviations = replicates - replicates.mean(axis=0)
    squares = deviations * deviations
    skewness = (squares * deviations).mean(axis=0) / squares.mean(axis=0) ** 1.5
    return 1 + np.minimum(np.fmax([-skewness, skewness], 0), 1) / 4


def _open(x: Floats, low: float, high: float) -> Floats:
    """Map (low, high) onto the whole line."""
    if math.isinf(low):
        return x if math.isinf(high) else -np.log(high - x)
    return np.log(x - low) if math.isinf(high) else logit((x - low) / (high - low))


def _close(y: Floats, low: float, high: float) -> Floats:
    if math.isinf(low):
        return y if math.isinf(high) else high - np.exp(-y)
    return low + np.exp(y) if math.isinf(high) else low + (high - low) * expit(y)


def _estimate(point: float, lower: float, upper: float) -> Estimate:
    if not math.isfinite(point):
        return Estimate()
    if not (math.isfinite(lower) and math.isfinite(upper)):
        return Estimate(float(point))
    return Estimate(float(point), float(min(lower, point)), float(max(upper, point)))
