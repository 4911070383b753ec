"""Two small solvers. SciPy has both, but importing `scipy.optimize` takes as long as a depot's whole fit."""

import math
from collections.abc import Callable

import numpy as np

from ...models.arrays import Flags, Floats


def rising_root(function: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """Where a function crosses zero, from below at `low` to above at `high`; else the end that it is past.

    This is Brent's method (Algorithms for Minimization without Derivatives, 1973, chapter 4): interpolation
    where that closes in fast enough, and otherwise bisection.
    """
    if (at_high := function(high)) <= 0:
        return high
    if (at_low := function(low)) >= 0:
        return low
    # Points are (x, y). The root lies between `best` and `far`, and `last` was the best before.
    best, last, far = (high, at_high), (low, at_low), (low, at_low)
    step = step_before = high - low
    while True:
        if abs(far[1]) < abs(best[1]):
            last, best, far = best, far, best
        half, least = (far[0] - best[0]) / 2, tolerance / 2
        if best[1] == 0 or abs(half) < least:
            return best[0]
        closing_in = abs(step_before) > least and abs(best[1]) < abs(last[1])
        guess = _interpolated_step(best, last, far) if closing_in else math.inf
        if 2 * abs(guess) < min(abs(step_before), 3 * abs(half) - least):
            step_before, step = step, guess
        else:
            step_before = step = half
        x = best[0] + (step if abs(step) > least else math.copysign(least, half))
        last, best = best, (x, function(x))
        if (best[1] < 0) != (last[1] < 0):
            far = last
            step_before = step = best[0] - last[0]


def _interpolated_step(*points: tuple[float, float]) -> float:
    """From the first point to y = 0, along the parabola x(y) through three points, or the line through two."""
    (x0, y0), (x1, y1), (x2, y2) = points
    slope = (x1 - x0) / (y1 - y0)
    if y1 == y2:
        return -y0 * slope
    return -y0 * slope + y0 * y1 * ((x2 - x1) / (y2 - y1) - slope) / (y2 - y0)


def nonnegative_minimum(hessian: Floats, linear: Floats, free: Flags) -> Floats:
    """The z ≥ 0 that minimises z'Hz / 2 − linear'z, for a positive definite H.

    `free` is a guess at which entries are positive. Entries on the wrong side change sides until none is left: at
    first all at once, which is quick, and then only the first, which is sure to end (Murty, 1974, Opsearch 11).
    """
    free, identity = free.copy(), np.eye(len(linear))
    bold_attempts, tried = 6, set()
    while True:
        z = np.linalg.solve(np.where(free & free[:, None], hessian, identity), linear * free)
        wrong = np.where(free, z < 0, hessian @ z < linear)
        # Only rounding can lead back to an earlier guess, where an entry is zero on either side.
        if not wrong.any() or free.tobytes() in tried:
            return np.maximum(z, 0)
        if bold_attempts:
            bold_attempts -= 1
            free ^= wrong
        else:
            tried.add(free.tobytes())
            free[wrong.argmax()] ^= True
