import json
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from four_state_fleet import STATES, Fleet
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from roadcall.estimators.chain import compare_periods, estimate_chain, tally
from roadcall.models import Distribution, InputError, Scenario, State, Task
from roadcall.models.chain import limit_figures
from roadcall.models.estimate import Estimate

UP_DOWN = {
    "up": State(cost_per_hour=-10.0),
    "down": State(available=False, failure=True, unwelcome=True, cost_per_hour=50.0),
    "idle": State(),
    "retired": State(available=False),
}
HEADLINES = ["availability", "risk_per_hour", "cost_per_hour", "mean_hours_to_failure", "mean_down_hours"]


def totals(*rows):
    """From (unit, state, next_state, count, hours), with the stays of a row equally long."""
    frame = pd.DataFrame(rows, columns=["unit", "state", "next_state", "count", "hours"])
    return frame.assign(hours_squared=frame["hours"] ** 2 / frame["count"])


def cycling(first="up", second="down", units=range(12)):
    """Unit u makes 10 + u cycles, with 900 hours in the first state and 100 in the second."""
    return [r for u in units for r in ((u, first, second, 10 + u, 900.0), (u, second, first, 10 + u, 100.0))]


def intervals_in(value):
    if isinstance(value, dict) and "estimate" in value:
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from intervals_in(item)


def assert_solves_alike(estimate):
    model = estimate.model()
    solved = limit_figures(model.chain(), model.states, model.initial)
    for name in HEADLINES:
        ours = getattr(estimate, name).estimate
        assert float(getattr(solved, name)) == pytest.approx(
            np.nan if ours is None else ours, 1e-12, nan_ok=True
        )


@pytest.fixture(scope="module")
def fleet_totals():
    return tally(Fleet(vehicles=20, days=60).simulate(0)).totals


def test_means_count_censored_hours_and_transitions_keep_their_proportion():
    rows = [(1, "up", "down", 1, 10), (1, "up", "idle", 3, 90), (2, "up", None, 1, 100)]
    estimate = estimate_chain(totals(*rows, (1, "down", "up", 1, 4), (1, "idle", "up", 3, 6)), UP_DOWN)
    assert estimate.states["up"].mean_hours.estimate == 50
    assert [t.mean_hours.estimate for t in estimate.transitions] == pytest.approx([20, 60, 4, 2])
    assert [t.probability.estimate for t in estimate.transitions] == [0.25, 0.75, 1, 1]
    assert estimate.availability.estimate == pytest.approx(206 / 210)
    assert estimate.mean_hours_to_failure.estimate == pytest.approx(206)
    assert estimate.risk_per_hour.estimate == pytest.approx(50 * 4 / 210)


def test_a_large_fleet_recovers_the_closed_form():
    fleet = Fleet(vehicles=400)
    estimate, truth = estimate_chain(tally(fleet.simulate(1)).totals, STATES), fleet.truth()
    assert estimate.availability.estimate == pytest.approx(truth["availability"], abs=0.0015)
    assert estimate.mean_hours_to_failure.estimate == pytest.approx(truth["time to failure"], rel=0.04)
    assert estimate.initial == "service"
    assert estimate.warnings == ()


def test_the_model_solves_to_the_same_figures_and_takes_shapes(fleet_totals):
    estimate, edge = estimate_chain(fleet_totals, STATES), ("service", "breakdown")
    assert_solves_alike(estimate)
    model = estimate.model("M1", {edge: Distribution("gamma", 2.0)}, {edge: 0.25}, fleet_size=20)
    (failing,) = (t for t in model.transitions if (t.source, t.target) == edge)
    assert (failing.distribution.shape, failing.secondary_share, model.fleet_size) == (2, 0.25, 20)


def test_row_order_and_pickling_change_nothing_but_the_seed_does(fleet_totals):
    estimate = estimate_chain(fleet_totals, STATES)
    assert estimate_chain(fleet_totals.sample(frac=1, random_state=0), STATES).to_dict() == estimate.to_dict()
    lever = Scenario(scale_mean={"repair": 0.5})
    assert pickle.loads(pickle.dumps(estimate)).scenario(lever) == estimate.scenario(lever)
    assert estimate_chain(fleet_totals, STATES, seed=1).availability != estimate.availability


def test_with_many_units_a_mean_gets_students_interval():
    down = np.random.default_rng(0).normal(10, 2, 400)
    rows = [
        r for u, hours in enumerate(down) for r in ((u, "up", "down", 1, 90), (u, "down", "up", 1, hours))
    ]
    mean = estimate_chain(totals(*rows), UP_DOWN, replicates=10_000).states["down"].mean_hours
    assert (mean.lower, mean.upper) == pytest.approx(
        stats.ttest_1samp(down, 0).confidence_interval(), abs=0.015
    )


def test_a_transition_seen_once_is_no_surer_than_the_exact_intervals():
    rows = [*cycling("up", "idle", range(40)), (0, "up", "down", 1, 50.0), (0, "down", "up", 1, 2.0)]
    estimate = estimate_chain(totals(*rows), UP_DOWN, replicates=4000)
    failing, _, back, _ = estimate.transitions
    exact = stats.binomtest(1, estimate.states["up"].visits).proportion_ci()
    assert exact.high <= failing.probability.upper * (1 + 1e-9) < 1.3 * exact.high
    assert back.probability == Estimate(1, pytest.approx(0.025), 1)
    shortest, longest = 2 * 2.0 / stats.chi2.ppf([0.975, 0.025], 2)
    assert shortest / 2 < back.mean_hours.lower < shortest
    assert longest < back.mean_hours.upper
    assert failing.mean_hours.lower < 25 and failing.mean_hours.upper > 100
    assert any("fewer than 10" in w and "'down'" in w for w in estimate.warnings)


def test_one_vehicle_gets_an_interval_and_a_warning():
    estimate = estimate_chain(totals(*cycling(units=[0])), UP_DOWN)
    assert estimate.availability.lower < 0.89 and estimate.availability.upper > 0.91
    assert "about 1 of the vehicles" in estimate.warnings[0]


def test_a_rare_state_never_left_is_named_and_left_out():
    estimate = estimate_chain(
        totals(*cycling(), (0, "up", "retired", 1, 0), (0, "retired", None, 1, 200)), UP_DOWN
    )
    assert estimate.availability.estimate == pytest.approx(0.9)
    assert estimate.observed_availability == pytest.approx(10_800 / 12_200)
    assert estimate.states["retired"].share == estimate.states["retired"].mean_hours == Estimate()
    assert "'retired'" in estimate.warnings[0]
    assert_solves_alike(estimate)


@pytest.mark.parametrize(
    ("rows", "named"),
    [
        ([*cycling(), (0, "up", "retired", 1, 5), (0, "retired", None, 1, 5000)], "'retired'"),
        ([*cycling(), *cycling("idle", "retired", range(20, 25))], "'idle', 'retired'"),
        ([*cycling("up", "idle"), (0, "up", "down", 1, 5), (0, "down", None, 1, 1)], "'down'"),
        ([(0, "idle", "down", 1, 9e4), *cycling("down", "retired")], "'idle'"),
        ([(0, "up", "down", 1, 5), (0, "down", None, 1, 1)], "'up', 'down'"),
        ([(0, "up", "down", 1, 0), (0, "down", "up", 1, 0)], "No hours"),
        ([], "No hours"),
    ],
    ids=[
        "absorbing",
        "two parts",
        "the only failure open",
        "mostly transient",
        "no cycle",
        "no time",
        "empty",
    ],
)
def test_no_long_run_gives_nulls_and_names(rows, named):
    estimate = estimate_chain(totals(*rows), UP_DOWN)
    assert estimate.availability == estimate.risk_per_hour == estimate.states["up"].share == Estimate()
    assert estimate.model() is None
    assert named in estimate.warnings[0]
    assert estimate.task(Task(required=5), 10)["probability"] is None


def test_a_state_seen_only_at_the_start_has_no_share_but_can_be_initial():
    estimate = estimate_chain(totals(*cycling(), (0, "idle", "up", 1, 30)), UP_DOWN, initial="idle")
    assert estimate.states["idle"].share == Estimate(0)
    assert estimate.mean_hours_to_failure.estimate == pytest.approx(30 + 10_800 / 186)
    assert "'idle'" in estimate.warnings[0]
    assert_solves_alike(estimate)


@pytest.mark.parametrize("rows", [cycling("up", "idle"), [(u, "up", None, 1, 100) for u in range(20)]])
def test_no_failure_gives_availability_one_without_bounds(rows):
    estimate = estimate_chain(totals(*rows), UP_DOWN)
    assert estimate.availability == Estimate(1)
    assert estimate.mean_hours_to_failure == Estimate()
    assert any("availability is 1" in w for w in estimate.warnings)


def test_a_gap_between_model_and_observed_shares_is_told():
    rows = [r for u in range(12) for r in ((u, "up", "down", 4, 900), (u, "down", "up", 2, 100))]
    (warning,) = estimate_chain(totals(*rows), UP_DOWN).warnings
    assert "'down' 18.18% against 10.00%" in warning


def test_task_bounds_are_binomial_at_the_bounds_of_availability(fleet_totals):
    estimate = estimate_chain(fleet_totals, STATES)
    task, low = estimate.task(Task(required=190, target=0.95), 200), estimate.availability.lower
    assert task["probability_interval"]["lower"] == pytest.approx(stats.binom.sf(189, 200, low))
    most = task["required_fleet_size_interval"]["upper"]
    assert stats.binom.sf(189, most - 1, low) < 0.95 <= stats.binom.sf(189, most, low)
    assert task["required_fleet_size_interval"]["lower"] <= task["required_fleet_size"] <= most


def test_without_replicates_there_are_no_bounds(fleet_totals):
    bare = estimate_chain(fleet_totals, STATES, replicates=0)
    assert bare.availability.estimate == pytest.approx(
        estimate_chain(fleet_totals, STATES).availability.estimate
    )
    assert {(e["lower"], e["upper"]) for e in intervals_in(bare.to_dict())} == {(None, None)}


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (totals((0, "up", "dwon", 1, 1)), {}, "unknown state 'dwon'. Did you mean 'down'"),
        (totals((0, "up", "down", 1, -1)), {}, "'hours' has negative"),
        (totals(*cycling()).drop(columns="unit"), {}, "no column 'unit'"),
        (totals(*cycling()), {"initial": "upp"}, "initial: unknown state"),
        (totals(*cycling()), {"replicates": 5}, "replicates"),
    ],
)
def test_bad_input_is_named(frame, options, message):
    with pytest.raises(InputError, match=message):
        estimate_chain(frame, UP_DOWN, **options)


ROWS = st.lists(
    st.tuples(
        st.integers(0, 3),
        st.sampled_from(list(UP_DOWN)),
        st.sampled_from([*UP_DOWN, None]),
        st.integers(1, 50),
        st.sampled_from([0.0, 1e-6, 1.0, 37.5, 1e6]),
    ),
    max_size=14,
)


@pytest.mark.filterwarnings("error")
@settings(max_examples=60)
@given(ROWS)
def test_any_totals_give_plain_ordered_figures(rows):
    estimate = estimate_chain(totals(*rows), UP_DOWN, replicates=50)
    figures = estimate.to_dict()
    results = [figures, estimate.scenario(Scenario(scale_rate={"up -> down": 0.5}), fleet_size=9)]
    if len(rows) % 4 == 0:
        results.append(compare_periods(totals(*rows[::2]), totals(*rows), UP_DOWN, Scenario(), fleet_size=9))
    assert json.loads(json.dumps(results, allow_nan=False)) == results
    for e in intervals_in(results):
        assert e["lower"] is e["upper"] is None or e["lower"] <= e["estimate"] <= e["upper"]
    shares = [state["share"] for state in figures["states"].values()]
    for e in [figures["availability"], *shares, *(t["probability"] for t in figures["transitions"])]:
        assert all(x is None or 0 <= x <= 1 for x in e.values())
    if estimate.model() is None:
        assert estimate.warnings
    else:
        assert_solves_alike(estimate)


def test_the_slow_libraries_are_not_imported():
    code = "import sys, roadcall.estimators.chain; print({'statsmodels', 'scipy.stats'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize("other_cost", [0.0, 0.5, 4.0])
def test_risk_is_a_part_of_cost_in_its_bounds_too(other_cost):
    states = UP_DOWN | {"up": State(cost_per_hour=other_cost)}
    for seed in range(20):
        rng = np.random.default_rng(seed)
        stays = (("up", "down", 500), ("down", "up", 10))
        rows = [(unit, a, b, 1, rng.exponential(mean)) for unit in range(4) for a, b, mean in stays]
        chain = estimate_chain(totals(*rows), states, replicates=200)
        risk, cost = chain.risk_per_hour, chain.cost_per_hour
        assert risk.lower <= cost.lower and risk.upper <= cost.upper
