import numpy as np
import pytest
from pytest import approx
from scipy import stats

from roadcall.models import Distribution, InputError, load_model, simulate, solve, solve_transient

from .model_cases import DOWN, FIXED, SHAPES, UP, exact_by_phases, from_rows, random_erlang, two_states

HOURS = [0.5, 2, 8, 24, 168, 720, 2000]


@pytest.mark.parametrize("seed", range(6))
def test_integer_shape_gamma_against_phases(seed):
    model = random_erlang(seed, size=10 if seed % 2 else 4)
    probabilities, reliability = exact_by_phases(model, HOURS)
    solved = solve_transient(model, HOURS)
    assert solved.probabilities == approx(probabilities, abs=1e-4)
    assert solved.reliability == approx(reliability, abs=1e-4)
    assert solved.error.max() <= 1e-4


def test_exponential_stays_that_differ_by_exit_are_not_taken_for_markov():
    model = load_model("C")
    assert solve_transient(model, HOURS).probabilities == approx(exact_by_phases(model, HOURS)[0], abs=1e-4)


def alternating_gamma(up_shape, down_shape, scale, hours):
    """Gamma stays of one scale add up to gammas: A(t) = Σ_n P(n cycles ≤ t < n cycles and an up)."""
    n = np.arange(5000)[:, None] * (up_shape + down_shape)
    begun = np.where(n == 0, 1, stats.gamma.cdf(hours, np.maximum(n, 1e-9), scale=scale))
    model = two_states(
        up_shape * scale,
        down_shape * scale,
        Distribution("gamma", up_shape),
        Distribution("gamma", down_shape),
    )
    return model, (begun - stats.gamma.cdf(hours, n + up_shape, scale=scale)).sum(axis=0)


@pytest.mark.parametrize(("up", "down", "scale"), [(0.3, 0.1, 100), (0.5, 1e-3, 50), (1600, 800, 0.01)])
def test_shapes_below_one_and_narrow_humps_against_a_series(up, down, scale):
    model, exact = alternating_gamma(up, down, scale, HOURS)
    assert solve_transient(model, HOURS).availability == approx(exact, abs=1e-4)


def test_a_rhythm_that_coarse_grids_smooth_away_is_not_mistaken_for_the_limit():
    model, exact = alternating_gamma(16_000, 8_000, 0.001, [8768.0])
    assert exact[0] > 0.95
    solved = solve_transient(model, [8768.0], effort=0.2)
    assert abs(solved.availability[0] - exact[0]) <= solved.error[0]


def test_a_jump_at_a_horizon_is_null_and_named():
    model = two_states(16, 8, FIXED, FIXED)
    solved = solve_transient(model, [10, 16, 20], effort=0.05)
    assert solved.availability == approx([1, np.nan, 0], abs=1e-4, nan_ok=True)


@pytest.mark.parametrize("name", SHAPES)
def test_agrees_with_the_simulator(name):
    shape, hours, vehicles = SHAPES[name], [0, 0.5, 7, 31, 90], 30_000
    rows = [("a", "b", 0.7, 9, shape), ("a", "c", 0.3, 25, shape), ("b", "a", 0.9, 4, shape)]
    model = from_rows({"a": UP, "b": UP, "c": DOWN}, *rows, ("b", "c", 0.1, 0), ("c", "a", 1, 0.8, shape))
    solved, log = solve_transient(model, hours), simulate(model, vehicles=vehicles, days=4, seed=5)
    first_row = np.searchsorted(log.vehicle, np.arange(vehicles))
    for i, t in enumerate(hours):
        state = log.state[first_row + np.bincount(log.vehicle[log.hours <= t]) - 1]
        failed = np.unique(log.vehicle[(log.hours <= t) & (log.state == 2)])
        seen = np.append(np.bincount(state, minlength=3), vehicles - len(failed)) / vehicles
        expected = np.append(solved.probabilities[i], solved.reliability[i])
        assert (np.abs(seen - expected) <= 4 * np.sqrt(expected * (1 - expected) / vehicles) + 1e-4).all()


@pytest.mark.parametrize(("up", "down"), [(40, 2), (1e5, 1 / 3600)])
def test_two_state_markov_closed_form(up, down):
    hours = np.array([1e9, 0, 1e-4, 3, 2000])
    solved = solve_transient(two_states(up, down), hours)
    unavailable = down / (up + down) * -np.expm1(-(1 / up + 1 / down) * hours)
    assert solved.probabilities[:, 1] == approx(unavailable, rel=1e-9, abs=0)
    assert solved.reliability == approx(np.exp(-hours / up), abs=1e-9)


def test_a_failure_of_no_length_still_ends_reliability():
    solved = solve_transient(two_states(40, 0), [10, 100])
    assert solved.availability == approx([1, 1])
    assert solved.reliability == approx(np.exp([-0.25, -2.5]), abs=1e-4)


def test_an_absorbing_state_fills_up():
    model = from_rows({"up": UP, "dead": DOWN}, ("up", "dead", 1, 5, Distribution("gamma", 2.5)))
    assert solve_transient(model, HOURS).availability == approx(stats.gamma.sf(HOURS, 2.5, scale=2), abs=1e-4)


def test_converges_on_the_limit():
    model = two_states(40, 2, SHAPES["empirical"], SHAPES["mixture"])
    assert solve_transient(model, [1e5]).availability == approx([40 / 42], abs=1e-6)


def test_the_curve_is_the_same_solution():
    model = load_model("C")
    curve = solve(model).curve
    assert curve.reliability[::20] == approx(exact_by_phases(model, curve.hours[::20])[1], abs=2e-3)


def test_bad_requests():
    with pytest.raises(InputError, match="hours"):
        solve_transient(two_states(), [-1])
    with pytest.raises(InputError, match="only state shares"):
        solve_transient(load_model("D"), [1])
