import json
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from roadcall.estimators.fitting import fit_durations, fit_state
from roadcall.models import InputError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize(
    ("hours", "censored", "mean", "words"),
    [
        ([], None, None, "No stay was seen to end"),
        ([3.0] * 40, [True] * 40, None, "No stay was seen to end"),
        ([0.0] * 40, None, None, "logged as zero"),
        ([2.5], None, 2.5, "not 1"),
        ([2.0] + [10.0] * 99, [False] + [True] * 99, 992, "not 1"),
    ],
)
def test_too_little_data_says_why(hours, censored, mean, words):
    fit = fit_durations(hours, censored)
    assert (fit.verdict, fit.family, fit.gof_p_value) == ("too little data", "exponential", None)
    assert fit.mean_hours == (mean and pytest.approx(mean, rel=0.002))
    assert words in fit.reason


def test_equal_durations_are_a_fixed_duration():
    fit = fit_durations([0.5] * 100)
    assert fit.distribution.quantile([0.01, 0.99], fit.mean_hours) == pytest.approx([0.5, 0.5])
    assert "All 100 stays" in fit.reason


def test_three_values_get_no_mixture():
    fit = fit_durations([1.0, 2.3, 7.9], counts=[100, 50, 100])
    assert fit.family == "empirical"
    assert fit.mean_hours == pytest.approx((100 + 115 + 790) / 250, rel=0.01)
    assert "different durations" in fit.candidates[-1].reason


def test_zeros_are_stays_shorter_than_the_clock(rng):
    hours = np.round(rng.exponential(1, 20_000))
    fit = fit_durations(hours)
    assert (hours == 0).mean() > 0.35
    assert (fit.family, fit.count) == ("exponential", 20_000)
    assert fit.mean_hours == pytest.approx(1, rel=0.02)


def test_a_loglogistic_without_a_mean_is_no_candidate(rng):
    fit = fit_durations(np.exp(rng.logistic(0, 1.25, 2000)), families=["loglogistic"])
    assert (fit.family, fit.best_family) == ("empirical", None)
    assert "no usable mean" in fit.candidates[0].reason


def test_families_that_fit_badly_still_reach_their_maximum(rng):
    hours = np.append(rng.lognormal(0, 0.2, 700), rng.lognormal(3, 0.5, 300))
    found = {candidate.family: candidate.shape for candidate in fit_durations(hours, replicates=0).candidates}
    for name, family in (
        ("gamma", stats.gamma),
        ("weibull", stats.weibull_min),
        ("lognormal", stats.lognorm),
    ):
        assert found[name] == pytest.approx(family.fit(hours, floc=0)[0], rel=0.005)


def test_pooling_a_large_array_keeps_the_exact_estimate(rng):
    hours = rng.lognormal(1, 0.7, 400_000)
    assert fit_durations(hours, replicates=0).shape == pytest.approx(np.log(hours).std(), rel=5e-4)


def test_counts_and_row_order_change_nothing(study, rng):
    rows = study.two_exits(rng, 3000, rng.exponential(20, 3000)).round({"hours": 1})
    counted = rows.value_counts(dropna=False).reset_index().sample(frac=1, random_state=0)
    assert fit_state(counted) == fit_state(rows)
    assert pickle.loads(pickle.dumps(fit_state(counted))) == fit_state(
        rows.astype({"next_state": "category"})
    )


def test_a_lone_exit_is_a_plain_censored_fit(rng):
    hours, censored = rng.gamma(2, 1, 300), rng.random(300) < 0.2
    frame = pd.DataFrame({"hours": hours, "next_state": np.where(censored, None, "repair")})
    assert fit_state(frame) == {"repair": fit_durations(hours, censored)}
    assert fit_state(frame[censored]) == fit_state(frame[:0]) == {}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"hours": [1, -1]}, "row 1 is -1"),
        ({"hours": [1, np.nan]}, "row 1 is nan"),
        ({"hours": [[1, 2]]}, "one dimension"),
        ({"hours": ["soon"]}, "numbers only"),
        ({"hours": pd.to_timedelta([1, 2], unit="h")}, "Timedelta"),
        ({"censored": [True]}, "one flag a row"),
        ({"censored": ["no", "yes"]}, "True or 1"),
        ({"censored": [0, np.nan]}, "True or 1"),
        ({"counts": [1, 0.5]}, "whole numbers"),
        ({"counts": [1]}, "one count a row"),
        ({"families": ["weibul"]}, "Did you mean 'weibull'"),
        ({"resolution": -1}, "step in hours"),
        ({"replicates": 5}, "at least 19"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(InputError, match=words):
        fit_durations(**{"hours": [1.0, 2.0], **arguments})


@settings(max_examples=80)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["a", "b", None]),
            st.one_of(st.integers(0, 12), st.floats(1e-6, 1e6)),
            st.sampled_from([0, 1, 3, 40, 10**6]),
        ),
        min_size=1,
        max_size=25,
    )
)
def test_any_stays_give_finite_results(rows):
    frame = pd.DataFrame(rows, columns=["next_state", "hours", "count"])
    for name, fit in fit_state(frame, replicates=20).items():
        assert json.loads(json.dumps(fit.to_dict(), allow_nan=False)) == fit.to_dict()
        assert fit.count == frame["count"][frame["next_state"] == name].sum()
        assert fit.mean_hours is None or fit.mean_hours > 0
        assert (fit.family == "empirical") >= (fit.verdict == "poor")


def test_fitting_imports_no_slow_library():
    code = (
        "import sys; from roadcall.estimators.fitting import fit_durations; fit_durations(range(99));"
        "assert not {'scipy.stats', 'statsmodels'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
