"""Shared steps on columns, against plain Python."""

from dataclasses import dataclass

import numpy as np
import pytest

from roadcall.estimators.arrays import Columns, in_parts, stays_in_order


@dataclass(frozen=True)
class Rows(Columns):
    part: np.ndarray
    number: np.ndarray


@pytest.mark.parametrize("seed", range(5))
def test_each_part_gets_its_rows_in_their_order_however_they_are_batched(seed):
    rng = np.random.default_rng(seed)
    rows = Rows(rng.choice([0, 1, 3], 200), np.arange(200))
    batches = [rows.take(some) for some in np.split(rows.number, np.sort(rng.integers(200, size=30)))]
    parts = [part.number.tolist() for part in in_parts(batches, lambda batch: batch.part, 5)]
    assert parts == [[n for n in range(200) if rows.part[n] == part] for part in range(5)]


@pytest.mark.parametrize(
    "pairs",
    [[], [(0, 1), (0, 2), (1, 1)], [(0, 2), (0, 1), (1, 1)], [(1, 1), (0, 2)], [(0, 1), (1, 1), (0, 2)]],
)
def test_stays_come_in_order_whether_or_not_they_were(pairs):
    table = np.array(pairs, int).reshape(-1, 2)
    assert list(map(tuple, table[stays_in_order(*table.T)])) == sorted(pairs)
