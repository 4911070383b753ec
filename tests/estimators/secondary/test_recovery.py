"""A quick version of the study: the estimates against the truth of simulated fleets."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from roadcall.estimators.secondary import classify_failures
from roadcall.sample_data.depot import Depot, simulate

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "name", ["no faulty repairs", "10%, lognormal", "25%, Weibull 0.6", "40%, two peaks"]
)
@pytest.mark.usefixtures("point_estimates_only")
def test_share_is_recovered_and_beats_the_rule(study, name):
    run = study.score(study.CORE[name], seed=0)
    assert run["failures"] >= 5000
    assert run["model"] == pytest.approx(run["truth"], abs=0.035)
    assert run["brier_model"] < min(run["brier_rule"], run["brier_short_rule"])
    assert run["alarm"] == (run["truth"] > 0)
    count, predicted, observed = run["calibration"]
    assert np.abs(predicted - observed).sum() / count.sum() < 0.03


@pytest.mark.parametrize(
    "name",
    [
        "no component column, faulty",
        "300 components, faulty",
        "a tenth of buses fail 6× as often, sound",
        "delays of 3 to 100 h by component, faulty",
        "seasons, ±80%, faulty",
        "ageing, 4× over the log, sound",
        "wear-out, Weibull 2, sound",
    ],
)
@pytest.mark.usefixtures("point_estimates_only")
def test_other_patterns_do_not_pass_for_secondary_failures(study, name):
    run = study.score(study.HARD[name], seed=0)
    assert run["model"] == pytest.approx(run["truth"], abs=0.035)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("wear-out, Weibull 2, faulty", "wear out"),
        ("bad spells, sound", "in spells"),
        ("bad spells, faulty", "in spells"),
    ],
)
@pytest.mark.usefixtures("point_estimates_only")
def test_what_misleads_the_model_is_warned_of_and_widens_the_interval(study, name, words):
    failures, exposure = study.simulate(study.HARD[name], seed=0)
    result, truth = classify_failures(failures, exposure), failures.secondary.mean()
    assert words in " ".join(result.warnings)
    assert abs(result.overall.secondary_share.estimate - truth) > 0.05
    assert study.covers(result.overall.secondary_share, truth)
    assert study.covers(result.overall.hours_lost, failures.down_hours[failures.secondary].sum())
    draws = result.transition_shares["service", "breakdown"][1]
    assert draws.min() <= truth <= draws.max()


def test_figures_match_the_simulated_truth(study):
    failures, exposure = study.simulate(study.Fleet((0.4, 0.0), vehicles=400), seed=0)
    result = classify_failures(failures, exposure)
    secondary, primary, overall = failures[failures.secondary], failures[~failures.secondary], result.overall
    assert result.warnings == ()
    assert overall.secondary_per_primary.estimate == pytest.approx(len(secondary) / len(primary), rel=0.1)
    assert overall.typical_delay_hours.estimate == pytest.approx(secondary.gap.median(), rel=0.12)
    assert overall.secondary_repair_hours.estimate == pytest.approx(secondary.down_hours.mean(), rel=0.04)
    assert overall.primary_repair_hours.estimate == pytest.approx(primary.down_hours.mean(), rel=0.02)
    assert study.covers(overall.hours_lost, secondary.down_hours.sum())
    assert study.covers(overall.cost_lost, secondary.cost.sum())
    ranked = failures.groupby("component").down_hours.sum().sort_values(ascending=False)
    assert list(result.components) == list(ranked.index)
    for name, share in failures.groupby("component").secondary.mean().items():
        assert result.components[name].secondary_share.estimate == pytest.approx(share, abs=0.04)
        assert (result.components[name].excess_p_value < 0.001) == (share > 0)
    ratios = {span.to_hours: span.observed_rate / span.baseline_rate for span in result.after_repair}
    assert ratios[8] > 3
    assert [ratios[512], ratios[1024]] == pytest.approx([1, 1], abs=0.08)


@pytest.mark.usefixtures("point_estimates_only")
def test_expected_by_chance_is_what_the_rule_flags_without_faulty_repairs(study):
    fleet, expected, flagged = study.Fleet(0.27, vehicles=400), 0, 0
    # One pair of fleets differs by about 3% by chance, so several are pooled.
    for seed in range(4):
        expected += classify_failures(*study.simulate(fleet, seed)).overall.expected_by_chance
        flagged += study.simulate(replace(fleet, faulty=0.0), seed)[0].secondary_by_rule.sum()
    assert expected == pytest.approx(flagged, rel=0.05)


@pytest.mark.study
def test_intervals_and_draws_have_the_width_of_the_error(study):
    errors, widths, spreads = [], [], []
    for seed in range(12):
        failures, exposure = study.simulate(study.Fleet(0.27, vehicles=50, operating_hours=2500), seed)
        result = classify_failures(failures, exposure, seed=seed)
        share = result.overall.secondary_share
        errors.append(share.estimate - 0.255)
        widths.append((share.upper - share.lower) / (2 * 1.96))
        spreads.append(result.transition_shares["service", "breakdown"][1].std())
    assert 0.7 < np.mean(widths) / np.sqrt(np.mean(np.square(errors))) < 1.8
    assert np.mean(spreads) == pytest.approx(np.mean(widths), rel=0.15)


@pytest.mark.usefixtures("point_estimates_only")
def test_each_transition_gets_its_own_share(study):
    failures, exposure = study.simulate(study.Fleet((0.4, 0.0)), seed=0)
    failures["to_state"] = np.where(failures.component.str[-1].astype(int) % 2, "defect", "breakdown")
    failures.loc[::50, "from_state"] = None
    shares = classify_failures(failures, exposure, replicates=50).transition_shares
    truth = failures.groupby(["from_state", "to_state"]).secondary.mean().to_dict()
    assert {key: share for key, (share, _) in shares.items()} == pytest.approx(truth, abs=0.03)
    assert {len(draws) for _, draws in shares.values()} == {50}


@pytest.mark.usefixtures("point_estimates_only")
def test_whole_days_do_not_look_like_an_excess(study):
    failures, exposure = study.simulate(study.Fleet(named=False), seed=0)
    failures["operating_hours"] = failures.operating_hours // 24 * 24
    overall = classify_failures(failures, exposure).overall
    assert overall.secondary_share.estimate < 0.02
    assert overall.excess_p_value > 0.05


@pytest.mark.usefixtures("point_estimates_only")
def test_incidents_logged_twice_are_counted_and_warned_of(study):
    failures, exposure = study.simulate(study.Fleet(vehicles=60), seed=0)
    twice = pd.concat([failures, failures[::9]])
    result = classify_failures(twice, exposure)
    assert result.overall.secondary_share.estimate == pytest.approx(0.1, abs=0.02)
    assert "logged twice" in " ".join(result.warnings)


def test_the_simulated_depot_with_its_timetable():
    log = simulate(Depot(), days=181, seed=1).changes.rename(columns={"bus": "vehicle"})
    lengths = (log.groupby("vehicle").time.shift(-1) - log.time) / pd.Timedelta(hours=1)
    log["operating_hours"] = (lengths.fillna(0) * (log.state == "service")).groupby(log.vehicle).cumsum()
    failures = log[log.state == "breakdown"].astype({"secondary": bool})
    result = classify_failures(failures, log.groupby("vehicle", as_index=False).operating_hours.max())
    share = result.overall.secondary_share
    assert share.lower < failures.secondary.mean() < share.upper < share.lower + 0.1
    assert result.components["brakes"].secondary_share.lower == 0
    assert result.components["doors"].secondary_share.lower > 0.2
