"""The grid of operating hours since a repair, on which gaps are counted and the excess rate is drawn."""

import numpy as np

from ...models.arrays import Floats
from .arrays import Integers, cell_codes, narrow, sum_by

BINS_PER_DOUBLING = 4
# One bin for gaps of about zero, then geometric ones from 1/8 to 8,192 hours. Bin `BINS` holds the rest.
EDGES = np.concatenate([[0.0], 2.0 ** (np.arange(16 * BINS_PER_DOUBLING + 1) / BINS_PER_DOUBLING - 3)])
BINS = len(EDGES) - 1

# The excess rate is linear, in the logarithm of the lag, between knots at 0, 1/8, 1/4, ... 1,024 hours.
# It is a sum of hat functions, one a knot, and the first k of them reach zero at the bin `KNOTS[k]`.
KNOTS = np.concatenate([[0], 1 + BINS_PER_DOUBLING * np.arange(14)])
HATS = np.array([np.interp(np.arange(BINS + 1), KNOTS, unit) for unit in np.eye(len(KNOTS))[:-1]])


def lag_bins(hours: Floats) -> Integers:
    position = BINS_PER_DOUBLING * np.log2(np.maximum(hours, EDGES[1] / 2) / EDGES[1]) + 1
    return np.clip(position, 0, BINS).astype(np.int8)


def lag_cells(component: Integers, bins: Integers) -> Integers:
    """Places in a table by component and bin."""
    return narrow(cell_codes(component, bins, BINS + 1))


def tabulate(cells: Integers, weights: Floats | None, components: int) -> Floats:
    """That table, of the sums of weights."""
    return sum_by(cells, weights, components * (BINS + 1)).reshape(components, BINS + 1)


def hours_at_risk(ends: Floats) -> Floats:
    """Hours spent in each bin, from the number of gaps that end in each, taken to end at its middle."""
    reaching = np.cumsum(ends[..., ::-1], axis=-1)[..., ::-1]
    return (reaching - ends / 2) * np.append(np.diff(EDGES), 0.0)


def quantile_hours(counts: Floats, level: float) -> Floats:
    """A quantile of the lag for each row of counts by bin; NaN for an empty row."""
    cumulative = np.cumsum(counts[:, :BINS], axis=1)
    return np.array(
        [
            np.interp(level * row[-1], np.append(0.0, row), EDGES) if row[-1] > 0 else np.nan
            for row in cumulative
        ]
    )
