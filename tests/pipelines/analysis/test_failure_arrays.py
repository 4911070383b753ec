"""Failures and monthly hours, which are worked out on arrays in batches, against plain ways to the same rows."""

import itertools
import random
from dataclasses import replace

import pytest
from fleets import CHANGES, ORDERS, STATES, Fleet, random_changes, random_orders

from roadcall.pipelines.analysis.base import Context
from roadcall.pipelines.analysis.distance.timeframe import look_up_months
from roadcall.pipelines.analysis.factors.cells import make_cells
from roadcall.pipelines.analysis.factors.fleet import failures_in_time, read_fleet
from roadcall.pipelines.analysis.failures.analysis import classify
from roadcall.pipelines.analysis.guards.analysis import guard
from roadcall.pipelines.config import load_config
from roadcall.pipelines.ingest import ingest
from roadcall.pipelines.publish.tables import RELATIONS
from roadcall.pipelines.reconstruct import reconstruct
from roadcall.pipelines.run import Run
from roadcall.pipelines.warehouse.folder import OutputFolder


def guarded(fleet):
    run = Run(fleet.path, load_config(fleet.path), OutputFolder(fleet.out), "run", relations=RELATIONS)
    context = Context(run, reconstruct(run, ingest(run).changed_us))
    return replace(context, outcomes=(guard(context),))


def rows(context, query):
    with context.run.connect() as con:
        return con.execute(query).fetchall()


@pytest.fixture(scope="module", params=["mixed", "orders"])
def context(request, tmp_path_factory):
    """Ties, gaps and several orders to a visit, with whole days that fall on the months' edges."""
    rng, mixed = random.Random(1), request.param == "mixed"
    settings = "window_days = 100" if mixed else 'base_state = "service"'
    sources = f'{CHANGES * mixed}{ORDERS}component = "part"\n'
    fleet = Fleet(
        tmp_path_factory.mktemp("fleet"), f"[fleet]\n{settings}\n{STATES}max_hours = 100\n{sources}"
    )
    fleet.changes(random_changes(rng, vehicles=30, hours=3600, step=24))
    drawn = (row for _ in range(10) for row in random_orders(rng, vehicles=30, hours=150))
    # Closed orders for repairs, on three days of the week.
    orders = [row for row in drawn if row[2] and row[1] % 7 < 3 and row[3] != "depot"]
    parts = ["doors", "Doors", "brakes", ""]
    fleet.orders(
        [(bus, 24 * s, 24 * e, state, rng.choice(parts)) for bus, s, e, state in orders], extra=",part"
    )
    context = guarded(fleet)
    with pytest.MonkeyPatch.context() as patch, context.run.connect():
        patch.setattr("roadcall.estimators.secondary.subsampling.SUBSAMPLES", 2)
        classify(context)
        yield context


def test_episodes_are_those_of_a_walk_through_the_stays(context):
    walked, down = [], False
    for bus, position, hours, failure, available, start_seen, censored in rows(
        context,
        """SELECT vehicle, position, hours, failure, states.available, start_seen, censored
        FROM sojourns JOIN states USING (state) ORDER BY vehicle, position""",
    ):
        if failure and not down:
            walked.append([start_seen, bus, position, 0, False])
        if down := failure or (down and not available):
            walked[-1][3:] = walked[-1][3] + hours, censored
        down = down and not censored
    stored = (
        "SELECT vehicle, episode, round(sum(down_hours), 6), bool_or(censored) FROM failures GROUP BY ALL"
    )
    assert len(walked) > 50
    assert sorted(rows(context, stored)) == [tuple(episode) for seen, *episode in walked if seen]


def test_the_size_of_the_batches_changes_nothing(context, monkeypatch):
    stored = "SELECT * REPLACE (round(secondary_probability, 7) AS secondary_probability) FROM store.failures"
    whole = rows(context, stored)
    monkeypatch.setattr("roadcall.pipelines.analysis.failures.building._BATCH_DOWN_STAYS", 40)
    monkeypatch.setattr("roadcall.pipelines.analysis.failures.building.ROW_GROUP_ROWS", 50)
    figures = classify(context).figures.failures
    assert figures.secondary_share.estimate > 0
    assert figures.clock == ("operating" if context.config.base_id is None else "activity")
    assert rows(context, stored) == whole


def test_monthly_hours_are_the_operating_stays_cut_at_the_months(context):
    with context.run.connect() as con:
        look_up_months(con, context.window, context.config.fleet.zone)
        fleet = read_fleet(con)
        failures = failures_in_time(con, fleet, context.window.estimate_from_us)
        cells, _ = make_cells(con, fleet, failures, by_distance=False)
        cut = con.execute("""
            SELECT vehicle, number,
                sum(least(stays.end_us, months.end_us) - greatest(stays.start_us, months.start_us)) / 3.6e9 AS hours
            FROM store.stays JOIN store.states USING (state_id) JOIN store.vehicles USING (vehicle_id)
            JOIN months ON stays.start_us < months.end_us AND stays.end_us > months.start_us
            WHERE operating GROUP BY vehicle, number HAVING hours > 0 ORDER BY vehicle, number""").fetchall()
    assert len(cut) > 50
    assert (
        list(cells.loc[cells["exposure"] > 0, ["vehicle", "month", "exposure"]].itertuples(index=False))
        == cut
    )


def test_failures_of_one_instant_take_its_records_in_turn(tmp_path):
    fleet = Fleet(tmp_path, f'{STATES}{CHANGES}component = "part"\n')
    states = ["service", "breakdown", "service", "breakdown", "service", "breakdown", "repair", "depot"]
    parts = ["", "horn", "", "doors", "", "", "brakes", ""]
    times = [f"2026-01-01 0{hour}:00" for hour in (0, 1, 1, 1, 2, 3, 4, 5)]
    fleet.write("log.csv", "bus,time,state,part", zip(itertools.repeat("A"), times, states, parts))
    classify(context := guarded(fleet))
    stored = rows(context, "SELECT episode, component, down_hours FROM failures ORDER BY episode")
    assert stored == [(2, "horn", 0), (4, "doors", 1), (6, "brakes", 2)]
