"""Array steps for millions of failures."""

import numpy as np
from numpy.typing import NDArray

from ...models.arrays import Flags, Floats

Integers = NDArray[np.signedinteger]


def narrow(codes: Integers) -> Integers:
    """The codes in the smallest type that holds them. Arithmetic on that would overflow: see `cell_codes`.

    A dozen columns of codes are held at once. For 7 million failures, each would otherwise take 56 MB of the limit.
    """
    return codes.astype(np.min_scalar_type(-1 - int(codes.max(initial=0))), copy=False)


def cell_codes(row: Integers, column: Integers, columns: int) -> Integers:
    """Places in a flattened table."""
    codes = np.multiply(row, columns, dtype=np.intp)
    codes += column
    return codes


def run_lengths(starts: Flags) -> Integers:
    return np.diff(np.flatnonzero(np.append(starts, True)))


def sum_by(codes: Integers, values: Floats | Flags | None, size: int = 0) -> Floats:
    """The sum of `values`, or the number of rows, for each code."""
    return np.bincount(codes, values, size).astype(np.float64, copy=False)


def divide(numerator: Floats, denominator: Floats, otherwise: float = np.nan) -> Floats:
    """The quotient where the denominator is positive, and `otherwise` elsewhere."""
    return np.divide(numerator, denominator, out=np.full(numerator.shape, otherwise), where=denominator > 0)
