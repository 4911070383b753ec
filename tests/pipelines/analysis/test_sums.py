"""The sums over the stays, against plain loops."""

import math
from collections import Counter, defaultdict
from decimal import ROUND_HALF_UP, Context
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from roadcall.models.instants import EARLIEST_US, HOUR_US, LATEST_US
from roadcall.pipelines.history import Window
from roadcall.pipelines.history.blocks import cut_into_blocks
from roadcall.pipelines.warehouse.connection import connect, run_sql


@pytest.fixture(params=[(0, 3), (1, 3), (3000, 3), (3000, 200)], ids=str)
def stays(request):
    """From none to three years long, on whole hours, whole seconds and neither. -1 is null."""
    (count, states), rng = request.param, np.random.default_rng(0)
    step = rng.choice([1, 10**6, HOUR_US], count)
    start_us, length_us, previous_us = (
        (10 ** rng.uniform(0, 14, count)).astype(np.int64) // step * step for _ in range(3)
    )
    state, following, previous = (rng.integers(low, states, count, dtype=np.int16) for low in (0, -1, 0))
    vehicle, seen = rng.integers(5, size=count, dtype=np.int32), rng.random(count) < 0.9
    columns = {"vehicle_id": vehicle, "state_id": state, "next_id": following, "previous_id": previous}
    columns |= {"start_us": start_us, "end_us": start_us + length_us, "start_seen": seen}
    return pd.DataFrame(columns | {"previous_us": np.where(seen, previous_us, -1)})


@pytest.fixture
def con(stays):
    with connect() as con:
        con.register("given", stays)
        con.execute("""CREATE TABLE recent_stays AS
            SELECT * REPLACE (nullif(next_id, -1) AS next_id, nullif(previous_us, -1) AS previous_us) FROM given""")
        yield con


def rows_of(stays):
    return list(stays.itertuples())


def test_lengths_keep_whole_seconds_or_else_five_digits(stays, con):
    expected, five_digits = Counter(), Context(prec=5, rounding=ROUND_HALF_UP)
    for stay in (stay for stay in rows_of(stays) if stay.start_seen):
        us = stay.end_us - stay.start_us
        expected[stay.state_id, stay.next_id, int(five_digits.create_decimal(us)) if us % 10**6 else us] += 1
    counted = run_sql(con, "analysis/fits/durations").fetchall()
    assert {(*keys, round(hours * HOUR_US)): count for *keys, hours, count in counted} == expected


@pytest.mark.parametrize("split", [True, False])
def test_blocks_hold_each_piece_of_a_stay(stays, con, split):
    edges = [EARLIEST_US, HOUR_US, 2 * HOUR_US, 1000 * HOUR_US, LATEST_US]
    expected = defaultdict(list)
    for stay in rows_of(stays):
        for block, (low, high) in enumerate(pairwise(edges)):
            if stay.start_us < high and low <= (stay.end_us if split else stay.start_us):
                is_cut = split and stay.end_us >= high
                key = (stay.vehicle_id, block, stay.state_id, -1 if is_cut else stay.next_id)
                expected[key].append((high if is_cut else stay.end_us) - max(low, stay.start_us))
    history = SimpleNamespace(con=con, window=Window(0, 2 * 10**14, 2 * 10**14, 0))
    cut_into_blocks(history, edges[1:-1], split=split)
    pieces = con.execute("""
        SELECT vehicle_id, block, state_id, coalesce(next_id, -1), list(length_us ORDER BY length_us)
        FROM block_stays GROUP BY ALL""").fetchall()
    assert {tuple(key): lengths for *key, lengths in pieces} == {
        key: sorted(own) for key, own in expected.items()
    }


def test_triples_sum_the_logs_of_whole_neighbours(stays, con):
    expected = defaultdict(lambda: np.zeros(6, np.int64))
    for stay in (stay for stay in rows_of(stays) if stay.previous_us >= 0 and stay.next_id >= 0):
        x, y = (math.log(us / HOUR_US + 1 / 60) for us in (stay.previous_us, stay.end_us - stay.start_us))
        terms = [1, *(round(term * 1e6) for term in (x, y, x * x, y * y, x * y))]
        expected[stay.previous_id, stay.state_id, stay.next_id] += terms
    sums = run_sql(con, "analysis/fits/triples").fetchall()
    assert {row[:3]: [row[3], *(round(1e6 * term) for term in row[4:])] for row in sums} == {
        key: terms.tolist() for key, terms in expected.items()
    }
