"""What 10% off each mean sojourn, and off each failure rate, does to the long-run figures."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .chain import Chain, LimitFigures, share_figures
from .definitions import State
from .elimination import stationary
from .levers import failure_transitions, scale_rates

FACTOR = 0.9
_MOST_RATES = 100
_MOST_WORK = 4e8  # chains × states³


@dataclass(frozen=True)
class Sensitivity:
    """The effect of one lever set to `factor`. `name` is its key in a scenario. NaN where unknown."""

    lever: str
    name: str
    factor: float
    availability_change: float
    risk_change: float
    cost_change: float


def sensitivities(
    limits: LimitFigures, states: Mapping[str, State], chain: Chain | None
) -> list[Sensitivity]:
    """Each lever's exact effect, the largest on availability first, whichever its sign.

    Of the failure transitions, the most frequent are tried: 100 at most, fewer beyond 150 states.
    """
    shares, visits = limits.shares, limits.visits_per_hour
    if not np.isfinite(shares).all():
        return []
    names, size = list(states), len(states)
    used = np.flatnonzero(shares > 0)
    levers = [("scale_mean", names[i]) for i in used]
    weights = list(shares * np.where(np.eye(size, dtype=bool)[used], FACTOR, 1.0))
    entries = [visits] * len(weights)
    if chain is not None:
        flow = stationary(chain.probabilities)[:, None] * chain.probabilities * failure_transitions(states)
        count = min(np.count_nonzero(flow), _MOST_RATES, int(_MOST_WORK / size**3))
        rows, columns = np.unravel_index(np.argsort(-flow, axis=None, kind="stable")[:count], flow.shape)
        factors = np.ones((count, size, size))
        factors[np.arange(count), rows, columns] = FACTOR
        thinned = scale_rates(chain, factors)
        levers += [("scale_rate", f"{names[i]} -> {names[j]}") for i, j in zip(rows, columns, strict=True)]
        embedded = stationary(thinned.probabilities)
        weights += list(embedded * thinned.state_mean_hours)
        entries += list(embedded)

    hours = np.sum(weights, axis=1, keepdims=True)
    after = share_figures(np.array(weights) / hours, np.array(entries) / hours, states)
    changes = np.transpose(after) - np.array(share_figures(shares, visits, states))
    found = [Sensitivity(*lever, FACTOR, *row) for lever, row in zip(levers, changes.tolist(), strict=True)]
    return sorted(found, key=lambda effect: -round(abs(effect.availability_change), 14))
