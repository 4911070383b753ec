import numpy as np
import pytest

from roadcall.estimators.false_discoveries import q_values


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("p", "q"),
    [
        ([], []),
        ([0.3], [0.3]),
        ([0, 1], [0, 1]),
        ([0.02, 0.02], [0.02, 0.02]),
        # In order, p m / i is 0.02, 0.06, 0.16 / 3 and 0.5. The second is lowered to the third.
        ([0.04, 0.5, 0.005, 0.03], [0.16 / 3, 0.5, 0.02, 0.16 / 3]),
    ],
)
def test_q_values_follow_their_formula(p, q):
    assert q_values(p).tolist() == pytest.approx(q, rel=1e-12)


def test_the_share_of_false_discoveries_is_the_level_times_the_share_of_true_nulls():
    rng = np.random.default_rng(0)
    shares = []
    for _ in range(4000):
        found = q_values(np.append(rng.random(30), rng.beta(0.1, 5, 10))) <= 0.05
        shares.append(found[:30].sum() / max(found.sum(), 1))
    assert np.mean(shares) == pytest.approx(0.05 * 30 / 40, abs=0.003)
