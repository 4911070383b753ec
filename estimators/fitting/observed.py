"""The observed distribution: as a fallback, and beside a fitted one."""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats
from ...models.distributions import Distribution
from .cells import Cells
from .likelihood import Maximum, cell_probabilities
from .results import FitPlot

PLOT_POINTS = 40
EMPIRICAL_SLICES = 200
# With fewer stays still watched, the Kaplan-Meier curve is mostly noise.
FEWEST_AT_RISK = 10


@dataclass(frozen=True)
class Comparison:
    """Observed and fitted distribution functions at the edges, as far as enough stays were watched."""

    hours: Floats
    observed: Floats
    fitted: Floats

    @property
    def largest_gap(self) -> float:
        return float(np.abs(self.observed - self.fitted).max())

    @property
    def mean_ratio(self) -> float:
        """The fitted over the observed mean, both cut off at the last edge: ∫S dt of each."""
        hours = np.append(0, self.hours)
        fitted, observed = (np.trapezoid(np.append(1, 1 - f), hours) for f in (self.fitted, self.observed))
        return float(fitted / observed)

    def plot(self) -> FitPlot:
        levels = (np.arange(PLOT_POINTS) + 0.5) / PLOT_POINTS
        reached = levels * self.observed[-1]
        widest = np.argmax(np.abs(self.observed - self.fitted))
        # Each curve picks half of the points, so that a stretch where only one of them rises shows too.
        picks = [np.searchsorted(self.observed, reached[1::2]), [widest]]
        at = np.unique(np.concatenate([*picks, np.searchsorted(self.fitted, levels[::2] * self.fitted[-1])]))
        shared = reached[reached <= self.fitted[-1]]
        series = (self.hours[at], self.observed[at], self.fitted[at])
        quantiles = (_invert(self.hours, curve, shared) for curve in (self.observed, self.fitted))
        return FitPlot(*(tuple(values.tolist()) for values in (*series, *quantiles)))


def compare(fit: Maximum, cells: Cells) -> Comparison:
    fitted = 1 - cell_probabilities(fit.family, fit.theta[None], cells)[1][0, 1:]
    observed = np.minimum(np.cumsum(cells.incidence[0][0])[:-1] / fit.share, 1)
    at_risk = cells.at_risk[0, :-1]
    # A stay's weight in the curve grows as others are censored. Without censoring all of the curve is sound.
    lasting = 1 - np.append(0, np.cumsum(cells.incidence[0][0] + cells.incidence[1][0])[:-2])
    sound = (at_risk >= FEWEST_AT_RISK) | (at_risk >= 0.5 * at_risk[0] * lasting - 1e-6)
    end = max(int(np.argmin(np.append(sound, False))), 1)
    return Comparison(cells.edges[:end] * cells.unit, observed[:end], np.maximum.accumulate(fitted[:end]))


def empirical(cells: Cells, share: float) -> tuple[Distribution, float]:
    """The Kaplan-Meier (Aalen-Johansen) distribution at unit mean, and its mean in hours.

    Stays are spread evenly over their cell. What outlasts the data goes on at the average rate of leaving.
    """
    hours = np.append(0, cells.edges) * cells.unit
    curve = np.minimum(np.append(0, np.cumsum(cells.incidence[0][0])[:-1]) / share, 1)
    seen_mean, unseen = np.trapezoid(1 - curve, hours), 1 - curve[-1]
    tail_mean = seen_mean / curve[-1]
    levels = np.linspace(0, 1, EMPIRICAL_SLICES + 1)[:-1]
    quantiles = _invert(hours[1:], curve[1:], np.clip(levels, 1e-12, curve[-1]))
    beyond = levels > curve[-1]
    quantiles[beyond] = hours[-1] + tail_mean * np.log(unseen / (1 - levels[beyond]))
    # A straight line up to the longest stay would inflate the top slice; this end point keeps its mean.
    later = np.append(quantiles[-1], hours[hours > quantiles[-1]])
    excess = np.trapezoid(1 - np.interp(later, hours, curve), later)
    excess += min(unseen, 1 / EMPIRICAL_SLICES) * tail_mean
    quantiles = np.append(quantiles, quantiles[-1] + 2 * excess * EMPIRICAL_SLICES)
    mean = float(np.trapezoid(quantiles) / EMPIRICAL_SLICES)
    unit_mean = tuple(np.maximum.accumulate(quantiles / mean).tolist())
    return Distribution(family="empirical", quantiles=unit_mean), mean


def _invert(hours: Floats, curve: Floats, levels: Floats) -> Floats:
    """The first time at which a rising curve, straight between its points, reaches each level."""
    hours, curve = np.append(0, hours), np.append(0, curve)
    after = np.clip(np.searchsorted(curve, levels), 1, curve.size - 1)
    part = (levels - curve[after - 1]) / np.maximum(curve[after] - curve[after - 1], 1e-300)
    return hours[after - 1] + part * (hours[after] - hours[after - 1])
