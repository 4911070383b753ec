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


def test_a_singular_design_gives_no_clustered_errors_and_no_warning(recwarn):
    counts, matrix = np.array([3.0, 8, 5, 4]), np.column_stack([np.ones(4), np.zeros(4)])
    clustered = {"cov_type": "cluster", "cov_kwds": {"groups": np.arange(4)}}
    assert poisson_regression(counts, matrix, np.ones(4), **clustered) is None
    assert not recwarn.list
