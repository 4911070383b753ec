import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from roadcall.models import Scenario, State, Task, load_model, solve, transient
from roadcall.models.longrun import long_run

from .model_cases import DOWN, FIXED, SHAPES, UP, from_rows, two_states

STATES = {"a": UP, "b": DOWN, "c": UP, "d": DOWN}
LOOP = [("a", "b", 1, 9), ("b", "a", 1, 1)]


def summary_of(model):
    summary = solve(model).to_dict()
    assert json.loads(json.dumps(summary, allow_nan=False)) == summary
    return summary


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([("a", "b", 1, 9), ("b", "a", 0.5, 1), ("b", "d", 0.5, 1)], "never leaves 'd' (absorbing)"),
        ([*LOOP, ("c", "d", 1, 1), ("d", "c", 1, 1)], "('a', 'b'; 'c', 'd')"),
        ([("a", "b", 1, 0), ("b", "a", 1, 0)], "All stays in 'a', 'b' last 0 hours"),
        ([], "No transition leaves 'a'"),
    ],
)
def test_no_long_run_gives_nulls_and_names_the_states(rows, warning):
    extras = {"tasks": {"t": Task(required=1)}, "scenarios": {"s": Scenario(scale_mean={"b": 0.5})}}
    summary = summary_of(from_rows(STATES, *rows, fleet_size=2, horizons_hours=[1], **extras))
    assert warning in summary["warnings"][0]
    assert summary["availability"] == {"estimate": None, "lower": None, "upper": None}
    assert summary["tasks"]["t"]["met"] is None
    assert summary["scenarios"]["s"]["buses_saved"]["estimate"] is None


def test_an_unseen_state_has_no_share_and_no_costs_give_no_risk():
    summary = summary_of(from_rows(STATES, *LOOP))
    assert summary["warnings"] == []
    assert [state["share"]["estimate"] for state in summary["states"].values()] == approx([0.9, 0.1, 0, 0])
    assert summary["states"]["a"]["visits_per_1000_hours"] == approx(100)
    assert summary["states"]["c"]["mean_hours"]["estimate"] is None
    assert summary["risk_per_hour"]["estimate"] is summary["cost_per_hour"]["estimate"] is None


def test_an_unwelcome_state_without_a_cost_is_named():
    states = {"up": State(unwelcome=True, cost_per_hour=1.0), "down": State(unwelcome=True)}
    assert "leave out 'down'" in summary_of(two_states(states=states))["warnings"][0]


def test_what_cannot_be_resolved_in_time_is_null_and_named(monkeypatch):
    monkeypatch.setattr(transient, "_WORK", 1e8)
    summary = summary_of(two_states(16, 8, FIXED, FIXED, horizons_hours=[4, 16]))
    assert [row["availability"] for row in summary["transient"]] == [approx(1, abs=1e-4), None]
    assert summary["warnings"][0].startswith("Results at 16 hours could not be resolved")


def test_sensitivity_is_each_lever_s_own_effect_ranked():
    model = load_model("B")
    solution = solve(model)
    effects = solution.sensitivity
    assert {e.name for e in effects} == {*model.states, "service -> damage", "service -> collision"}
    assert (np.diff([abs(e.availability_change) for e in effects]) <= 0).all()
    for effect in effects:
        after = long_run(model.with_scenario(Scenario(**{effect.lever: {effect.name: 0.9}})))
        assert effect.availability_change == approx(after.availability - solution.limits.availability)
        assert effect.risk_change == approx(after.risk_per_hour - solution.limits.risk_per_hour)


@pytest.mark.parametrize("seed", range(12))
def test_any_model_gives_plain_figures_or_says_why_not(seed, monkeypatch):
    monkeypatch.setattr(transient, "_WORK", 1e8)
    rng, shapes, rows = np.random.default_rng(seed), list(SHAPES.values()), []
    for source in STATES:
        targets = rng.choice(list(STATES), rng.choice(4, p=[0.1, 0.3, 0.3, 0.3]), replace=False).tolist()
        for target in targets:
            mean = rng.choice([0, 1 / 3600, 1, 30, 1e5])
            rows.append((source, target, 1 / len(targets), mean, shapes[rng.integers(len(shapes))]))
    summary = summary_of(replace(from_rows(STATES, *rows), horizons_hours=[0, 1, 2000]))
    for row in summary["transient"]:
        assert (
            summary["warnings"] if row["availability"] is None else sum(row["states"].values()) == approx(1)
        )
    assert summary["availability"]["estimate"] is not None or summary["warnings"]
