"""Poisson regression, by statsmodels."""

import warnings
from typing import Any

import numpy as np

from ..models.arrays import Floats

# Newton steps within a trust region. statsmodels' default method warns of an exact fit, can run away, and keeps
# a copy of the matrix for each of its rounds: 0.5 GB more for 37,500 vehicles in 20 groups.
_SEARCH = {
    "method": "minimize",
    "min_method": "trust-exact",
    "gtol": 1e-10,
    "skip_hessian": True,
    "warn_convergence": False,
}


def poisson_regression(counts: Floats, matrix: Floats, exposure: Floats, **options: Any) -> Any | None:
    """statsmodels' results for log(counts / exposure) = matrix @ coefficients. `options` go to `GLM.fit`.

    The columns must be independent, and some count above 0. A level with no counts gets a rate next to 0.
    None if the search does not settle, as where counts and exposure disagree by many orders of magnitude.
    """
    # statsmodels takes about a second to import, which only a run should pay.
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM
    from statsmodels.tools.sm_exceptions import HessianInversionWarning

    model = GLM(counts, matrix, Poisson(), exposure=exposure)
    one_rate = np.full(len(counts), np.log(counts.sum() / exposure.sum()))
    try:
        with (
            np.errstate(all="ignore"),
            warnings.catch_warnings(action="ignore", category=HessianInversionWarning),
        ):
            fit = model.fit(np.linalg.lstsq(matrix, one_rate)[0], **_SEARCH, **options)
    except ValueError:  # the fitted counts overflowed, or left a matrix singular
        return None
    # The search may stop on rounding before it meets its own tolerance, so the slope decides.
    return fit if np.abs(model.score(fit.params)).max() < 1e-6 * counts.sum() else None
