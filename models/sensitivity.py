"""What 10% off each mean sojourn, and off each failure rate, does to the long-run figures."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .chain import Chain, share_figures
from .definitions import State
from .elimination import Floats, stationary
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


def sensitivities(shares: Floats, states: Mapping[str, State], chain: Chain | None) -> list[Sensitivity]:
    """Each lever's exact effect, the largest on availability first, whichever its sign.

    Of the failure transitions, the most frequent are tried: 100 at most, fewer beyond 150 states.
    """
    if not np.isfinite(shares).all():
        return []
    names, size = list(states), len(states)
    used = np.flatnonzero(shares > 0)
    levers = [("scale_mean", names[i]) for i in used]
    weights = list(shares * np.where(np.eye(size, dtype=bool)[used], FACTOR, 1.0))
    if chain is not None:
        flow = stationary(chain.probabilities)[:, None] * chain.probabilities * failure_transitions(states)
        count = min(np.count_nonzero(flow), _MOST_RATES, int(_MOST_WORK / size**3))
        rows, columns = np.unravel_index(np.argsort(-flow, axis=None, kind="stable")[:count], flow.shape)
        factors = np.ones((count, size, size))
        factors[np.arange(count), rows, columns] = FACTOR
        thinned = scale_rates(chain, factors)
        levers += [("scale_rate", f"{names[i]} -> {names[j]}") for i, j in zip(rows, columns, strict=True)]
        weights += list(stationary(thinned.probabilities) * thinned.state_mean_hours)

    after = share_figures(np.array([w / w.sum() for w in weights]), states)
    changes = np.transpose(after) - np.array(share_figures(shares, states))
    found = [Sensitivity(*lever, FACTOR, *row) for lever, row in zip(levers, changes.tolist(), strict=True)]
    return sorted(found, key=lambda effect: -round(abs(effect.availability_change), 14))
