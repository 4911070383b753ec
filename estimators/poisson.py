"""Poisson regression, by statsmodels."""

import warnings
from typing import Any

import numpy as np

from ..models.arrays import Floats


def poisson_regression(counts: Floats, matrix: Floats, exposure: Floats, **options: Any) -> Any:
    """statsmodels' results for log(counts / exposure) = matrix @ coefficients. `options` go to `GLM.fit`.

    The columns must be independent, and some count above 0. A level with no counts gets a rate next to 0.
    """
    # statsmodels takes about a second to import, which only a run should pay.
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM
    from statsmodels.tools.sm_exceptions import PerfectSeparationWarning

    # Counts that the model fits exactly are no fault here, nor is having as many coefficients as counts.
    with (
        warnings.catch_warnings(action="ignore", category=PerfectSeparationWarning),
        np.errstate(divide="ignore", invalid="ignore"),
    ):
        return GLM(counts, matrix, Poisson(), exposure=exposure).fit(tol=1e-6, **options)
