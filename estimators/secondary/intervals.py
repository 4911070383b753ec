"""95% intervals from the subsamples' spread.

Subsamples say little of a rare component, which they miss or shrink to the fleet's figure. So no interval is
narrower than the component's own number of failures allows.
"""

import numpy as np

from ..estimate import Estimate
from .history import Flags, Floats, divide
from .subsampling import Spread

NORMAL_QUANTILE = 1.959964


def informative_count(count: Floats, secondary: Floats, doubt: Floats) -> Floats:
    """How many failures of known kind would say as much about a share s: n - Σ p (1 - p) / (s (1 - s))."""
    share = divide(secondary, count, 0.0)
    return np.maximum(count - divide(doubt, share * (1 - share), 0.0), np.minimum(count, 1))


def share_bounds(share: Floats, samples: Floats, most: Floats, spread: Spread, proven: Flags) -> Floats:
    """Rows of estimate, lower and upper: Wilson's interval, for the sample size that the spread implies.

    The fit cannot go below zero, so chance alone leaves a small share. Where no excess is `proven`, the
    interval therefore starts at zero.
    """
    variance = spread.variance(samples) * spread.quantile**2
    pull = np.maximum(divide(variance, share * (1 - share), 0.0), NORMAL_QUANTILE**2 / np.maximum(most, 1))
    centre = (share + pull / 2) / (1 + pull)
    half = np.sqrt(np.maximum(pull * share * (1 - share) + pull**2 / 4, 0)) / (1 + pull)
    lower, upper = np.clip(centre - half, 0, share), np.maximum(centre + half, share)
    return np.array([share, lower * proven, upper])


def positive_bounds(value: Floats, samples: Floats, least_error: Floats, spread: Spread) -> Floats:
    """Rows of estimate, lower and upper, symmetric in the logarithm, whose error is `least_error` or more."""
    error = np.sqrt(spread.variance(np.log(np.where(samples > 0, samples, np.nan))))
    factor = np.exp(np.fmax(error * spread.quantile, least_error * NORMAL_QUANTILE))
    return np.array([value, value / factor, value * factor])


def share_draws(
    share: Floats, samples: Floats, most: Floats, spread: Spread, draws: int, rng: np.random.Generator
) -> Floats:
    """Normal draws of several shares, one row a draw, that vary together as the subsamples do."""
    deviations = spread.deviations(samples) * spread.quantile / NORMAL_QUANTILE
    smoothed = (share * most + 0.5) / (most + 1)
    missing = np.maximum(smoothed * (1 - smoothed) / (most + 1) - (deviations**2).sum(axis=0), 0)
    noise = rng.standard_normal((draws, len(deviations))) @ deviations
    return np.clip(share + noise + rng.standard_normal(noise.shape) * np.sqrt(missing), 0, 1)


def estimates(bounds: Floats, known: Flags | bool = True) -> list[Estimate]:
    """One estimate a column, empty where it is not `known`."""
    columns = np.where(known, bounds, np.nan).T
    return [Estimate(*(number(value) for value in column)) for column in columns]


def number(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
