"""A quick version of the study of return times, on a simulated depot whose workshop shuts at night."""

import numpy as np
import pytest
from depots import change_log
from study_forecast import history_of, returns

from roadcall.sample_data.depot import Depot


@pytest.mark.parametrize("orders", [False, True], ids=["all states", "work orders"])
def test_half_are_back_by_the_likely_time_and_nine_in_ten_by_the_later(orders):
    found = [
        row for seed in range(2) for row in returns(history_of(change_log(Depot(), 730, seed), orders=orders))
    ]
    by_likely, by_later, _ = np.nanmean(found, axis=0)
    assert len(found) > 100
    for share, promised in ((by_likely, 0.5), (by_later, 0.9)):
        standard_error = np.sqrt(promised * (1 - promised) / len(found))
        assert share == pytest.approx(promised, abs=3 * standard_error)
