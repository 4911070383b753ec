"""What `classify_failures` promises for any input."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roadcall.estimators.secondary import classify_failures
from roadcall.models import InputError

pytestmark = pytest.mark.filterwarnings("error")


def awkward_fleet(seed):
    """Few failures, on tied, zero and extreme hours, with idle vehicles and missing values."""
    rng = np.random.default_rng(seed)
    vehicles, count = rng.choice([1, 2, 7, 300]), rng.choice([30, 45, 200])
    total = rng.choice([0.0, 1.0, 1.0, 1.0], vehicles) * rng.choice([1e-3, 10, 3000, 1e7])
    vehicle = (vehicles * rng.random(count) ** rng.choice([1, 8])).astype(int)
    position = [rng.random(count), rng.integers(0, 3, count) / 2, rng.random(count) ** 20, np.zeros(count)]
    failures = pd.DataFrame(
        {
            "vehicle": vehicle,
            "component": rng.choice([None, *map(str, range(rng.choice([0, 2, 100])))], count),
            "operating_hours": total[vehicle] * position[rng.integers(4)],
            "episode": rng.integers(0, 20, count),
            "down_hours": rng.choice([0, 0, 1, 500, np.nan], count) * rng.integers(2),
            "down_censored": rng.random(count) < rng.choice([0, 0.5, 1]),
            "cost": rng.choice([-50, 0, 80], count) * rng.choice([1, np.nan]),
            "from_state": rng.choice([None, "service", "depot"], count),
            "to_state": "breakdown",
        }
    )
    return failures, pd.DataFrame({"vehicle": range(vehicles), "operating_hours": total})


@settings(max_examples=12)
@given(st.integers(0, 2**32))
def test_awkward_fleets_give_ordered_finite_figures(seed):
    failures, exposure = awkward_fleet(seed)
    result = classify_failures(failures, exposure)
    summary = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert sum(part["count"] for part in summary["components"].values()) == len(failures)
    for part in (summary, *summary["components"].values()):
        for name, figure in part.items():
            if isinstance(figure, dict) and figure.get("estimate") is not None:
                bounds = [figure[key] for key in ("lower", "estimate", "upper") if figure[key] is not None]
                assert bounds == sorted(bounds), name
    if summary["secondary_share"]["estimate"] is None:
        assert np.isnan(result.probability).all()
        assert "cannot be estimated" in " ".join(result.warnings)
    else:
        assert ((result.probability >= 0) & (result.probability <= 1)).all()
        assert result.probability.mean() == pytest.approx(summary["secondary_share"]["estimate"])
        assert all(((draws >= 0) & (draws <= 1)).all() for _, draws in result.transition_shares.values())


@pytest.mark.usefixtures("point_estimates_only")
def test_row_order_changes_nothing(small_fleet):
    failures, exposure = small_fleet
    failures = pd.concat([failures, failures[::20].assign(down_hours=1.0)], ignore_index=True)
    shuffled = failures.sample(frac=1, random_state=0)
    untouched = failures.copy()
    first, second = classify_failures(failures, exposure), classify_failures(shuffled, exposure[::-1])
    assert failures.equals(untouched)
    assert first.to_dict() == second.to_dict()
    assert (first.probability[shuffled.index] == second.probability).all()
    key = ("service", "breakdown")
    assert (first.transition_shares[key][1] == second.transition_shares[key][1]).all()
    assert pickle.loads(pickle.dumps(first)).to_dict() == first.to_dict()


@pytest.mark.usefixtures("point_estimates_only")
def test_episodes_order_ties_and_count_once(small_fleet):
    failures, exposure = small_fleet
    failures["episode"] = range(len(failures))
    added = failures.loc[[0, 0, 0]].assign(
        component=["horn", "horn", "mirror"], episode=[-1, -2, -1], from_state=["depot", None, "depot"]
    )
    result = classify_failures(pd.concat([added, failures]), exposure)
    later, earlier, other = result.probability[:3]
    assert (earlier, other) == (0, 0)
    assert later > 0.5
    assert result.transition_shares["depot", "breakdown"][0] == pytest.approx(later)


@pytest.mark.usefixtures("point_estimates_only")
def test_the_rule_is_worked_out_where_it_is_not_given(small_fleet):
    failures, exposure = small_fleet
    result = classify_failures(failures.drop(columns="secondary_by_rule"), exposure, window_hours=72)
    assert result.overall.secondary_by_rule == (failures.since_repair <= 72).sum()


@pytest.mark.usefixtures("point_estimates_only")
def test_open_repairs_add_hours_but_no_completed_repair(small_fleet):
    failures, exposure = small_fleet
    failures = failures.assign(down_hours=3.0, down_censored=np.arange(len(failures)) % 4 == 0)
    overall = classify_failures(failures, exposure).overall
    assert overall.primary_repair_hours.estimate == pytest.approx(4, rel=0.03)


@pytest.mark.usefixtures("point_estimates_only")
def test_two_columns_are_enough(small_fleet):
    columns = ["vehicle", "operating_hours"]
    result = classify_failures(small_fleet[0][columns], small_fleet[1][columns])
    summary = result.to_dict()
    assert summary["per_vehicle"]
    assert "per vehicle" in result.warnings[0]
    assert list(summary["components"]) == ["(none)"]
    assert summary["secondary_share"]["estimate"] > 0.1
    assert (
        summary["down_hours"] is summary["hours_lost"]["estimate"] is summary["cost_lost"]["estimate"] is None
    )
    assert summary["primary_repair_hours"]["estimate"] is None


@pytest.mark.parametrize("count", [0, 1, 29])
def test_too_few_failures_give_nulls_and_a_reason(small_fleet, count):
    result = classify_failures(small_fleet[0][:count], small_fleet[1])
    summary = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert summary["count"] == len(result.probability) == count
    assert summary["secondary_share"] == {"estimate": None, "lower": None, "upper": None}
    assert result.transition_shares == {}
    assert "Too few failures" in result.warnings[-1]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda f, e: (f.drop(columns="vehicle"), e), "failures needs a column 'vehicle'"),
        (lambda f, e: (f, e[1:]), "Vehicle 0 has failures but no row in exposure"),
        (lambda f, e: (f, pd.concat([e, e[3:4]])), "vehicle 3 twice"),
        (lambda f, e: (f, e.assign(operating_hours=5.0)), "exposure gives it 5 in all"),
        (lambda f, e: (f.assign(operating_hours=-1.0), e), "-1.0 operating_hours"),
        (lambda f, e: (f.assign(operating_hours=np.nan), e), "rows with no operating_hours"),
        (lambda f, e: (f.assign(down_hours=pd.Timedelta(hours=1)), e), "'down_hours' should hold numbers"),
        (lambda f, e: (f.assign(down_hours=-2.0), e), "negative down_hours"),
        (lambda f, e: (f.assign(cost=np.inf), e), "'cost' holds an infinite value"),
    ],
)
def test_impossible_frames_are_refused(small_fleet, spoil, message):
    with pytest.raises(InputError, match=message):
        classify_failures(*spoil(*small_fleet))
