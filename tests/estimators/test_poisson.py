import warnings

import numpy as np
from pytest import approx

from roadcall.estimators.poisson import poisson_regression


def test_a_saturated_model_gives_the_rates_with_no_warning_and_leaves_the_filters_alone(recwarn):
    def fit():
        return poisson_regression(np.array([3.0, 8.0]), np.eye(2), np.array([10.0, 4.0]))

    assert np.exp(fit().params) == approx([0.3, 2])
    filters = list(warnings.filters)
    fit()
    assert warnings.filters == filters
    assert not [one for one in filters if one[0] == "ignore" and "statsmodels" in one[2].__module__]
    assert not recwarn.list
