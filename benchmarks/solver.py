"""Time the solver and the simulator, and measure the solver's error: `python benchmarks/solver.py`."""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from roadcall.models import Distribution, SemiMarkovModel, load_model, simulate, solve, solve_transient
from roadcall.models.chain import Chain, limit_figures

# The exact solution is the test suite's, so that both measure against the same truth.
sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "models"))
from model_cases import DOWN, SHAPES, UP, exact_by_phases, from_rows, random_erlang

HOURS = (0.5, 2, 8, 24, 168, 720, 2000)
Result = TypeVar("Result")


def timed(job: Callable[[], Result]) -> tuple[Result, float]:
    """A job's result, and the processor seconds that it took."""
    start = time.process_time()
    return job(), time.process_time() - start


def fitted_like(size: int, exits: int) -> SemiMarkovModel:
    """Every family, with means from a second to 100,000 hours: a hub, and `exits` ways out of the others."""
    rng = np.random.default_rng(size)
    logged = Distribution("empirical", quantiles=tuple(np.sort(rng.lognormal(3, 1.2, 1000)) // 5))
    shapes, rows = [*SHAPES.values(), logged], []
    for i in range(size):
        others = [j for j in range(1, size) if j != i]
        targets = [0, *rng.choice(others, exits - 1, replace=False)] if i else others
        for j, p in zip(targets, rng.dirichlet(np.ones(len(targets))), strict=True):
            mean = np.exp(rng.uniform(np.log(1 / 3600), np.log(1e5)))
            rows.append((f"s{i}", f"s{j}", p, mean, shapes[rng.integers(len(shapes))]))
    return from_rows({f"s{i}": DOWN if i % 2 else UP for i in range(size)}, *rows, horizons_hours=HOURS)


def main() -> None:
    worst = slowest = 0.0
    for seed in range(40):
        model = replace(random_erlang(seed, 10), horizons_hours=HOURS)
        slowest = max(slowest, timed(partial(solve, model))[1])
        solved, (probabilities, reliability) = solve_transient(model, HOURS), exact_by_phases(model, HOURS)
        errors = np.column_stack([solved.probabilities - probabilities, solved.reliability - reliability])
        worst = np.maximum(worst, np.abs(errors).max())
    print(f"40 ten-state gamma models: largest error {worst:.1e}, slowest solve {slowest:.2f} s")

    for size, exits in (10, 3), (100, 1), (100, 5), (100, 50):
        model = fitted_like(size, exits)
        solution, seconds = timed(partial(solve, model))
        print(
            f"{size} states, {len(model.transitions)} transitions, every family: {seconds:.2f} s, "
            f"estimated error {solution.transient.error.max():.1e}, {len(solution.warnings)} warnings"
        )

    model = load_model("B")
    chain = model.chain()
    stack = Chain(np.tile(chain.probabilities, (1000, 1, 1)), chain.mean_hours)
    seconds = timed(partial(limit_figures, stack, model.states, model.initial))[1]
    print(f"long-run figures of 1,000 ten-state chains: {1000 * seconds:.0f} ms")
    log, seconds = timed(partial(simulate, load_model("C"), vehicles=5000, days=365, seed=1))
    print(f"simulation of {len(log.hours):,} rows: {seconds:.2f} s")


if __name__ == "__main__":
    main()
