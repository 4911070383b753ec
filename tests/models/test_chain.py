from dataclasses import fields

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import null_space

from roadcall.models import State
from roadcall.models.chain import Chain, limit_figures

from .model_cases import DOWN, UP, from_rows

STATES = {"a": UP, "b": UP, "c": State(available=False), "d": DOWN, "e": DOWN}


def figures(model):
    return limit_figures(model.chain(), model.states, model.initial)


def random_chains(count, density):
    rng = np.random.default_rng(3)
    p = rng.random((count, 5, 5)) * (rng.random((count, 5, 5)) < density) * ~np.eye(5, dtype=bool)
    return Chain(p / np.maximum(p.sum(axis=-1, keepdims=True), 1e-300), rng.lognormal(0, 2, p.shape))


def test_agrees_with_plain_linear_algebra_on_any_pattern_of_zeros():
    chains = random_chains(300, 0.4)
    solved = limit_figures(chains, STATES, "a")
    assert 50 < np.isfinite(solved.availability).sum() < 250
    for i, (p, theta) in enumerate(zip(chains.probabilities, chains.state_mean_hours, strict=True)):
        basis = null_space(p.T - np.eye(5), rcond=1e-12)
        if basis.shape[1] == 1 and p.any(axis=1)[p.any(axis=0)].all():
            assert solved.embedded[i] == approx(basis[:, 0] / basis.sum(), abs=1e-10)
        else:
            assert np.isnan(solved.shares[i]).all()
        if p[:3].any(axis=1).all() and np.linalg.matrix_rank(np.eye(3) - p[:3, :3], tol=1e-12) == 3:
            assert solved.mean_hours_to_failure[i] == approx(
                np.linalg.solve(np.eye(3) - p[:3, :3], theta[:3])[0]
            )


def test_a_stack_equals_its_chains_one_by_one():
    chains = random_chains(24, 0.5)
    stack = Chain(chains.probabilities.reshape(4, 6, 5, 5), chains.mean_hours.reshape(4, 6, 5, 5))
    together = limit_figures(stack, STATES, "a")
    for i in np.ndindex(4, 6):
        alone = limit_figures(Chain(stack.probabilities[i], stack.mean_hours[i]), STATES, "a")
        for field in fields(alone):
            np.testing.assert_allclose(
                getattr(together, field.name)[i], getattr(alone, field.name), rtol=1e-12
            )


@pytest.mark.parametrize("leak", [1e-8, 1e-17, 1e-100])
def test_a_chain_that_almost_falls_apart(leak):
    rows = [("a", "b", 1, 1), ("b", "a", 1 - leak, 1), ("b", "d", leak, 1)]
    rows += [("d", "e", 1 - 3 * leak, 1), ("d", "b", 3 * leak, 1), ("e", "d", 1, 1)]
    solved = figures(from_rows(STATES, *rows))
    weights = np.array([3 - 3 * leak, 3, 0, 1, 1 - 3 * leak])  # by detailed balance
    assert solved.shares == approx(weights / weights.sum(), rel=1e-14, abs=0)
    assert solved.mean_hours_to_failure == approx(2 / leak, rel=1e-14)


def test_an_episode_is_one_failure_however_often_it_returns_to_a_failure_state():
    # A cycle: 10 h up, then checks of 1 h. Half of them find a fault, which takes 4 h and a new check.
    solved = figures(
        from_rows(STATES, ("a", "c", 1, 10), ("c", "a", 0.5, 1), ("c", "d", 0.5, 1), ("d", "c", 1, 4))
    )
    assert solved.mean_hours_between_failures == approx((10 + 2 * 1 + 1 * 4) / 0.5)
    assert solved.mean_down_hours == approx(2 * (4 + 1))
    assert solved.mean_hours_to_failure == approx(2 * 11)
    assert solved.visits_per_hour == approx(np.array([1, 0, 2, 1, 0]) / 16)


def test_a_failure_state_that_is_available_adds_no_down_time():
    states = {"a": UP, "limping": State(failure=True), "d": DOWN}
    solved = figures(from_rows(states, ("a", "limping", 1, 10), ("limping", "d", 1, 3), ("d", "a", 1, 2)))
    assert (solved.mean_hours_between_failures, solved.mean_down_hours) == approx((15, 2))


def test_an_initial_state_absent_from_a_resample_leaves_the_shares():
    solved = figures(from_rows(STATES, ("b", "d", 1, 9), ("d", "b", 1, 1)))
    assert solved.availability == approx(0.9)
    assert np.isnan(solved.mean_hours_to_failure)
