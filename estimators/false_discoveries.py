"""Many tests at once."""

import numpy as np
from numpy.typing import ArrayLike

from ..models.arrays import Floats


def q_values(p_values: ArrayLike) -> Floats:
    """The i-th smallest of m p-values gets q = min over j ≥ i of p(j) · m / j (Benjamini and Hochberg, 1995)."""
    from statsmodels.stats.multitest import fdrcorrection  # slow to import

    return fdrcorrection(np.asarray(p_values, dtype=float))[1]
