"""Many tests at once."""

import numpy as np
from numpy.typing import ArrayLike

from ..models.arrays import Floats


def q_values(p_values: ArrayLike) -> Floats:
    """The i-th smallest of m p-values gets q = min over j ≥ i of p(j) · m / j (Benjamini and Hochberg, 1995).

    SciPy and statsmodels have this too, but importing either's takes a fifth of a small run.
    """
    p = np.asarray(p_values, dtype=float)
    order = np.argsort(p, kind="stable")
    scaled = p[order] / (np.arange(1, len(p) + 1) / len(p))
    q = np.empty_like(p)
    q[order] = np.minimum(np.minimum.accumulate(scaled[::-1])[::-1], 1)
    return q
