import pickle
import subprocess
import sys
from dataclasses import FrozenInstanceError

import pytest
from pytest import approx

import roadcall.models
from roadcall.models import (
    InputError,
    MarkovModel,
    Scenario,
    State,
    Task,
    load_model,
    published_models,
    solve,
)

from .model_cases import SHAPES, UP, from_rows, two_states

TEXT = """
initial = "up"
fleet_size = 10
states.up = {}
states.down = { available = false, failure = true, mean_hours = 2.0 }
tasks.peak = { required = 8 }
scenarios.fast = { scale_mean = { down = 0.5 } }

[[transitions]]
from = "up"
to = "down"
probability = 1.0
mean_hours = 40.0

[[transitions]]
from = "down"
to = "up"
probability = 1
"""


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "depot.toml").write_text(text, encoding="utf-8")
        return load_model(tmp_path / "depot.toml")

    return load


@pytest.mark.parametrize("name", published_models())
def test_published_models_round_trip(name, load):
    model = load_model(name)
    assert load(model.to_toml()) == model == pickle.loads(pickle.dumps(model))


def test_everything_round_trips_exactly(load):
    states = {"dépôt 1": State(label='"A"', next=("s0",), max_hours=9.0), "unseen": UP}
    rows = []
    for i, shape in enumerate(SHAPES.values()):
        states[f"s{i}"] = State(available=False, failure=True, cost_per_hour=0.0)
        rows += [("dépôt 1", f"s{i}", 0.1249, (i + 1) / 7, shape, i / 9), (f"s{i}", "dépôt 1", 1, 0)]
    scenarios = {"a": Scenario(remove_secondary=1 / 3), "b": Scenario(since="2026-04-01"), "same": Scenario()}
    tasks = {"peak": Task(required=3, at="07:30")}
    model = from_rows(states, *rows, fleet_size=4, tasks=tasks, scenarios=scenarios, currency="zł")
    assert load(model.to_toml()) == model


def test_a_rounded_row_is_rescaled(load):
    model = load(TEXT.replace("probability = 1.0", "probability = 0.999"))
    assert model.name == "depot"
    assert solve(model).limits.availability == approx(40 / 42, rel=1e-14)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("probability = 1.0", "probability = 0.9", "probabilities from 'up' sum to 0.9"),
        ("mean_hours = 40.0", "mean_hours = -4", "'up -> down': mean_hours should be from 0 .* not -4"),
        ("mean_hours = 2.0", "mean_hours = -2", "states.down.mean_hours: .* not -2"),
        ("mean_hours = 40.0", "", "'up -> down': has no `mean_hours`"),
        ("mean_hours = 40.0", "mean_hours = nan", "mean_hours: should be a finite"),
        ("mean_hours = 40.0", "mean_hour = 4", "unknown key. Did you mean 'mean_hours'"),
        ("mean_hours = 40.0", "mean_hours = 4\nshape = 2", "'up -> down': the exponential family takes no"),
        ('to = "down"', 'to = "dwn"', "unknown state 'dwn'. Did you mean 'down'"),
        ('initial = "up"', 'initial = "upp"', "initial: unknown state 'upp'"),
        ("required = 8", "required = 11", "tasks.peak: requires 11 vehicles of a fleet of 10"),
        ("fleet_size = 10", "", "tasks.peak: .* Add `fleet_size`"),
        ("fleet_size = 10", "format_version = 2", "format_version 2.* Upgrade"),
        ("probability = 1.0", "rate_per_hour = 1.0", "`rate_per_hour` stands alone"),
        ("states.up = {}", "states.up = { share = 1.0 }", "has a `share`, but there are transitions"),
        ("down = 0.5", "dawn = 0.5", "scenarios.fast.scale_mean: unknown state 'dawn'"),
        ("down = 0.5", "down = -1", "scenarios.fast.scale_mean.down: should be greater than 0"),
        (
            "scale_mean = { down = 0.5 }",
            "remove_secondary = 2",
            "scenarios.fast.remove_secondary: should be less",
        ),
    ],
)
def test_a_fault_names_its_file_and_place(old, new, message, load):
    with pytest.raises(InputError, match=rf"(?s)depot\.toml.*{message}"):
        load(TEXT.replace(old, new))


def test_an_unknown_name_lists_the_published_models():
    with pytest.raises(InputError, match="Choose from: B, C, D, E, M1, M2"):
        load_model("nothing")


def test_models_are_immutable():
    model = two_states()
    with pytest.raises(FrozenInstanceError):
        model.initial = "down"
    with pytest.raises(TypeError):
        model.states["new"] = UP


def test_a_markov_approximation_keeps_the_long_run():
    model = load_model("C")
    assert solve(MarkovModel.from_semi_markov(model)).limits.shares == approx(solve(model).limits.shares)


def test_every_public_name_loads():
    assert [
        getattr(roadcall.models, name).__name__ for name in roadcall.models.__all__
    ] == roadcall.models.__all__


def test_imports_stay_light():
    code = """import sys, roadcall.models.errors, roadcall.models.definitions
assert "numpy" not in sys.modules
from roadcall.models import *
assert not {"scipy.stats", "pandas"} & set(sys.modules)"""
    subprocess.run([sys.executable, "-c", code], check=True)
