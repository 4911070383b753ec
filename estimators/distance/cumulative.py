"""The mean cumulative number of failures of a vehicle, against its age or its distance."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.special import ndtri

from ...models.arrays import Floats
from ...models.estimate import Estimate

_MOST_FAILURE_POINTS, _EVEN_POINTS = 50, 25
# Taking 7 million failures at once needs 0.25 GB more, just when a run is nearest to its memory limit.
_FAILURES_AT_ONCE = 100_000


@dataclass(frozen=True)
class CumulativePoint:
    """The failures of an average vehicle up to one age, and how many vehicles were observed at that age."""

    age: float
    failures: Estimate
    standard_error: float
    vehicles: int


@dataclass(frozen=True)
class CumulativeFailures:
    """A curve that counts from `first_age`, the youngest at which a vehicle was observed.

    `unobserved` is the length of the later ages at which none was. The curve is flat there, and so too low.
    """

    first_age: float
    unobserved: float
    points: tuple[CumulativePoint, ...]


def mean_cumulative_failures(
    periods: pd.DataFrame, failures: pd.DataFrame, ages: ArrayLike | None = None
) -> CumulativeFailures:
    """Nelson's estimate M(t) = Σ over failures at s ≤ t of 1 / Y(s), where Y(s) vehicles were observed at age s.

    A vehicle counts in Y only at the ages at which it was observed, so it may enter in mid-life. The variance
    is Lawless and Nadeau's (1995), which assumes nothing of how one vehicle's failures hang together:
    Σ over vehicles of (Σ over s ≤ t of (n(s) − ΔM(s)) / Y(s))². That is zero for failures at which Y is 1,
    so those add their Poisson variance. The interval is normal on the log scale.

    Parameters
    ----------
    periods
        One row for each period in which a vehicle was observed: `vehicle`, and its ages at `start` and `end`,
        both included. There must be at least one.
    failures
        One row for each failure: `vehicle` and `age`. One outside its vehicle's periods is an error of the caller.
    ages
        Where to give the curve. By default at each failure and at the end; past 50 failures, at 25 even steps.
    """
    owner, vehicles = pd.factorize(periods["vehicle"], sort=True)
    starts, ends = periods["start"].to_numpy(float), periods["end"].to_numpy(float)
    failed_vehicle, failed_at = pd.Index(failures["vehicle"]), failures["age"].to_numpy(float)
    at = (
        _default_ages(failed_at, starts.min(), ends.max())
        if ages is None
        else np.sort(np.asarray(ages, float))
    )

    # Within a step neither Y nor the points that a failure counts in change, so the failures need no sorting.
    steps = np.unique(np.concatenate([[-np.inf], starts, np.nextafter(np.append(ends, at), np.inf)]))
    watched, point_of = _observed(starts, ends, steps), np.searchsorted(at, steps)
    observed = np.maximum(watched, 1)
    counts, own = np.zeros(len(steps)), np.zeros((len(vehicles), len(at) + 1))
    for start in range(0, len(failed_at), _FAILURES_AT_ONCE):
        rows = slice(start, start + _FAILURES_AT_ONCE)
        failed = vehicles.get_indexer(failed_vehicle[rows])
        step_of = np.searchsorted(steps[1:], failed_at[rows], side="right")
        if (failed < 0).any() or not watched[step_of].all():
            raise ValueError("A failure lies outside the periods in which its vehicle was observed.")
        np.add.at(counts, step_of, 1.0)
        np.add.at(own, (failed, point_of[step_of]), 1 / observed[step_of])
    reached = np.searchsorted(steps, at, side="right")
    mean = _running(counts / observed)[reached]

    # Each vehicle's own failures, less those that the fleet's rate gives it over its own periods.
    residuals = own.cumsum(axis=1)[:, :-1]
    due = _running(counts / observed**2)
    first, last = np.searchsorted(steps, starts)[:, None], np.searchsorted(steps, ends, side="right")[:, None]
    periods_of = csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))))
    residuals -= periods_of @ (due[np.clip(reached, first, last)] - due[first])
    error = np.sqrt((residuals**2).sum(axis=0) + _running(counts * (observed == 1))[reached])

    spread = np.exp(ndtri(0.975) * error / np.where(mean > 0, mean, 1))
    figures = np.column_stack([at, mean, spread, error, _observed(starts, ends, at)]).tolist()
    return CumulativeFailures(
        first_age=float(starts.min()),
        unobserved=_unobserved(starts, ends),
        points=tuple(
            CumulativePoint(age, Estimate(m, m / k, m * k) if m else Estimate(0.0), se, int(seen))
            for age, m, k, se, seen in figures
        ),
    )


def _default_ages(failed_at: Floats, first: float, last: float) -> Floats:
    # The first failures of a large log settle it.
    if any(len(np.unique(some)) > _MOST_FAILURE_POINTS for some in (failed_at[:1000], failed_at)):
        return np.linspace(first, last, _EVEN_POINTS + 1)[1:]
    return np.union1d(failed_at, [last])


def _running(values: Floats) -> Floats:
    """The sums of the first 0, 1, 2, ... values."""
    return np.concatenate([[0.0], np.cumsum(values)])


def _observed(starts: Floats, ends: Floats, ages: Floats) -> Floats:
    begun = np.searchsorted(np.sort(starts), ages, side="right")
    return (begun - np.searchsorted(np.sort(ends), ages)).astype(float)


def _unobserved(starts: Floats, ends: Floats) -> float:
    return float(np.maximum(np.sort(starts)[1:] - np.sort(ends)[:-1], 0).sum())
