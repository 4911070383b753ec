import numpy as np
import pytest
from statsmodels.stats.multitest import fdrcorrection

from roadcall.estimators.false_discoveries import q_values


@pytest.mark.parametrize("count", [1, 2, 7, 200])
def test_q_values_are_those_of_statsmodels(count):
    p = np.random.default_rng(count).beta(0.5, 1, count).round(2)
    assert q_values(p) == pytest.approx(fdrcorrection(p)[1], rel=1e-12)
