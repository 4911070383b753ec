"""Many small bounded maximisations at once, one per row, by quasi-Newton steps.

SciPy takes one problem at a time, and each bootstrap has 201. Its L-BFGS-B needs 6.2 s for the sample's fits,
against 0.3 s here, which would double the time of the run.
"""

from collections.abc import Callable

import numpy as np

from ...models.arrays import Floats

# (parameters, which rows they belong to, whether curvature is wanted) -> value, gradient, curvature
Objective = Callable[[Floats, np.ndarray, bool], tuple[Floats, Floats, Floats | None]]

LONGEST_STEP = 1.0


def ascend(
    objective: Objective, start: Floats, lower: Floats, upper: Floats, *, tolerance: float, steps: int
) -> tuple[Floats, Floats, np.ndarray]:
    """The best parameters of each row, their values, and whether the row converged.

    The first curvature is the objective's; BFGS updates then correct it, which matters where the family
    fits badly. A step that loses is retried shorter. A row stops once its predicted gain is under
    `tolerance`, and is evaluated no more.
    """
    theta = np.clip(start, lower, upper)
    rows = np.arange(len(theta))
    value, gradient, curvature = objective(theta, rows, True)
    assert curvature is not None
    identity = np.eye(theta.shape[1])
    reach = np.ones(len(theta))
    for step_number in range(steps):
        here, slope, low, high = theta[rows], gradient[rows], lower[rows], upper[rows]
        free = ~(((here <= low) & (slope <= 0)) | ((here >= high) & (slope >= 0)))
        # The ridge keeps a flat direction, such as a mixture part within one cell, from making it singular.
        system = curvature[rows] * (free[:, :, None] & free[:, None, :]) * (1 + 1e-9 * identity)
        direction = np.linalg.solve(system + 1e-6 * identity, (slope * free)[:, :, None])[:, :, 0]
        going = np.abs((direction * slope).sum(axis=1)) * np.sqrt(reach[rows]) > 2 * tolerance
        rows, direction = rows[going], direction[going]
        if not rows.size:
            break
        length = reach[rows] / np.maximum(np.abs(direction).max(axis=1) / LONGEST_STEP, 1)
        trial = np.clip(here[going] + length[:, None] * direction, low[going], high[going])
        # Far from the top the old curvature says little, so it is taken afresh now and then.
        new_value, new_gradient, fresh = objective(trial, rows, step_number % 8 == 2)
        better = new_value > value[rows]
        reach[rows] = np.where(better, np.minimum(4 * reach[rows], 1), reach[rows] / 4)
        moved = rows[better]
        curvature[moved] = _bfgs(
            curvature[moved] if fresh is None else fresh[better],
            trial[better] - theta[moved],
            gradient[moved] - new_gradient[better],
        )
        theta[moved], value[moved], gradient[moved] = trial[better], new_value[better], new_gradient[better]
    converged = np.ones(len(theta), bool)
    converged[rows] = False
    return theta, value, converged


def _bfgs(curvature: Floats, step: Floats, change: Floats) -> Floats:
    """The BFGS update with Powell's damping, which keeps the matrix positive where the surface is not."""
    expected = (curvature @ step[:, :, None])[:, :, 0]
    along = (expected * step).sum(axis=1, keepdims=True) + 1e-30
    found = (change * step).sum(axis=1, keepdims=True)
    mix = 0.8 * along / np.maximum(along - found, 0.8 * along)
    change = mix * change + (1 - mix) * expected
    found = np.maximum(mix * found + (1 - mix) * along, 1e-30)
    gained = change[:, :, None] * (change / found)[:, None, :]
    return curvature + gained - expected[:, :, None] * (expected / along)[:, None, :]
