from dataclasses import replace

import numpy as np
import pandas as pd
import study_factors
from ageing_fleet import AgeingFleet
from pytest import approx

from roadcall.estimators.factors import Confounding, problem_vehicles, rate_ratios, wear_out
from roadcall.estimators.factors.design import design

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


def test_the_regression_and_its_clustered_errors_match_statsmodels(monkeypatch):
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    # Without the correction for few vehicles, which statsmodels lacks.
    monkeypatch.setattr("roadcall.estimators.factors.ratios._few_vehicles", lambda *_: (1.0, np.inf))
    cells, _ = replace(SMALL, unlike=0.35, repeats=0.2).simulate(0)
    plan = design(cells, southern=False)
    model = GLM(plan.rows["failures"].to_numpy(), plan.matrix(), Poisson(), exposure=plan.rows["exposure"])
    by_vehicle = {"groups": pd.factorize(plan.rows["vehicle"])[0], "use_correction": False}
    fits = model.fit(), model.fit(cov_type="cluster", cov_kwds=by_vehicle)
    upper = np.maximum(*(fit.conf_int()[:, 1] for fit in fits))
    ours = {(one.factor, one.level): one.rate_ratio for one in rate_ratios(cells).ratios}
    assert len(plan.terms) >= 5
    for column, term in enumerate(plan.terms, 1):
        ratio = ours[term.factor, term.level]
        assert np.log([ratio.estimate, ratio.upper]) == approx([fits[0].params[column], upper[column]])
