"""Runs of rows in arrays: where equal keys begin, and a run of numbers for each row."""

import numpy as np
from numpy.typing import NDArray

from ..models.elimination import Flags


def differs_from_previous(*columns: NDArray[np.number]) -> Flags:
    """True for the first row, and for each that differs from the row before in any column."""
    differs = np.zeros(len(columns[0]), dtype=bool)
    differs[:1] = True
    for column in columns:
        differs[1:] |= column[1:] != column[:-1]
    return differs


def expand_ranges(
    first: NDArray[np.integer], count: NDArray[np.integer]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Row i stands for `count[i]` numbers from `first[i]` on. Returns each number's row, and the numbers."""
    row = np.repeat(np.arange(len(count)), count)
    return row, np.arange(len(row)) + (first - (np.cumsum(count) - count))[row]
