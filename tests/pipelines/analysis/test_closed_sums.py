"""Sums that are kept from night to night must give what one pass over all stays gives."""

import os
import random

import pandas as pd
import pytest
from fleets import CHANGES, ORDERS, STATES, Fleet, at, figures, long_version, random_changes, random_orders

from roadcall.models.instants import DAY_US, EARLIEST_US
from roadcall.pipelines.analysis.chain.reduction import Reducer
from roadcall.pipelines.config import load_config
from roadcall.pipelines.ingest import ingest
from roadcall.pipelines.publish.tables import RELATIONS
from roadcall.pipelines.reconstruct import reconstruct
from roadcall.pipelines.run import Run
from roadcall.pipelines.warehouse.closed_sums import closed_before
from roadcall.pipelines.warehouse.folder import OutputFolder, new_run_id

FIRST_DAYS, BUSES = 80, 12
CONFIG = '[fleet]\nbase_state = "service"\n' + STATES + CHANGES + ORDERS + '[roster]\npath = "roster.csv"\n'
CONFIG += 'vehicle = "bus"\nstart = "joined"\n'


def reductions(reducer):
    edges = [
        reducer.from_us + 30 * n * DAY_US
        for n in range(1, (reducer.until_us - reducer.from_us) // (30 * DAY_US) + 1)
    ]
    months = reducer.in_blocks(
        edges, {n: rank % 5 for rank, n in enumerate(reducer.vehicles)}, kept_as="months"
    )
    *others, durations = reducer.reduce(
        reducer.totals(), months, reducer.cells(8), reducer.triples(), reducer.durations()
    )
    return *others, durations.sort_values(["state", "next_state", "hours"], ignore_index=True)


def night(fleet):
    """Load the logs and compare both ways. Returns whether last night's sums were still there."""
    run = Run(fleet.path, load_config(fleet.path), OutputFolder(fleet.out), new_run_id(), relations=RELATIONS)
    with run.folder.claimed(run.run_id, print):
        window = reconstruct(run, ingest(run).changed_us)
        with run.connect() as con:
            were_kept = bool(con.execute("SELECT name FROM store.closed_sums").fetchall())
            kept, whole = (
                reductions(Reducer(con, window.start_us, window.limit_us, closed_us))
                for closed_us in (closed_before(window.end_us), EARLIEST_US)
            )
        run.folder.put_in_place(run.scratch, run.run_id)
    for one, other in zip(kept, whole, strict=True):
        pd.testing.assert_frame_equal(one, other, check_exact=True)
    return were_kept


def write_roster(fleet, buses, joined=None):
    fleet.write("roster.csv", "bus,joined", [(f"B{n}", (joined or {}).get(n)) for n in range(buses)])


def late_rows(fleet, day):
    fleet.changes(
        [("B1", 24 * (day - 3) + 0.5, "breakdown"), ("B1", 24 * (day - 2) + 0.5, "depot")], "log-late.csv"
    )


def late_orders(fleet, day):
    fleet.orders(
        [("B2", 24 * (day - n), 24 * (day - n + 2), "breakdown") for n in (70, 60)], "orders-late.csv"
    )


# What can happen on a night, and whether the kept sums outlast it.
EVENTS = {
    "nothing else": (lambda fleet, day: None, True),
    "rows three days late": (late_rows, True),
    "orders ten weeks late": (late_orders, False),
    "a mended roster": (lambda fleet, day: write_roster(fleet, BUSES + 1, {3: at(24 * 9)}), False),
    "a limit on stays": (
        lambda fleet, day: fleet.edit("[states.depot]", "[states.depot]\nmax_hours = 40"),
        False,
    ),
    "a later start": (lambda fleet, day: fleet.edit("[fleet]", f"[fleet]\nstart = {at(24 * 5)}"), False),
}


@pytest.mark.parametrize("seed", range(int(os.environ.get("NIGHT_SEEDS", 1))))
def test_kept_sums_are_those_of_one_pass_through_late_rows_and_changed_settings(fleet, seed):
    rng, days = random.Random(seed), FIRST_DAYS + 9 * len(EVENTS)
    changes = random_changes(rng, BUSES, 24 * days, step=4)
    fleet.configure(CONFIG)
    write_roster(fleet, BUSES)
    fleet.orders([row for row in random_orders(rng, BUSES, 24 * 40) if row[2] is not None])
    fleet.changes([row for row in changes if row[1] < 24 * FIRST_DAYS])
    assert not night(fleet)
    day = FIRST_DAYS
    for name in rng.sample(list(EVENTS), len(EVENTS)):
        happen, outlasts = EVENTS[name]
        until = day + rng.choice([2, 9])
        fleet.changes([row for row in changes if 24 * day <= row[1] < 24 * until], f"log{day}.csv")
        happen(fleet, day)
        assert night(fleet) == outlasts, name
        day = until


def chain_alone(fleet):
    return fleet.analyse("guards", "estimate")


def all_figures(fleet):
    return figures(fleet.run())


@pytest.mark.parametrize("run", [chain_alone, long_version(all_figures)])
def test_a_night_on_kept_sums_gives_the_figures_of_a_full_run(tmp_path, run):
    changes = random_changes(random.Random(1), BUSES, 24 * 100, step=4)
    whole, nightly = (Fleet(tmp_path / name, STATES + CHANGES) for name in ("whole", "nightly"))
    whole.changes(changes)
    nightly.changes([row for row in changes if row[1] < 24 * 85])
    run(nightly)
    assert len(nightly.sql("SELECT name FROM store.closed_sums")) == 5
    nightly.changes([row for row in changes if row[1] >= 24 * 85], "log2.csv")
    assert run(nightly) == run(whole)
