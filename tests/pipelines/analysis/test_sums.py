"""The sums over a batch of stays, against plain loops."""

import math
from collections import Counter, defaultdict
from decimal import ROUND_HALF_UP, Context
from itertools import pairwise

import numpy as np
import pytest

from roadcall.models.instants import EARLIEST_US, HOUR_US, LATEST_US
from roadcall.pipelines.analysis.chain.sums import (
    BLOCK_KEYS,
    TRIPLE_KEYS,
    Blocks,
    Stays,
    durations,
    triples,
    unpack_durations,
)


@pytest.fixture(params=[(0, 3), (1, 3), (3000, 3), (3000, 200)], ids=str)
def stays(request):
    """From none to a century long, on whole hours, whole seconds and neither."""
    (count, states), rng = request.param, np.random.default_rng(0)
    step = rng.choice([1, 10**6, HOUR_US], count)
    start_us, length_us, previous_us = (
        (10 ** rng.uniform(0, 15.5, count)).astype(np.int64) // step * step for _ in range(3)
    )
    state, following, previous = (rng.integers(low, states, count, dtype=np.int16) for low in (0, -1, 0))
    vehicle, seen = rng.integers(5, size=count, dtype=np.int32), rng.random(count) < 0.9
    previous_us = np.where(seen, previous_us, -1)
    return Stays(vehicle, state, following, start_us, start_us + length_us, seen, previous, previous_us)


def rows_of(stays):
    return [Stays(*row) for row in zip(*(column.tolist() for column in vars(stays).values()), strict=True)]


def test_lengths_keep_whole_seconds_or_else_five_digits(stays):
    expected, five_digits = Counter(), Context(prec=5, rounding=ROUND_HALF_UP)
    for stay in (stay for stay in rows_of(stays) if stay.start_seen):
        us = stay.end_us - stay.start_us
        expected[stay.state_id, stay.next_id, int(five_digits.create_decimal(us)) if us % 10**6 else us] += 1
    counted = unpack_durations(durations(stays)).itertuples(index=False)
    assert {tuple(keys): count for *keys, count in counted} == expected


@pytest.mark.parametrize("split", [True, False])
def test_blocks_hold_each_piece_of_a_stay(stays, split):
    edges, units = [EARLIEST_US, HOUR_US, 2 * HOUR_US, 1000 * HOUR_US, LATEST_US], [1, -1, 0, 1, 7]
    expected = defaultdict(list)
    for stay in (stay for stay in rows_of(stays) if units[stay.vehicle_id] >= 0):
        for block, (low, high) in enumerate(pairwise(edges)):
            if stay.start_us < high and low <= (stay.end_us if split else stay.start_us):
                is_cut = split and stay.end_us >= high
                key = (units[stay.vehicle_id], block, stay.state_id, -1 if is_cut else stay.next_id)
                expected[key].append((high if is_cut else stay.end_us) - max(low, stay.start_us))
    sums = Blocks(np.array(edges), np.array(units), split).sums(stays).groupby(list(BLOCK_KEYS)).sum()
    assert sums["count"].to_dict() == {key: len(lengths) for key, lengths in expected.items()}
    assert sums["length_us"].to_dict() == {key: sum(lengths) for key, lengths in expected.items()}
    squares = {key: sum(round((us / HOUR_US) ** 2 * 1e6) for us in own) for key, own in expected.items()}
    assert sums["hours_squared"].to_dict() == pytest.approx(squares, rel=1e-12)


def test_triples_sum_the_logs_of_whole_neighbours(stays):
    expected = defaultdict(lambda: np.zeros(6, np.int64))
    for stay in (stay for stay in rows_of(stays) if stay.previous_us >= 0 and stay.next_id >= 0):
        x, y = (math.log(us / HOUR_US + 1 / 60) for us in (stay.previous_us, stay.end_us - stay.start_us))
        terms = [1, *(round(term * 1e6) for term in (x, y, x * x, y * y, x * y))]
        expected[stay.previous_id, stay.state_id, stay.next_id] += terms
    sums = triples(stays).set_index(list(TRIPLE_KEYS))
    assert dict(zip(sums.index, sums.to_numpy().tolist(), strict=True)) == {
        key: terms.tolist() for key, terms in expected.items()
    }
