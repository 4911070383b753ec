import numpy as np
import pytest
from pytest import approx

from roadcall.models import InputError, State, load_model, simulate, solve, yearly_cost

from .model_cases import DOWN, UP, from_rows, two_states


@pytest.mark.parametrize("vehicles", [2, 200])
def test_a_log_recovers_its_model(vehicles):
    model = load_model("C")
    log, chain = simulate(model, vehicles=vehicles, days=80_000 / vehicles, seed=2), model.chain()
    same = np.diff(log.vehicle) == 0
    pairs, hours = (9 * log.state[:-1] + log.state[1:])[same], np.diff(log.hours)[same]
    assert (np.diff(log.vehicle) >= 0).all() and (hours >= 0).all() and log.hours.max() < log.end_hours
    counts, used = np.bincount(pairs, minlength=81).reshape(9, 9), chain.probabilities > 0
    assert not counts[~used].any()
    exits = counts.sum(axis=1, keepdims=True)
    assert (np.abs(counts / exits - chain.probabilities) < 2 / np.sqrt(exits)).all()
    means = np.bincount(pairs, hours, 81).reshape(9, 9)[used] / counts[used]
    assert (np.abs(means / chain.mean_hours[used] - 1) < 4 / np.sqrt(counts[used])).all()


def test_failures_per_hour_follow_the_episode_rule():
    model = load_model("E")
    log, states = simulate(model, vehicles=1, days=60_000, seed=3), list(model.states.values())
    episodes, down_hours, within = 0, 0.0, False
    for i, hours in zip(log.state.tolist(), np.diff(log.hours).tolist(), strict=False):
        episodes += states[i].failure and not within
        within = states[i].failure or (within and not states[i].available)
        down_hours += hours * within
    limits = solve(model).limits
    assert log.end_hours / episodes == approx(limits.mean_hours_between_failures, rel=0.04)
    assert down_hours / episodes == approx(limits.mean_down_hours, rel=0.04)


def test_the_seed_decides():
    a, b, c = (simulate(two_states(), vehicles=3, days=30, seed=seed).hours.tolist() for seed in (1, 1, 2))
    assert a == b != c


def test_an_absorbing_state_ends_a_vehicle_s_log():
    log = simulate(from_rows({"up": UP, "dead": DOWN}, ("up", "dead", 1, 1)), vehicles=3, days=99)
    assert (log.vehicle.tolist(), log.state.tolist()) == ([0, 0, 1, 1, 2, 2], [0, 1] * 3)


@pytest.mark.parametrize(
    ("model", "arguments", "message"),
    [
        (two_states(), {"vehicles": 0}, "vehicles"),
        (two_states(), {"days": float("nan")}, "days"),
        (two_states(), {"seed": -1}, "seed"),
        (two_states(), {"vehicles": 10**6, "days": 10**6}, "fewer vehicles or days"),
        (two_states(0, 0), {}, "time never passes in 'up', 'down'"),
        (load_model("D"), {}, "only state shares"),
    ],
)
def test_refusals(model, arguments, message):
    with pytest.raises(InputError, match=message):
        simulate(model, **{"vehicles": 1, "days": 1} | arguments)


@pytest.mark.parametrize("vehicles", [50, 2000])
def test_yearly_cost_against_the_central_limit(vehicles):
    model = two_states(40, 2, states={"up": UP, "down": State(available=False, cost_per_hour=100.0)})
    spread = yearly_cost(model, vehicles=vehicles, seed=1)
    # The down time of an alternating renewal process with exponential stays has this variance per hour.
    deviation = 100 * np.sqrt(vehicles * 8760 * 2 * 40**2 * 2**2 / 42**3)
    assert spread.mean == approx(vehicles * 8760 * 100 * 2 / 42)
    assert (spread.mean - spread.p05, spread.p95 - spread.mean) == approx((1.645 * deviation,) * 2, rel=0.04)
    assert yearly_cost(two_states()) is None
