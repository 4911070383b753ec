"""Linear algebra on stacks of Markov chains, by state elimination without subtraction.

This is the method of Grassmann, Taksar and Heyman, "Regenerative analysis and steady state distributions for
Markov chains", Operations Research 33 (1985). A pivot 1 − P_kk is taken as the sum of the row's
other entries. Nothing cancels, so every result keeps its relative precision, even on a chain that almost
falls apart. Leading axes are independent chains, which may differ in where their zeros are.
"""

import numpy as np

from .arrays import Flags, Floats


def reachable(edges: Flags) -> Flags:
    """[..., i, j]: whether j can be reached from i in zero or more steps."""
    reach = edges | np.eye(edges.shape[-1], dtype=bool)
    while True:
        paths = reach.astype(np.float32)
        wider = paths @ paths > 0
        if np.array_equal(wider, reach):
            return reach
        reach = wider


def recurrent(edges: Flags, reach: Flags) -> Flags:
    """The states of closed classes, absorbing ones too, but not those that no edge touches."""
    touched = edges.any(axis=-1) | edges.any(axis=-2)
    return np.asarray(touched & (reach <= reach.swapaxes(-1, -2)).all(axis=-1))


def stationary(probabilities: Floats) -> Floats:
    """π = π P. NaN unless there is exactly one closed class, and it has more than one state."""
    edges = probabilities > 0
    reach = reachable(edges)
    member = recurrent(edges, reach)
    pairs = member[..., :, None] & member[..., None, :]
    solvable = (pairs <= reach).all(axis=(-1, -2)) & (member.sum(axis=-1) > 1)
    solvable &= np.isfinite(probabilities).all(axis=(-1, -2))

    p = np.where(pairs & solvable[..., None, None], probabilities, 0.0)
    size = p.shape[-1]
    for k in range(size - 1, 0, -1):
        pivot = p[..., k, :k].sum(axis=-1, keepdims=True)
        p[..., :k, k] /= np.where(pivot > 0, pivot, 1)
        p[..., :k, :k] += p[..., :k, k, None] * p[..., k, None, :k]
    # The class's first state is the one that elimination leaves standing.
    pi = (member & (member.cumsum(axis=-1) == 1)).astype(float)
    for k in range(1, size):
        pi[..., k] += (pi[..., :k] * p[..., :k, k]).sum(axis=-1)
    return pi / np.where(solvable, pi.sum(axis=-1), np.nan)[..., None]


def gathered(probabilities: Floats, inside: Flags, rewards: Floats) -> tuple[Floats, Flags]:
    """The expected reward until the chain leaves the states `inside`: x = r + P x there, 0 elsewhere.

    Also says from which states it may never leave; x means nothing for those.
    """
    index = np.flatnonzero(inside)
    rows = probabilities[..., index, :]
    p, leave, x = rows[..., index], rows[..., ~inside].sum(axis=-1), rewards[..., index]
    reach = reachable(p > 0)
    trapped = ~(reach & (leave > 0)[..., None, :]).any(axis=-1)
    endless = (reach & trapped[..., None, :]).any(axis=-1)
    p, leave = np.where(endless[..., None], 0.0, p), np.where(endless, 1.0, leave)

    for k in range(len(index) - 1, -1, -1):
        pivot = p[..., k, :k].sum(axis=-1) + leave[..., k]
        p[..., k, :k] /= pivot[..., None]
        leave[..., k] /= pivot
        x[..., k] /= pivot
        p[..., :k, :k] += p[..., :k, k, None] * p[..., k, None, :k]
        leave[..., :k] += p[..., :k, k] * leave[..., k, None]
        x[..., :k] += p[..., :k, k] * x[..., k, None]
    for k in range(1, len(index)):
        x[..., k] += (p[..., k, :k] * x[..., :k]).sum(axis=-1)

    total, never = np.zeros(rewards.shape), np.zeros(rewards.shape, dtype=bool)
    total[..., index], never[..., index] = x, endless
    return total, never
