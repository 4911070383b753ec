"""State probabilities, availability and reliability over time, from entering the initial state."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .chain import flags
from .elimination import reachable
from .errors import InputError
from .lattice import Lattice
from .markov import MarkovModel
from .model import MAX_HOURS, Model
from .renewal import solve_renewal
from .semi_markov import SemiMarkovModel

TOLERANCE = 1e-4
USELESS_ERROR = 0.02
_WORK = 5e9


@dataclass(frozen=True, eq=False)
class Transient:
    """Arrays with a row per time. `probabilities` has a column per state, in the order of `states`.

    `error` estimates each row's absolute error; above 0.02 the row is NaN. `reliability`, the chance of
    no failure so far, is NaN if the model has no failure state or starts in one.
    """

    hours: Floats
    states: tuple[str, ...]
    probabilities: Floats
    availability: Floats
    reliability: Floats
    error: Floats


def solve_transient(
    model: Model, hours: ArrayLike, *, tolerance: float = TOLERANCE, effort: float = 1.0
) -> Transient:
    """Solve the Kolmogorov equations if the process is Markov, else the Markov renewal equations.

    Parameters
    ----------
    model
        A semi-Markov or Markov model.
    hours
        The times since entering the initial state.
    tolerance
        The error aimed at in each probability. The result's `error` says whether it was reached.
    effort
        The work is bounded, to a few seconds times this.
    """
    process = as_process(model)
    times = np.array(hours, dtype=float).ravel()
    if not ((times >= 0) & (times <= MAX_HOURS)).all():
        raise InputError(f"hours: should all be from 0 to {MAX_HOURS:g}.")
    failure = flags(model.states, "failure")
    if timeless_states(process):
        values, error = np.full((len(times), len(failure) + 1), np.nan), np.full(len(times), np.inf)
    elif _is_markov(process):
        values, error = _kolmogorov(process, times), np.zeros(len(times))
    else:
        values, error = solve_renewal(Lattice(process), times, tolerance, _WORK * effort)
    values = np.where(error[:, None] <= USELESS_ERROR, np.clip(values, 0, 1), np.nan)
    probabilities = values[:, :-1] / values[:, :-1].sum(axis=1, keepdims=True)
    can_fail = failure.any() and not model.states[model.initial].failure
    return Transient(
        hours=times,
        states=tuple(model.states),
        probabilities=probabilities,
        availability=np.minimum(probabilities @ flags(model.states, "available"), 1.0),
        reliability=values[:, -1] if can_fail else np.full(len(times), np.nan),
        error=error,
    )


def as_process(model: Model) -> SemiMarkovModel:
    """Any model with transitions, as a semi-Markov one."""
    if isinstance(model, MarkovModel):
        return model.to_semi_markov()
    if isinstance(model, SemiMarkovModel):
        return model
    raise InputError(
        f"Model '{model.name}': has only state shares, which say nothing of time. Give it transitions."
    )


def timeless_states(model: SemiMarkovModel) -> list[str]:
    """The states that a vehicle can reach, and from which it moves on for ever without time passing."""
    chain, names = model.chain(), list(model.states)
    edges = chain.probabilities > 0
    reach = reachable(edges)
    takes_time = (chain.state_mean_hours > 0) | ~edges.any(axis=1)
    stuck = reach[names.index(model.initial)] & ~(reach & takes_time).any(axis=1)
    return [names[i] for i in np.flatnonzero(stuck)]


def _is_markov(model: SemiMarkovModel) -> bool:
    means = {t.source: t.mean_hours for t in model.transitions}
    return all(
        t.distribution.family == "exponential" and t.mean_hours == means[t.source] > 0
        for t in model.transitions
    )


def _kolmogorov(model: SemiMarkovModel, hours: Floats) -> Floats:
    """P(t) = P(0) exp(Λ t); and for reliability the same, with the failure states absorbing."""
    chain, failure = model.chain(), flags(model.states, "failure")
    start = list(model.states).index(model.initial)
    rates = chain.probabilities / np.where(chain.mean_hours > 0, chain.mean_hours, 1)
    np.fill_diagonal(rates, 0)
    generator = rates - np.diag(rates.sum(axis=1))
    until_failure = generator * ~failure[:, None]

    values = np.empty((len(hours), len(failure) + 1))
    now, state, unfailed = 0.0, np.eye(len(failure))[start], np.eye(len(failure))[start]
    steps: dict[float, tuple[Floats, Floats]] = {}
    for i in np.argsort(hours):
        # Equally spaced times then share one matrix, which is kept until the spacing changes.
        gap = float(f"{hours[i] - now:.12g}")
        if gap not in steps:
            steps = {gap: (_propagator(generator * gap), _propagator(until_failure * gap))}
        now, state, unfailed = hours[i], state @ steps[gap][0], unfailed @ steps[gap][1]
        values[i] = *state, unfailed[~failure].sum()
    return values


def _propagator(generator: Floats) -> Floats:
    """exp(generator) by squaring. Rows are rescaled each time, or a stiff model's rounding would compound."""
    from scipy.linalg import expm  # slow to import, and few fitted models are Markov

    squarings = math.ceil(math.log2(max(np.abs(generator).max(), 1)))
    matrix = np.maximum(expm(generator / 2.0**squarings), 0)
    for _ in range(squarings):
        matrix = matrix @ matrix
        matrix /= matrix.sum(axis=1, keepdims=True)
    return matrix
