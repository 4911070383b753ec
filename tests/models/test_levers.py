from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from roadcall.models import Distribution, InputError, Scenario, State, Task, load_model, solve
from roadcall.models.chain import Chain, limit_figures
from roadcall.models.levers import apply_levers

from .model_cases import DOWN, UP, from_rows, two_states

STATES = {"road": State(cost_per_hour=-10.0), "depot": UP, "broken": DOWN}
MODEL = from_rows(
    STATES,
    ("road", "depot", 0.8, 10),
    ("road", "broken", 0.2, 5, Distribution("gamma", 2), 0.4),
    ("depot", "road", 1, 8),
    ("broken", "road", 1, 3),
)


def rates(chain):
    return chain.probabilities / chain.state_mean_hours[..., None]


def test_scale_rate_scales_one_intensity_of_a_markov_model():
    model = load_model("M1")
    changed = model.with_scenario(Scenario(scale_rate={"operating->roadside": 0.25}))
    expected = [t.rate_per_hour * (0.25 if t.target == "roadside" else 1) for t in model.transitions]
    assert [t.rate_per_hour for t in changed.transitions] == approx(expected, rel=1e-12)


def test_remove_secondary_thins_by_the_share_and_leaves_other_rates():
    changed = MODEL.with_scenario(Scenario(remove_secondary=0.5))
    expected = rates(MODEL.chain()) * [[1, 1, 0.8], [1, 1, 1], [1, 1, 1]]
    assert rates(changed.chain()) == approx(expected)
    assert changed.transitions[1].distribution == Distribution("gamma", 2)
    # Removing half and then the rest is removing all.
    every = Scenario(remove_secondary=1)
    assert rates(changed.with_scenario(every).chain()) == approx(rates(MODEL.with_scenario(every).chain()))


def test_a_stack_of_shares_thins_failure_transitions_only():
    shares = np.array([0, 0.3, 1])[:, None, None]
    stack = apply_levers(Scenario(remove_secondary=1), MODEL.chain(), STATES, shares)
    assert rates(stack)[:, 0] == approx(np.array([[0, 0.8, 0.2], [0, 0.8, 0.14], [0, 0.8, 0]]) / 9)


def test_means_and_probabilities():
    scenario = Scenario(
        probability={"road -> broken": 0.1, "broken -> depot": 0.5}, scale_mean={"depot": 0.5}
    )
    chain = MODEL.with_scenario(scenario).chain()
    assert chain.probabilities == approx(np.array([[0, 0.9, 0.1], [1, 0, 0], [0.5, 0.5, 0]]))
    assert chain.state_mean_hours == approx([9.5, 4, 3])
    assert two_states(down=0).with_scenario(Scenario(mean_hours={"down": 2})) == two_states(down=2)


def test_a_replicate_that_a_lever_does_not_fit_is_nan():
    fits, p = MODEL.chain(), np.array([[0, 0, 1], [0, 0, 0], [1, 0, 0]])
    stack = Chain(np.stack([fits.probabilities, p]), fits.mean_hours)
    changed = apply_levers(Scenario(probability={"road -> broken": 0.1}), stack, STATES)
    availability = limit_figures(changed, STATES, "road").availability
    assert availability == approx([16.7 / 17, np.nan], nan_ok=True)


def test_gains_by_hand():
    states = {
        "up": State(cost_per_hour=-10.0),
        "down": State(available=False, unwelcome=True, cost_per_hour=50.0),
    }
    scenarios = {"fast": Scenario(mean_hours={"down": 1}, annual_cost=1000)}
    model = two_states(
        9, 3, states=states, fleet_size=12, scenarios=scenarios, tasks={"all": Task(required=12)}
    )
    result = solve(model).to_dict()["scenarios"]["fast"]
    expected = {"availability_change": 0.15, "risk_change": -7.5, "cost_change": -9, "buses_saved": 2}
    expected |= {"profit_per_hour": 4, "yearly_gain": 9 * 12 * 8760, "net_yearly_gain": 9 * 12 * 8760 - 1000}
    assert {key: result[key]["estimate"] for key in expected} == approx(expected)
    assert result["tasks"]["all"]["probability"] == approx(0.9**12)


def test_scale_mean_on_shares_alone():
    changed = load_model("D").with_scenario(Scenario(scale_mean={"workshop": 0.5}))
    assert changed.shares["workshop"] == approx(0.07167 / (0.99999 - 0.07167))


@pytest.mark.parametrize(
    ("model", "levers", "message"),
    [
        (MODEL, {"scale_mean": {"brokn": 0.5}}, "scale_mean: unknown state 'brokn'. Did you mean 'broken'"),
        (MODEL, {"scale_rate": {"road": 0.5}}, "scale_rate: 'road' is no transition"),
        (MODEL, {"scale_rate": {"road->depot": 0.5, "road -> depot": 2}}, "scale_rate: .* twice"),
        (
            MODEL,
            {"probability": {"road -> depot": 0.7, "road -> broken": 0.7}},
            "probability: .*'road' sum to 1.4",
        ),
        (MODEL, {"probability": {"depot -> road": 0.5}}, "probability: 'depot' has no other exit"),
        (MODEL, {"since": "2026-04-01"}, "since: "),
        (two_states(), {"remove_secondary": 0.5}, "remove_secondary: no transition has"),
        (load_model("D"), {"mean_hours": {"workshop": 1}}, "mean_hours: cannot apply"),
        (load_model("D"), {"bays": 3}, "bays: cannot apply"),
    ],
)
def test_a_lever_s_fault_names_it(model, levers, message):
    with pytest.raises(InputError, match=message):
        model.with_scenario(Scenario(**levers))


def test_solve_warns_of_levers_that_miss_and_keeps_the_rest():
    scenarios = {
        "idle": Scenario(scale_rate={"depot -> broken": 0.5}),
        "misfit": Scenario(probability={"depot -> road": 0.5}),
        "dated": Scenario(since="2026-04-01"),
    }
    summary = solve(replace(MODEL, scenarios=scenarios)).to_dict()
    assert {name: s["availability_change"]["estimate"] for name, s in summary["scenarios"].items()} == {
        "idle": approx(0),
        "misfit": None,
    }
    for start in (
        "scenarios.idle: scale_rate: has no effect",
        "scenarios.misfit: probability",
        "scenarios.dated",
    ):
        assert any(warning.startswith(start) for warning in summary["warnings"])
