"""The fleet's excess failure rate after a repair, by maximum likelihood on binned counts.

With a baseline λ known up to a factor β, and an excess of m · Σ w_k hat_k(lag), the log-likelihood is

    Σ_failures log(β + (m / λ) Σ w_k hat_k) - β · (primary failures) - Σ w_k · (hours at risk under hat_k).

It is concave in (β, w) ≥ 0, and depends on a failure only through its lag's bin and m / λ. Fitting β too lets
the baseline give way to the excess in one step, where plain EM takes hundreds.
"""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats
from .arrays import Integers, cell_codes, divide, sum_by
from .lags import HATS

RATIO_BINS_PER_E = 3
# Twice the gain in log-likelihood that longer delays must bring. The bar is high, since each doubling of the
# horizon leaves less time in which to see the baseline alone.
EVIDENCE_FOR_LONGER_DELAYS = 12.0


@dataclass(frozen=True)
class ExcessLikelihood:
    """`design @ z` is each cell's rate, where z holds the expected failures of the baseline and each hat."""

    counts: Floats
    design: Floats
    exposure: Floats

    @classmethod
    def from_failures(
        cls, bins: Integers, ratio: Floats, at_risk: Floats, primary: float
    ) -> "ExcessLikelihood":
        """`ratio` is m / λ for each failure, and `at_risk` the hours in each bin, weighted by m."""
        level = (RATIO_BINS_PER_E * np.log(ratio / ratio.min())).astype(np.int16)
        levels = int(level.max()) + 1
        cell = cell_codes(bins, level, levels)
        counts, ratios = sum_by(cell, None), sum_by(cell, ratio)
        used = np.flatnonzero(counts)
        mean_ratio = ratios[used] / counts[used]
        exposure = np.append(primary, HATS @ at_risk)
        design = np.column_stack([np.ones(len(used)), HATS.T[used // levels] * mean_ratio[:, None]])
        return cls(counts[used], divide(design, exposure, 0.0), exposure)

    def maximise(self, hats: int) -> tuple[float, Floats]:
        """β, and the excess rate in each bin, using the first `hats` hats."""
        weights = divide(self._solve(hats)[0], self.exposure[: hats + 1], 0.0)
        return float(weights[0]), weights[1:] @ HATS[:hats]

    def hats_needed(self, fewest: int, most: int) -> int:
        """The fewest hats that fit about as well as `most` do."""
        best = self._solve(most)[1]
        for hats in range(most - 1, fewest - 1, -1):
            if 2 * (best - self._solve(hats)[1]) > EVIDENCE_FOR_LONGER_DELAYS:
                return hats + 1
        return fewest

    def _solve(self, hats: int) -> tuple[Floats, float]:
        """Newton steps under z ≥ 0, each after an EM step, which mends a weight of the wrong magnitude."""
        # SciPy's L-BFGS-B takes five times as long to reach the top, which adds up to a tenth to a small run.
        design, counts = np.ascontiguousarray(self.design[:, : hats + 1]), self.counts

        def log_likelihood(z: Floats) -> float:
            rate = design @ z
            return float(counts @ np.log(rate) - z.sum()) if rate.min() > 0 else -np.inf

        z = np.append(1.0, np.full(hats, 0.02)) * counts.sum()
        value = -np.inf
        for _ in range(100):
            z = z * ((counts / (design @ z)) @ design)
            scaled = design / (design @ z)[:, None]
            hessian = (scaled.T * counts) @ scaled
            hessian += np.diag(1e-8 * hessian.diagonal() + 1e-6 / counts.sum())
            step = _nonnegative_minimum(hessian, hessian @ z + counts @ scaled - 1) - z
            previous, start = value, log_likelihood(z)
            while (value := log_likelihood(z + step)) < start - 1e-6:
                step /= 2
            z = z + step
            if value - previous < 1e-3:
                break
        return z, value


def _nonnegative_minimum(hessian: Floats, linear: Floats) -> Floats:
    """The z ≥ 0 that minimises z'Hz / 2 − linear'z. With H = LL', that is the least |L'z − L⁻¹ linear|."""
    from scipy.optimize import nnls  # slow to import

    lower = np.linalg.cholesky(hessian)
    return nnls(lower.T, np.linalg.solve(lower, linear), maxiter=100 * len(linear))[0]
