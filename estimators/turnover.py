"""Which vehicles of a log plainly joined or left the fleet, from where their records lie in time."""

import numpy as np
from scipy.special import betainc

from ..models.arrays import Flags, Floats

# Of one count of vehicles. All counts are tried, at both edges, which makes about one false alarm in 200 fleets.
_LEVEL = 1e-4


def silent_at_edge(records: Floats, span: Floats, silence: Floats) -> Flags:
    """The vehicles whose silence at one edge of the log is too long for chance.

    If a vehicle is there throughout, its records fall evenly. Given the farthest one, the chance that the other
    n − 1 all miss the silence is p = (span / (span + silence))^(n − 1). The k smallest p of a fleet are taken for
    the k at which that many are least likely (Berk and Jones, 1979), if they are unlikely enough. So one vehicle
    with many records is found, and so are many vehicles with few.

    Parameters
    ----------
    records
        How many independent records each vehicle has.
    span, silence
        The time from its first record to its last, and from there to the edge, in any one unit.
    """
    chance = (span / (span + np.maximum(silence, 0))) ** (records - 1)
    order = np.argsort(chance, kind="stable")
    ranks = np.arange(1, len(chance) + 1)
    surprise = betainc(ranks, len(chance) - ranks + 1, chance[order])
    silent = np.zeros(len(chance), dtype=bool)
    if len(chance) and surprise.min() < _LEVEL:
        # The last of equals, as the least likely counts all round to 0.
        silent[order[: np.flatnonzero(surprise == surprise.min())[-1] + 1]] = True
    return silent & (silence > 0)
