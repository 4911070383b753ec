from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import study_factors
from ageing_fleet import AgeingFleet
from pytest import approx
from scipy import stats

from roadcall.estimators.factors import Confounding, problem_vehicles, rate_ratios, wear_out

SMALL = AgeingFleet(vehicles=40)


def estimates(result):
    return {(one.factor, one.level): one.rate_ratio.estimate for one in result.ratios}


def trends(cells, failures):
    return {one.component: one.trend for one in wear_out(cells, failures)}


def test_an_old_type_is_not_taken_for_a_bad_one():
    fleet = replace(SMALL, failures=3000)
    cells, _ = fleet.simulate(0)
    plain = cells.groupby("group")["failures"].sum() / cells.groupby("group")["exposure"].sum()
    assert plain["hybrid"] < plain["diesel"] * 1.1
    assert estimates(rate_ratios(cells)) == approx(fleet.truth(), rel=0.03)


def test_intervals_cover_the_truth():
    held = study_factors.coverage(replace(SMALL, unlike=0.35, repeats=0.2), range(20))
    assert min(held.values()) >= 0.85


def test_types_bought_in_one_year_each_get_no_ratio_and_neither_does_age():
    result = rate_ratios(replace(SMALL, build_years=1).simulate(0)[0])
    assert result.confounded == (Confounding("group", "age"),)
    assert {one.factor for one in result.ratios} == {"season"}


def test_one_batch_shows_its_age_only_once_the_seasons_repeat():
    for years, told in ((1, False), (3, True)):
        cells, failures = replace(SMALL, build_years=1, years=years).simulate(0)
        result = rate_ratios(cells[cells["group"] == "diesel"])
        assert (("age", "per year") in estimates(result)) == told
        assert result.confounded == (() if told else (Confounding("age", "calendar"),))
        assert ("cannot tell" not in trends(cells, failures).values()) == told


def test_groups_that_ran_in_different_seasons_get_no_ratio():
    cells, _ = SMALL.simulate(0)
    result = rate_ratios(cells[(cells["group"] == "diesel") == cells["month"].mod(12).isin([5, 6, 7])])
    assert result.confounded == (Confounding("group", "season"),)
    assert list(estimates(result)) == [("age", "per year")]


def test_the_south_has_its_winter_in_july():
    cells, _ = replace(SMALL, failures=500).simulate(0)
    north, south = (
        estimates(rate_ratios(cells, southern=side))["season", "winter"] for side in (False, True)
    )
    assert north == approx(1 / south) and north > 1.1


def test_small_groups_are_pooled_and_vehicles_of_unknown_age_left_out():
    cells, _ = SMALL.simulate(0)
    cells.loc[cells["vehicle"] == "0000", ["group", "failures"]] = "museum", 0
    cells.loc[cells["vehicle"] == "0001", ["age", "built"]] = np.nan
    result = rate_ratios(cells)
    assert result.pooled_groups == 1
    assert result == rate_ratios(cells[cells["vehicle"] != "0001"])
    assert all(0.2 < one.rate_ratio.lower <= one.rate_ratio.upper < 5 for one in result.ratios)
    assert rate_ratios(cells.assign(age=np.nan, built=np.nan)).adjusted_for == ("group", "season")


def test_only_the_component_that_wears_is_said_to():
    fleet = replace(SMALL, failures=60, per_year=1.2, only_engine_wears=True)
    assert trends(*fleet.simulate(0)) == {"engine": "wears out"} | dict.fromkeys(
        ["brakes", "doors"], "no sign of wear"
    )
    assert trends(*replace(fleet, per_year=0.8).simulate(0))["engine"] == "improves"


def test_the_list_finds_bad_vehicles_and_seldom_names_a_good_one():
    result = study_factors.listed(replace(SMALL, repeats=0.2), range(10))
    assert result["false"] <= 0.1 and result["found"] >= 0.8 and result["doors"] == 1


def test_the_list_allows_for_age_and_shrinks():
    cells, failures = replace(SMALL, failures=100, per_year=1.25, bad_vehicles=1).simulate(1)
    assert problem_vehicles(cells, failures).found > 5
    (bad,) = problem_vehicles(cells, failures, 1.25).vehicles
    assert bad.vehicle == "0000" and 2 < bad.shrunk_ratio < bad.failures / bad.expected


def test_a_log_with_no_failures_or_no_exposure_gives_nothing():
    cells, failures = SMALL.simulate(0)
    for empty in (cells.assign(failures=0), cells.assign(exposure=0.0), cells[:0]):
        assert rate_ratios(empty).ratios == wear_out(empty, failures[:0]) == ()
        assert problem_vehicles(empty, failures[:0]).found == 0


def cells_of(groups, failures, months=(6,)):
    """Vehicles of unknown age and equal exposure, with the same `failures` in each of the months."""
    fleet = pd.DataFrame({"vehicle": range(len(groups)), "group": list(groups), "failures": failures})
    cells = fleet.merge(pd.DataFrame({"month": months}), how="cross")
    return cells.assign(vehicle=cells["vehicle"].astype(str), exposure=100.0, age=np.nan, built=np.nan)


@pytest.mark.parametrize("unlike", [False, True])
def test_two_groups_get_the_ratio_and_the_error_of_the_closed_form(unlike):
    counts = (
        [[5, 30, 10, 50, 2, 23], [60, 10, 45, 5]] if unlike else [[20, 21, 19, 20, 20, 20], [30, 31, 29, 30]]
    )
    a, b = map(np.array, counts)
    ratio = rate_ratios(cells_of("aaaaaabbbb", [*a, *b])).ratios[1].rate_ratio
    if unlike:
        # Of the variance of a mean of n vehicles, their own spread shows (n - 1) / n.
        sandwich = sum(((x - x.mean()) ** 2).sum() / x.sum() ** 2 for x in (a, b))
        shown = np.repeat([5 / 6 / a.sum() / 6, 3 / 4 / b.sum() / 4], [6, 4])
        share = shown.sum() / (1 / a.sum() + 1 / b.sum())
        margin = np.sqrt(sandwich / share) * stats.t.ppf(0.975, share * shown.sum() ** 2 / (shown**2).sum())
    else:
        margin = 1.959964 * np.sqrt(1 / a.sum() + 1 / b.sum())
    assert np.log([ratio.lower, ratio.estimate, ratio.upper]) == approx(
        np.log(b.mean() / a.mean()) + margin * np.array([-1, 0, 1])
    )


@pytest.mark.parametrize(
    ("cells", "ratio"),
    [
        pytest.param(cells_of("aaaabbb", [10] * 4 + [20] * 3), 2, id="an exact fit"),
        pytest.param(
            cells_of("aaaabbbccc", [9, 11, 8, 12, 20, 25, 15, 0, 0, 0]), 2, id="a group never fails"
        ),
        pytest.param(cells_of("aaaabbb", [40, 0, 0, 0, 60, 0, 0], (0, 6)), 2, id="one of each group fails"),
        pytest.param(cells_of("aaaabbb", [9] * 7).assign(month=[6] * 4 + [0] * 3), None, id="singular"),
        pytest.param(cells_of("aaaabbb", [0] * 7), None, id="no failures"),
        pytest.param(cells_of("a", [50], range(24)), None, id="one vehicle"),
    ],
)
def test_degenerate_logs_give_their_ratio_or_none_and_no_warning(cells, ratio, recwarn):
    assert estimates(rate_ratios(cells)).get(("group", "b")) == approx(ratio)
    assert not recwarn.list


def test_a_regression_that_runs_away_gives_no_ratio_and_no_warning(recwarn):
    rng, without_ratios = np.random.default_rng(0), 0
    for _ in range(200):
        # Exposures that have nothing to do with the counts, and differ a trillionfold.
        cells = cells_of("aaabbb", rng.poisson(30, 6))
        built = rng.integers(0, 3, 6).astype(float)
        result = rate_ratios(cells.assign(exposure=rng.lognormal(0, 12, 6), built=built, age=10 - built))
        without_ratios += not result.ratios and not result.confounded
    assert without_ratios > 0
    assert not recwarn.list
