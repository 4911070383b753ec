"""Seeded random logs, each vehicle a case of its own."""

import itertools
import random

import pytest
from fleets import CHANGES, ORDERS, STATES, Fleet, at, random_changes, random_orders

from roadcall.pipelines.history import batches

HOURS = 120
CONFIG = f'[fleet]\nbase_state = "service"\nstart = {at(0)}\nend = {at(HOURS)}\n' + STATES + CHANGES + ORDERS


def painted(changes, orders, hour):
    """The state during one hour, straight from the rules."""
    over = [
        (state == "breakdown", start, state)
        for _, start, end, state in orders
        if start <= hour < (HOURS if end is None else end)
    ]
    return max(over)[2] if over else ["service", *(state for _, time, state in changes if time <= hour)][-1]


@pytest.mark.parametrize("seed", range(2))
def test_sojourns_tile_the_window_and_match_the_rules_hour_by_hour(fleet, seed, monkeypatch):
    monkeypatch.setattr(batches, "_BATCH_ROWS", 2000)
    monkeypatch.setattr(batches, "_PIECE_ROWS", 300)
    rng = random.Random(seed)
    changes, orders = random_changes(rng, 200, HOURS), random_orders(rng, 200, HOURS)
    fleet.configure(CONFIG)
    fleet.changes(changes)
    fleet.orders(orders)
    fleet.load()
    rows = fleet.sql(
        "SELECT vehicle, state, next_state, start_time, end_time, hours FROM sojourns ORDER BY 1, position"
    )
    by_vehicle = {bus: list(stays) for bus, stays in itertools.groupby(rows, lambda row: row[0])}
    assert len(by_vehicle) == 200
    for bus, stays in by_vehicle.items():
        assert (stays[0][3], stays[-1][4], stays[-1][2]) == (at(0), at(HOURS), None)
        for one, following in itertools.pairwise(stays):
            assert (one[4], one[2]) == (following[3], following[1])
            assert one[1] != following[1]
        own = [[row for row in log if row[0] == bus] for log in (changes, orders)]
        assert [s[1] for s in stays for _ in range(round(s[5]))] == [
            painted(*own, hour) for hour in range(HOURS)
        ]


def test_every_row_has_exactly_one_fate(fleet):
    rng = random.Random(3)
    rows = random_changes(rng, 50, HOURS)
    flawed = []
    for row in rows:
        flawed += [row, *rng.choices([[], [row], [(*row[:2], "wash")], [("", *row[1:])]], [20, 1, 1, 1])[0]]
    fleet.configure(STATES + CHANGES + 'codes = { wash = "ignore" }')
    fleet.changes(flawed)
    fleet.load()
    ignored, rejected = sum(row[2] == "wash" for row in flawed), sum(not row[0] for row in flawed)
    duplicate = len(flawed) - len(rows) - ignored - rejected
    assert min(ignored, rejected, duplicate) > 10
    expected = {"used": len(rows), "duplicate": duplicate, "ignored": ignored, "rejected": rejected}
    assert fleet.counts() == {"read": len(flawed)} | expected
    assert fleet.sql("SELECT line FROM rejects ORDER BY 1") == [
        (n,) for n, row in enumerate(flawed, 2) if not row[0]
    ]


@pytest.mark.parametrize("order", ["by time", "by vehicle", "newest first"])
def test_splitting_a_log_into_files_changes_nothing(tmp_path, order):
    rng = random.Random(order)
    rows = random_changes(rng, 12, 400)
    rows = {"by time": rows, "by vehicle": sorted(rows, key=lambda row: row[0]), "newest first": rows[::-1]}[
        order
    ]
    whole, split = (Fleet(tmp_path / name, STATES + CHANGES) for name in ("whole", "split"))
    whole.changes(rows)
    ties = [n for n in range(1, len(rows)) if rows[n][:2] == rows[n - 1][:2]]
    cuts = [0, *sorted({*rng.sample(ties, 10), *rng.sample(range(1, len(rows)), 5)}), len(rows)]
    for number, (low, high) in enumerate(itertools.pairwise(cuts)):
        split.changes(rows[low:high], f"log{number}.csv")
    whole.load()
    split.load()
    assert split.history() == whole.history()
    assert split.counts() == whole.counts()
