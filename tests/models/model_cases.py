"""Models for the solver's tests, and an exact solution that shares no code with the solver."""

import numpy as np
from scipy.linalg import expm

from roadcall.models import Distribution, MixturePart, SemiMarkovModel, State, Transition

UP, DOWN = State(), State(available=False, failure=True)
EXPONENTIAL = Distribution()
FIXED = Distribution("empirical", quantiles=(1, 1))
SHAPES = {
    "exponential": EXPONENTIAL,
    "gamma below 1": Distribution("gamma", 0.4),
    "weibull below 1": Distribution("weibull", 0.5),
    "narrow weibull": Distribution("weibull", 25),
    "lognormal": Distribution("lognormal", 1.3),
    "loglogistic": Distribution("loglogistic", 2.5),
    "mixture": Distribution("mixture", parts=(MixturePart(3, 1, 0.05), MixturePart(1, 9, 0.6))),
    "empirical": Distribution("empirical", quantiles=(0, 0, 1, 3, 3, 4, 9, 30)),
}


def two_states(up=40.0, down=2.0, up_shape=EXPONENTIAL, down_shape=EXPONENTIAL, **options):
    transitions = [Transition("up", "down", 1, up, up_shape), Transition("down", "up", 1, down, down_shape)]
    return SemiMarkovModel(
        **{"name": "two", "states": {"up": UP, "down": DOWN}, "transitions": transitions} | options
    )


def from_rows(states, *rows, **options):
    return SemiMarkovModel(
        name="rows", states=states, transitions=[Transition(*row) for row in rows], **options
    )


def random_erlang(seed, size):
    """A ring with chords: gamma stays of shape 1 to 5, with means from 3 minutes to 3,000 hours."""
    rng = np.random.default_rng(seed)
    rows = []
    for i in range(size):
        targets = sorted({(i + 1) % size, int(rng.integers(size))} - {i})
        for j, p in zip(targets, rng.dirichlet(np.ones(len(targets))), strict=True):
            mean = 0.05 * 60_000 ** rng.random() ** 2
            rows.append((f"s{i}", f"s{j}", p, mean, Distribution("gamma", int(rng.integers(1, 6)))))
    return from_rows({f"s{i}": DOWN if i == size - 2 else UP for i in range(size)}, *rows)


def exact_by_phases(model, hours):
    """State probabilities and reliability of a model of integer-shape gamma stays, by matrix exponential."""
    names, moves = list(model.states), model.transitions
    lengths = [int(t.distribution.shape or 1) for t in moves]
    first = np.cumsum([0, *lengths])
    owner = np.repeat([names.index(t.source) for t in moves], lengths)
    entry = np.zeros((len(names), first[-1]))
    for t, phase in zip(moves, first, strict=False):
        entry[names.index(t.source), phase] = t.probability
    generator = np.zeros((first[-1], first[-1]))
    for t, phase, length in zip(moves, first, lengths, strict=False):
        rate = length / t.mean_hours
        for k in range(phase, phase + length - 1):
            generator[k, k + 1] = rate
        generator[phase + length - 1] += rate * entry[names.index(t.target)]
    generator -= np.diag(generator.sum(axis=1))
    sound = np.array([not model.states[names[i]].failure for i in owner])
    start = entry[names.index(model.initial)]
    probabilities = [np.bincount(owner, start @ expm(generator * t), len(names)) for t in hours]
    reliability = [(start[sound] @ expm(generator[np.ix_(sound, sound)] * t)).sum() for t in hours]
    return np.array(probabilities), np.array(reliability)
