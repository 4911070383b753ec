"""Array steps for millions of failures. Codes are kept narrow, and long formulas are worked out piece by piece."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from ...models.arrays import Flags, Floats

Integers = NDArray[np.signedinteger]

# The intermediate arrays of a piece fit the processor's cache. Those of a whole log would not fit the memory limit.
ROWS_AT_ONCE = 2**15


def pieces(count: int) -> Iterator[slice]:
    return (slice(start, start + ROWS_AT_ONCE) for start in range(0, count, ROWS_AT_ONCE))


def in_pieces(formula: Callable[..., np.ndarray], *columns: np.ndarray) -> np.ndarray:
    """`formula(*columns)`, for a formula that takes each row by itself."""
    count = len(columns[0])
    if count <= ROWS_AT_ONCE:
        return formula(*columns)
    result = np.empty(count, formula(*(column[:1] for column in columns)).dtype)
    for piece in pieces(count):
        result[piece] = formula(*(column[piece] for column in columns))
    return result


def narrow(codes: Integers) -> Integers:
    """The codes in the smallest type that holds them. Arithmetic on that would overflow: see `cell_codes`."""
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
    if len(codes) <= ROWS_AT_ONCE:
        return np.bincount(codes, values, size).astype(np.float64, copy=False)
    sums = np.zeros(max(size, int(codes.max()) + 1))
    for piece in pieces(len(codes)):
        np.add.at(sums, codes[piece], 1.0 if values is None else values[piece].astype(np.float64, copy=False))
    return sums


def divide(numerator: Floats, denominator: Floats, otherwise: float = np.nan) -> Floats:
    """The quotient where the denominator is positive, and `otherwise` elsewhere."""
    return np.divide(numerator, denominator, out=np.full(numerator.shape, otherwise), where=denominator > 0)
