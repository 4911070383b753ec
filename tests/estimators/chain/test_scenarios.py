import datetime as dt

import numpy as np
import pytest
from four_state_fleet import STATES, Fleet
from study_intervals import halves

from roadcall.estimators.chain import compare_periods, estimate_chain, tally
from roadcall.models import InputError, Scenario, Task
from roadcall.models.solver import solve

FAILING = ("service", "breakdown")
TASKS = {"peak": Task(required=47)}
SINCE = Scenario(since=dt.date(2026, 4, 1))


def width(e):
    return e["upper"] - e["lower"]


def sides(fleet, by="vehicle"):
    return [tally(side, by=by).totals for side in halves(fleet.simulate(0), 12 * fleet.days)]


@pytest.fixture(scope="module")
def estimate():
    return estimate_chain(tally(Fleet(unlike=0.6).simulate(0)).totals, STATES)


def test_keys_and_figures_are_those_of_the_solver(estimate):
    scenario = Scenario(remove_secondary=0.6, scale_mean={"repair": 0.64}, annual_cost=1e4)
    ours = estimate.scenario(scenario, tasks=TASKS, fleet_size=50, secondary={FAILING: (0.2, [0.1, 0.3])})
    model = estimate.model(
        secondary_shares={FAILING: 0.2}, fleet_size=50, tasks=TASKS, scenarios={"M2": scenario}
    )
    solved = solve(model).to_dict()["scenarios"]["M2"]
    assert ours["tasks"]["peak"]["probability"] == pytest.approx(solved.pop("tasks")["peak"]["probability"])
    for name, state in solved.pop("states").items():
        assert ours["states"][name]["share"]["estimate"] == pytest.approx(state["share"]["estimate"])
    for key, figure in solved.items():
        assert ours[key]["estimate"] == pytest.approx(figure["estimate"]), key
    assert ours["net_yearly_gain"]["lower"] == ours["yearly_gain"]["lower"] - 1e4
    assert ours["profit_per_hour"]["lower"] == -ours["cost_per_hour"]["upper"]


def test_a_change_is_paired(estimate):
    result = estimate.scenario(Scenario(scale_mean={"repair": 0.95}))
    assert width(result["availability_change"]) < 0.1 * width(result["availability"])
    assert result["exceeds_noise"] is True


def test_a_lever_that_changes_nothing_is_no_gain(estimate):
    result = estimate.scenario(Scenario(scale_mean={"repair": 1.0}, scale_rate={"depot -> repair": 0.5}))
    assert result["availability_change"] == {"estimate": 0, "lower": 0, "upper": 0}
    assert result["exceeds_noise"] is False
    assert "'depot -> repair'" in result["warnings"][0]


def test_doubt_about_the_secondary_share_widens_the_gain(estimate):
    sure, unsure, perhaps_none = (
        estimate.scenario(Scenario(remove_secondary=1.0), secondary={FAILING: (0.2, draws)})
        for draws in ([0.2], np.linspace(0.05, 0.35, 3000), np.linspace(-0.1, 0.5, 70).clip(0))
    )
    assert unsure["availability_change"]["estimate"] == sure["availability_change"]["estimate"]
    assert width(unsure["availability_change"]) > 2 * width(sure["availability_change"])
    assert (perhaps_none["availability_change"]["lower"], perhaps_none["exceeds_noise"]) == (0, False)


@pytest.mark.parametrize(
    ("scenario", "named"),
    [
        (Scenario(remove_secondary=0.5), "secondary share"),
        (Scenario(scale_rate={"repair -> depot": 0.0}), "never left"),
        (Scenario(probability={"depot -> service": 0.5}), "'depot' has no other exit"),
    ],
)
def test_a_lever_that_the_data_cannot_serve_gives_nulls_and_a_reason(estimate, scenario, named):
    result = estimate.scenario(scenario, tasks=TASKS, fleet_size=50)
    assert result["availability"]["estimate"] is result["yearly_gain"]["estimate"] is None
    assert result["exceeds_noise"] is None
    assert named in result["warnings"][0]


def test_a_lever_on_an_unknown_state_is_refused_by_name(estimate):
    with pytest.raises(InputError, match="unknown state 'repiar'"):
        estimate.scenario(Scenario(scale_mean={"repiar": 0.5}))


def test_since_finds_a_true_change_and_its_size(estimate):
    fleet = Fleet(vehicles=100, later_repair=0.5)
    result = compare_periods(*sides(fleet), STATES, SINCE, tasks=TASKS, fleet_size=50)
    change, truth = (
        result["availability_change"],
        fleet.truth(0.5)["availability"] - fleet.truth()["availability"],
    )
    assert 0 < change["lower"] < truth < change["upper"]
    assert result["exceeds_noise"] is True
    assert result["before"]["availability"]["upper"] < result["availability"]["lower"]
    assert set(result) == {*estimate.scenario(Scenario()), "before"}


def test_since_pairs_by_vehicle():
    before, after = sides(Fleet(unlike=1.0, days=240))
    paired, unpaired = (
        compare_periods(before, later, STATES, SINCE)["availability_change"]
        for later in (after, after.assign(unit=after["unit"] + 1000))
    )
    assert width(paired) < 0.6 * width(unpaired)


def test_blocks_of_time_show_the_noise_that_vehicles_share():
    fleet = Fleet(vehicles=100, weather=0.6)
    plain, wider = (
        compare_periods(*sides(fleet), STATES, SINCE, by_time=blocks)["availability_change"]
        for blocks in (None, sides(fleet, "time"))
    )
    assert wider["estimate"] == plain["estimate"]
    assert width(wider) > 1.5 * width(plain)


def test_since_with_no_data_on_one_side_names_the_day():
    before, after = sides(Fleet(vehicles=20, days=30))
    result = compare_periods(before, after.iloc[:0], STATES, SINCE)
    assert "no data from 2026-04-01 on" in result["warnings"][-1]
    assert result["availability_change"]["estimate"] is result["exceeds_noise"] is None


def test_since_with_no_failure_on_one_side_claims_no_certainty():
    before, _ = sides(Fleet(vehicles=20, days=30))
    _, after = sides(Fleet(vehicles=20, days=30, breakdown=1e-9))
    result = compare_periods(before, after, STATES, SINCE)
    assert result["availability_change"]["estimate"] > 0
    assert result["availability_change"]["lower"] is result["exceeds_noise"] is None
