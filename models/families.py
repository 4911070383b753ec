"""The formulas of each family of distributions, at mean 1, for x ≥ 0."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .arrays import Floats


class Family(ABC):
    @abstractmethod
    def cdf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def quantile(self, p: Floats) -> Floats: ...

    @abstractmethod
    def limited_mean(self, x: Floats) -> Floats:
        """E[min(X, x)]."""

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return self.quantile(rng.random(n))


class Exponential(Family):
    """F(x) = 1 − exp(−x)."""

    def cdf(self, x: Floats) -> Floats:
        return -np.expm1(-x)

    def quantile(self, p: Floats) -> Floats:
        return -np.log1p(-p)

    def limited_mean(self, x: Floats) -> Floats:
        return self.cdf(x)


class Gamma(Family):
    """F(x) = P(k, k x), the regularised incomplete gamma function."""

    def __init__(self, shape: float) -> None:
        self.k = shape

    def cdf(self, x: Floats) -> Floats:
        return special.gammainc(self.k, self.k * x)

    def quantile(self, p: Floats) -> Floats:
        return special.gammaincinv(self.k, p) / self.k

    def limited_mean(self, x: Floats) -> Floats:
        return special.gammainc(self.k + 1, self.k * x) + x * special.gammaincc(self.k, self.k * x)

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        return rng.standard_gamma(self.k, n) / self.k


class Weibull(Family):
    """F(x) = 1 − exp(−(x / λ)^k), with λ = 1 / Γ(1 + 1/k)."""

    def __init__(self, shape: float) -> None:
        self.k = shape
        self.log_scale = -math.lgamma(1 + 1 / shape)

    def _hazard(self, x: Floats) -> Floats:
        return np.exp(self.k * (np.log(x) - self.log_scale))

    def cdf(self, x: Floats) -> Floats:
        return -np.expm1(-self._hazard(x))

    def quantile(self, p: Floats) -> Floats:
        return np.exp(self.log_scale + np.log(-np.log1p(-p)) / self.k)

    def limited_mean(self, x: Floats) -> Floats:
        hazard = self._hazard(x)
        return special.gammainc(1 + 1 / self.k, hazard) + x * np.exp(-hazard)


class Lognormal(Family):
    """F(x) = Φ(ln x / σ + σ / 2)."""

    def __init__(self, sigma: float) -> None:
        self.sigma = sigma

    def cdf(self, x: Floats) -> Floats:
        return special.ndtr(np.log(x) / self.sigma + self.sigma / 2)

    def quantile(self, p: Floats) -> Floats:
        return np.exp(self.sigma * (special.ndtri(p) - self.sigma / 2))

    def limited_mean(self, x: Floats) -> Floats:
        z = np.log(x) / self.sigma
        return special.ndtr(z - self.sigma / 2) + x * special.ndtr(-z - self.sigma / 2)


class Loglogistic(Family):
    """F(x) = 1 / (1 + (x / α)^−k), with α = sin(π/k) / (π/k)."""

    def __init__(self, shape: float) -> None:
        self.k = shape
        self.scale = float(np.sinc(1 / shape))

    def cdf(self, x: Floats) -> Floats:
        return special.expit(self.k * np.log(x / self.scale))

    def quantile(self, p: Floats) -> Floats:
        return self.scale * np.exp(special.logit(p) / self.k)

    def limited_mean(self, x: Floats) -> Floats:
        odds = self.k * np.log(x / self.scale)
        a, b = 1 + 1 / self.k, 1 - 1 / self.k
        # The smaller tail is the one known to full precision.
        upper, tail = odds > 0, special.expit(-np.abs(odds))
        part = special.betainc(np.where(upper, b, a), np.where(upper, a, b), tail)
        return np.where(upper, 1 - part, part) + x * special.expit(-odds)


class Mixture(Family):
    """F(x) = Σ w_i F_i(x / m_i) over lognormal parts (weight, mean, sigma), with Σ w_i = Σ w_i m_i = 1."""

    def __init__(self, parts: Sequence[tuple[float, float, float]]) -> None:
        weight = sum(w for w, _, _ in parts)
        mean = sum(w * m for w, m, _ in parts) / weight
        self.parts = [(w / weight, m / mean, Lognormal(sigma)) for w, m, sigma in parts]

    def cdf(self, x: Floats) -> Floats:
        return np.sum([w * part.cdf(x / m) for w, m, part in self.parts], axis=0)

    def quantile(self, p: Floats) -> Floats:
        from scipy.optimize.elementwise import find_root  # slow to import

        def excess(log_x: Floats, p: Floats) -> Floats:
            return self.cdf(np.exp(log_x)) - p

        # The mixture's quantile lies between those of its parts. The margin is against rounding.
        of_parts = np.log([m * part.quantile(p) for _, m, part in self.parts])
        low, high = of_parts.min(axis=0) - 1, of_parts.max(axis=0) + 1
        # At p = 0 and 1 there is nothing to search: both ends are the same infinity.
        with np.errstate(invalid="ignore"):
            root = find_root(excess, (low, high), args=(p,))
        return np.exp(np.where(root.success & np.isfinite(high), root.x, high))

    def limited_mean(self, x: Floats) -> Floats:
        return np.sum([w * m * part.limited_mean(x / m) for w, m, part in self.parts], axis=0)

    def sample(self, rng: np.random.Generator, n: int) -> Floats:
        chosen = rng.choice(len(self.parts), n, p=[w for w, _, _ in self.parts])
        mean, sigma = np.array([(m, part.sigma) for _, m, part in self.parts])[chosen].T
        return mean * rng.lognormal(-(sigma**2) / 2, sigma)


class Empirical(Family):
    """A quantile function that is linear between equally spaced knots. Equal knots make an atom."""

    def __init__(self, quantiles: Sequence[float]) -> None:
        knots = np.array(quantiles) / quantiles[-1] if quantiles[-1] > 0 else np.ones(2)
        self.pieces = len(knots) - 1
        area = np.concatenate([[0], np.cumsum(knots[1:] + knots[:-1])]) / (2 * self.pieces)
        self.knots, self.area = knots / area[-1], area / area[-1]

    def _locate(self, x: Floats) -> tuple[NDArray[np.intp], Floats]:
        """The piece that holds x, and the share of that piece at or below x."""
        piece = np.clip(np.searchsorted(self.knots, x, side="right") - 1, 0, self.pieces - 1)
        low, high = self.knots[piece], self.knots[piece + 1]
        share = (np.clip(x, low, high) - low) / np.where(high > low, high - low, 1)
        return piece, np.where(x >= high, 1.0, share)

    def cdf(self, x: Floats) -> Floats:
        piece, share = self._locate(x)
        return (piece + share) / self.pieces

    def quantile(self, p: Floats) -> Floats:
        return np.interp(p, np.linspace(0, 1, self.pieces + 1), self.knots)

    def limited_mean(self, x: Floats) -> Floats:
        piece, share = self._locate(x)
        middle = (self.knots[piece] + np.minimum(x, self.knots[piece + 1])) / 2
        return self.area[piece] + middle * share / self.pieces + x * (1 - (piece + share) / self.pieces)
