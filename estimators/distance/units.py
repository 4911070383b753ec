"""Do some vehicles' meters count miles, and the others' kilometres?"""

import numpy as np
from numpy.typing import ArrayLike

from ...models.arrays import Flags, Floats
from .meters import KM_PER_MILE

_LEAST_VEHICLES = 3
# How far the two sets' ratio may be from 1.609, on the log scale: their duties may differ a little too.
_TOLERANCE = 0.12
# How many standard deviations apart two sets must be. The best cut of one even spread gives 3.5.
_APART_BY_CUT = 4.5
_APART_BY_FILE = 2.0


def in_smaller_numbers(speeds: Floats, files: ArrayLike) -> Flags:
    """The vehicles that seem to count miles where the others count kilometres; none, if nothing suggests it.

    They are a set whose speeds are about 1.609 times lower than the rest, and clearly apart from them. The sets
    tried are each file's vehicles, and the best cut of all speeds in two. Different duties can look the same,
    so this is ground for a question, and never for a conversion.

    Parameters
    ----------
    speeds
        Each vehicle's distance for an operating hour, above 0.
    files
        The file that each vehicle's newest readings came from.
    """
    logs, files = np.log(speeds), np.asarray(files)
    if len(logs) >= 2 * _LEAST_VEHICLES:
        names, sizes = np.unique(files, return_counts=True)
        tried = [(files == name, _APART_BY_FILE) for name in names[sizes >= _LEAST_VEHICLES]]
        for chosen, apart in [*tried, (logs <= _best_cut(logs), _APART_BY_CUT)]:
            if min(chosen.sum(), (~chosen).sum()) < _LEAST_VEHICLES:
                continue
            centres = np.where(chosen, np.median(logs[chosen]), np.median(logs[~chosen]))
            gap, spread = np.ptp(centres), np.sqrt(((logs - centres) ** 2).sum() / (len(logs) - 2))
            if abs(gap - np.log(KM_PER_MILE)) < _TOLERANCE and gap > apart * spread:
                return centres == centres.min()
    return np.zeros(len(logs), bool)


def _best_cut(values: Floats) -> float:
    """The highest value of the lower set, in the cut that leaves least variance within the two sets."""
    ordered = np.sort(values)
    below = np.arange(1, len(values))
    between = np.cumsum(ordered - ordered.mean())[:-1] ** 2 / (below * (len(values) - below))
    return float(ordered[between.argmax()])
