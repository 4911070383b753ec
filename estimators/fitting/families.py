"""The parametric families, evaluated for many parameter rows at once.

Parameters are unconstrained: (log scale) for the exponential; (log scale, log shape) for the Weibull and
log-logistic; (log mean, log shape) for the gamma; (mu, log sigma) for the lognormal; and for the mixture
two such pairs and the logit of the first part's weight.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...models.arrays import Floats
from ...models.distributions import Distribution, MixturePart

# F and S, each (rows, times), since each is accurate in its own tail; and dS/dθ, one array per parameter.
Curves = tuple[Floats, Floats, list[Floats]]

FARTHEST_LOG_SCALE = 60.0


@dataclass(frozen=True)
class Family:
    """`limits` bound each parameter. `guess` gives starting parameters from the moments of log time."""

    name: str
    curves: Callable[[Floats, Floats], Curves]
    limits: tuple[tuple[float, float], ...]
    guess: Callable[[float, float], tuple[float, ...]]
    mean: Callable[[Floats], float]

    @property
    def size(self) -> int:
        return len(self.limits)

    def distribution(self, theta: Floats) -> Distribution:
        """The fitted shape, at unit mean."""
        if self.name == "exponential":
            return Distribution()
        if self.name != "mixture":
            return Distribution(family=self.name, shape=float(np.exp(theta[1])))
        weight, mean = float(special.expit(theta[4])), self.mean(theta)
        parts = [
            MixturePart(weight=share, mean=_lognormal_mean(part) / mean, sigma=float(np.exp(part[1])))
            for share, part in ((weight, theta[:2]), (1 - weight, theta[2:4]))
        ]
        return Distribution(family="mixture", parts=tuple(sorted(parts, key=lambda part: part.mean)))


def _exponential(theta: Floats, log_time: Floats) -> Curves:
    hazard = np.exp(log_time - theta[:, :1])
    survival = np.exp(-hazard)
    return -np.expm1(-hazard), survival, [survival * hazard]


def _weibull(theta: Floats, log_time: Floats) -> Curves:
    shape = np.exp(theta[:, 1:2])
    z = np.clip(shape * (log_time - theta[:, :1]), -600, 6.4)
    hazard = np.exp(z)
    survival = np.exp(-hazard)
    density = survival * hazard
    return -np.expm1(-hazard), survival, [density * shape, -density * z]


def _loglogistic(theta: Floats, log_time: Floats) -> Curves:
    shape = np.exp(theta[:, 1:2])
    z = np.clip(shape * (log_time - theta[:, :1]), -600, 600)
    odds = np.exp(z)
    survival = 1 / (1 + odds)
    ended = odds * survival
    density = ended * survival
    return ended, survival, [density * shape, -density * z]


def _lognormal(theta: Floats, log_time: Floats) -> Curves:
    precision = np.exp(-theta[:, 1:2])
    z = np.clip((log_time - theta[:, :1]) * precision, -35, 35)
    tail = special.ndtr(-np.abs(z))
    rest, late = 1 - tail, z > 0
    density = np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi)
    return np.where(late, rest, tail), np.where(late, tail, rest), [density * precision, density * z]


def _gamma_tails(shape: Floats, x: Floats) -> tuple[Floats, Floats]:
    ended = special.gammainc(shape, x)
    survival = 1 - ended
    # The complement is several times slower, so it is used only where the subtraction loses digits.
    far = survival < 1e-4
    survival[far] = special.gammaincc(np.broadcast_to(shape, x.shape)[far], x[far])
    return ended, survival


def _gamma(theta: Floats, log_time: Floats) -> Curves:
    shape, log_x = np.exp(theta[:, 1:2]), log_time - theta[:, :1] + theta[:, 1:2]
    x = np.exp(log_x)
    ended, survival = _gamma_tails(shape, x)
    # The derivative in the shape has no closed form.
    nudge = 1e-6
    ended_next, survival_next = _gamma_tails(shape * (1 + nudge), x * (1 + nudge))
    by_shape = np.where(ended < 0.5, ended - ended_next, survival_next - survival) / nudge
    return ended, survival, [np.exp(shape * log_x - x - special.gammaln(shape)), by_shape]


def _mixture(theta: Floats, log_time: Floats) -> Curves:
    weight, rest = special.expit(theta[:, 4:5]), special.expit(-theta[:, 4:5])
    ended_a, survival_a, slopes_a = _lognormal(theta[:, :2], log_time)
    ended_b, survival_b, slopes_b = _lognormal(theta[:, 2:4], log_time)
    apart = np.where(ended_a + ended_b < 1, ended_b - ended_a, survival_a - survival_b)
    slopes = [*(weight * s for s in slopes_a), *(rest * s for s in slopes_b), weight * rest * apart]
    return weight * ended_a + rest * ended_b, weight * survival_a + rest * survival_b, slopes


def _lognormal_mean(theta: Floats) -> float:
    return float(np.exp(theta[0] + np.exp(2 * theta[1]) / 2))


def _mixture_mean(theta: Floats) -> float:
    weight = float(special.expit(theta[4]))
    return weight * _lognormal_mean(theta[:2]) + (1 - weight) * _lognormal_mean(theta[2:4])


def _gamma_guess(centre: float, spread: float) -> tuple[float, float]:
    shape = (1 + np.sqrt(1 + 4 * spread**2)) / (2 * spread**2)  # var(log T) is about 1/k + 1/k²
    return centre - special.digamma(shape) + np.log(shape), np.log(shape)


def _log(low: float, high: float) -> tuple[float, float]:
    return float(np.log(low)), float(np.log(high))


_SCALE, _SIGMA = (-FARTHEST_LOG_SCALE, FARTHEST_LOG_SCALE), _log(0.002, 5)

FAMILIES = {
    family.name: family
    for family in (
        Family("exponential", _exponential, (_SCALE,), lambda m, s: (m + 0.58,), lambda t: np.exp(t[0])),
        Family("gamma", _gamma, (_SCALE, _log(0.05, 1e5)), _gamma_guess, lambda t: np.exp(t[0])),
        Family(
            "weibull",
            _weibull,
            (_SCALE, _log(0.1, 500)),
            lambda m, s: (m + 0.45 * s, np.log(1.28 / s)),
            lambda t: np.exp(t[0]) * special.gamma(1 + np.exp(-t[1])),
        ),
        Family("lognormal", _lognormal, (_SCALE, _SIGMA), lambda m, s: (m, np.log(s)), _lognormal_mean),
        Family(
            "loglogistic",
            _loglogistic,
            (_SCALE, _log(0.1, 500)),
            lambda m, s: (m, np.log(1.81 / s)),
            lambda t: np.exp(t[0]) / np.sinc(np.exp(-t[1])),
        ),
        Family(
            "mixture",
            _mixture,
            (_SCALE, _SIGMA, _SCALE, _SIGMA, (-14, 14)),
            lambda m, s: (m, np.log(s / 2), m, np.log(1.5 * s), 0),
            _mixture_mean,
        ),
    )
}
