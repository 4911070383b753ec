"""95% intervals from the subsamples' spread.

Subsamples say little of a rare component, which they miss or shrink to the fleet's figure. So no interval is
narrower than the component's own number of failures allows. Nor do they show the fit's bias, which in a large
log exceeds its sampling error, so an allowance for that is added.
"""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Flags, Floats
from ...models.estimate import Estimate, known
from .arrays import divide
from .subsampling import Spread

NORMAL_QUANTILE = 1.959964
# On simulated fleets, the number of secondary failures is biased by about this part of Σ p (1 - p).
BIAS_PER_DOUBT = 0.1
# The worst error of the share on simulated fleets with bad spells or wear-out, which the model does not know.
MISFIT_ERROR = 0.13
# Its usual error on simulated work orders, whose operating hours have to be estimated.
CLOCK_ERROR = 0.01


@dataclass(frozen=True)
class Allowance:
    """How much to add to each side of a share's interval."""

    below: float
    above: float

    def widen(self, bounds: Floats) -> Floats:
        """Rows of estimate, lower and upper."""
        return np.clip(bounds + np.array([[0], [-self.below], [self.above]]), 0, 1)

    def scatter(self, draws: Floats) -> Floats:
        """Draws of shares, one row a draw, moved so that their outer 2.5% lie about as far out as `widen` gives."""
        deviation = draws - draws.mean(axis=0) if len(draws) else draws
        error = np.sqrt((deviation**2).sum(axis=0) / max(len(draws), 1))
        scores = divide(deviation, NORMAL_QUANTILE * error, 0.0)
        return np.clip(draws + scores * np.where(scores < 0, self.below, self.above), 0, 1)


@dataclass(frozen=True)
class Evidence:
    """For each group of failures: how many of known kind would say as much, and the share's relative bias."""

    count: Floats
    bias: Floats

    @classmethod
    def from_sums(cls, count: Floats, secondary: Floats, doubt: Floats) -> "Evidence":
        """From n, Σ p and Σ p (1 - p). For a share s, the first is worth n - Σ p (1 - p) / (s (1 - s))."""
        share = divide(secondary, count, 0.0)
        worth = np.maximum(count - divide(doubt, share * (1 - share), 0.0), 1)
        return cls(worth, BIAS_PER_DOUBT * divide(doubt, secondary, 0.0))


def share_bounds(share: Floats, samples: Floats, evidence: Evidence, spread: Spread) -> Floats:
    """Rows of estimate, lower and upper: Wilson's interval, for the sample size that the error implies."""
    variance = spread.variance(samples) * spread.quantile**2
    pull = np.maximum(divide(variance, share * (1 - share), 0.0), NORMAL_QUANTILE**2 / evidence.count)
    pull += (NORMAL_QUANTILE * evidence.bias) ** 2 * divide(share, 1 - share, 0.0)
    centre = (share + pull / 2) / (1 + pull)
    half = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return np.array([share, np.clip(centre - half, 0, share), np.clip(centre + half, share, 1)])


def reaching_zero(bounds: Floats, proven: Flags) -> Floats:
    """Stretch the intervals to zero where no excess is proven: a fit that cannot go below it lands above."""
    estimate, lower, upper = bounds
    return np.where(proven, bounds, [estimate, np.minimum(lower, 0), np.maximum(upper, 0)])


def positive_bounds(value: Floats, samples: Floats, least_error: Floats, spread: Spread) -> Floats:
    """Rows of estimate, lower and upper, symmetric in the logarithm, whose error is `least_error` or more."""
    error = np.sqrt(spread.variance(np.log(np.where(samples > 0, samples, np.nan))))
    factor = np.exp(np.fmax(error * spread.quantile, least_error * NORMAL_QUANTILE))
    return np.array([value, value / factor, value * factor])


def share_draws(
    share: Floats, samples: Floats, evidence: Evidence, spread: Spread, draws: int, rng: np.random.Generator
) -> Floats:
    """Normal draws of several shares, one row a draw, that vary together as the subsamples do."""
    deviations = spread.deviations(samples) * spread.quantile / NORMAL_QUANTILE
    smoothed = (share * evidence.count + 0.5) / (evidence.count + 1)
    missing = np.maximum(smoothed * (1 - smoothed) / (evidence.count + 1) - (deviations**2).sum(axis=0), 0)
    together = np.vstack([deviations, evidence.bias * share])
    noise = rng.standard_normal((draws, len(together))) @ together
    return np.clip(share + noise + rng.standard_normal(noise.shape) * np.sqrt(missing), 0, 1)


def estimates(bounds: Floats, given: Flags | bool = True) -> list[Estimate]:
    """One estimate a column, empty where it is not `given`."""
    return [Estimate(*map(known, column)) for column in np.where(given, bounds, np.nan).T]
