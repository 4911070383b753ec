"""The shapes that a sojourn's distribution may have. Each has mean 1 and is scaled to a mean in use."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from . import families
from .arrays import Floats
from .errors import InputError, suggest

_WITH_SHAPE = {
    "gamma": families.Gamma,
    "weibull": families.Weibull,
    "lognormal": families.Lognormal,
    "loglogistic": families.Loglogistic,
}
FAMILIES = ("exponential", *_WITH_SHAPE, "mixture", "empirical")


@dataclass(frozen=True)
class MixturePart:
    """One lognormal part of a mixture. Weights and means count only relative to the other part's."""

    weight: float
    mean: float
    sigma: float

    def __post_init__(self) -> None:
        for key in ("weight", "mean", "sigma"):
            object.__setattr__(self, key, value := float(getattr(self, key)))
            if not 0 < value < math.inf:
                raise InputError(f"a mixture part's {key} should be greater than 0, not {value}.")


@dataclass(frozen=True)
class Distribution:
    """A family and a shape, without a scale.

    `shape` is the gamma, Weibull or log-logistic shape, or the lognormal sigma. A mixture has two
    lognormal `parts`. An empirical distribution has `quantiles`, in any unit, at equally spaced
    probabilities from 0 to 1, and is linear between them; if all are equal, the duration is fixed.
    A mean of 0 puts all the mass at 0.
    """

    family: str = "exponential"
    shape: float | None = None
    parts: tuple[MixturePart, ...] = ()
    quantiles: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "shape", None if self.shape is None else float(self.shape))
        object.__setattr__(self, "parts", tuple(self.parts))
        object.__setattr__(self, "quantiles", tuple(float(q) for q in self.quantiles))
        if problem := self._fault():
            raise InputError(problem)

    def _fault(self) -> str | None:
        family = self.family
        if family not in FAMILIES:
            return f"unknown family '{family}'. {suggest(family, FAMILIES)}"
        for key, given, needed in (
            ("shape", self.shape is not None, family in _WITH_SHAPE),
            ("parts", bool(self.parts), family == "mixture"),
            ("quantiles", bool(self.quantiles), family == "empirical"),
        ):
            if needed and not given:
                return f"the {family} family needs `{key}`. Add it."
            if given and not needed:
                return f"the {family} family takes no `{key}`. Remove it, or name another `family`."
        least = 1 if family == "loglogistic" else 0  # at shape 1 and below its mean is infinite
        if self.shape is not None and not least < self.shape < math.inf:
            return f"the {family} shape should be greater than {least}, not {self.shape}."
        if family == "mixture" and len(self.parts) != 2:
            return f"a mixture should have two `parts`, not {len(self.parts)}."
        if family == "empirical":
            q = np.array(self.quantiles)
            if len(q) < 2 or not np.isfinite(q).all() or q[0] < 0 or (np.diff(q) < 0).any():
                return "`quantiles` should be two or more numbers, from 0 up, in ascending order."
        return None

    @cached_property
    def _unit(self) -> families.Family:
        if self.shape is not None:
            return _WITH_SHAPE[self.family](self.shape)
        if self.parts:
            return families.Mixture([(p.weight, p.mean, p.sigma) for p in self.parts])
        return families.Empirical(self.quantiles) if self.quantiles else families.Exponential()

    def cdf(self, hours: ArrayLike, mean: float) -> Floats:
        """P(X ≤ `hours`), with X scaled to `mean` hours, as in the three methods below."""
        x = np.asarray(hours, dtype=float)
        if mean == 0:
            return np.where(x < 0, 0.0, 1.0)
        with np.errstate(divide="ignore", over="ignore"):
            return np.where(x < 0, 0.0, self._unit.cdf(np.maximum(x, 0) / mean))

    def quantile(self, p: ArrayLike, mean: float) -> Floats:
        """The hours within which a share `p` of stays end."""
        shares = np.asarray(p, dtype=float)
        if mean == 0:
            return np.zeros_like(shares)
        with np.errstate(divide="ignore", over="ignore"):
            return mean * self._unit.quantile(shares)

    def limited_mean(self, hours: ArrayLike, mean: float) -> Floats:
        """E[min(X, hours)], the integral of the survival function from 0 to `hours` (finite, ≥ 0)."""
        x = np.asarray(hours, dtype=float)
        if mean == 0:
            return np.zeros_like(x)
        with np.errstate(divide="ignore", over="ignore"):
            return mean * self._unit.limited_mean(x / mean)

    def sample(self, rng: np.random.Generator, n: int, mean: float) -> Floats:
        """`n` independent durations."""
        with np.errstate(divide="ignore"):
            return mean * self._unit.sample(rng, n)
