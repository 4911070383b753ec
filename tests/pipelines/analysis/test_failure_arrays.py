"""Failures and monthly hours, which are worked out on arrays in batches, against plain ways to the same rows."""

import itertools
import random

import pytest
from fleets import CHANGES, ORDERS, STATES, Fleet, random_changes, random_orders

from roadcall.pipelines.analysis.factors.cells import make_cells
from roadcall.pipelines.analysis.factors.fleet import read_failures, read_fleet


@pytest.fixture(scope="module", params=["mixed", "orders"])
def loaded(request, tmp_path_factory):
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
    fleet.load()
    return fleet


def test_episodes_are_those_of_a_walk_through_the_stays(loaded):
    walked, down = [], False
    for bus, position, hours, failure, available, start_seen, censored in loaded.sql(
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
    assert sorted(loaded.sql(stored)) == [tuple(episode) for seen, *episode in walked if seen]


def test_visits_are_those_of_a_walk_through_the_stays(loaded):
    walked, down = [], False
    for bus, position, hours, available, start_seen, censored in loaded.sql(
        "SELECT vehicle, position, hours, available, start_seen, censored FROM sojourns ORDER BY vehicle, position"
    ):
        if not available and not down:
            walked.append([bus, position, start_seen, 0, False])
        if not available:
            walked[-1][3:] = walked[-1][3] + hours, censored
        down = not available and not censored
    stored = loaded.sql("SELECT vehicle, visit, start_seen, down_hours, censored FROM visits ORDER BY ALL")
    assert len(walked) > 50
    assert stored == list(map(tuple, walked))
    assert loaded.sql("SELECT sum(failures) FROM visits") == loaded.sql("SELECT count(*) FROM failures")


def test_the_size_of_the_batches_changes_nothing(loaded, monkeypatch):
    def stored():
        figures = loaded.analyse("classify")["failures"]
        failures = "SELECT * REPLACE (round(secondary_probability, 7) AS secondary_probability) FROM failures"
        return figures, [loaded.sql(f"{query} ORDER BY ALL") for query in (failures, "FROM events")]

    monkeypatch.setattr("roadcall.estimators.secondary.subsampling.SUBSAMPLES", 2)
    _, whole = stored()
    monkeypatch.setattr("roadcall.pipelines.history.failures._BATCH_STAYS", 100)
    monkeypatch.setattr("roadcall.pipelines.history.batches._PIECE_ROWS", 40)
    monkeypatch.setattr("roadcall.pipelines.warehouse.bulk.ROW_GROUP_ROWS", 50)
    monkeypatch.setattr("roadcall.pipelines.analysis.failures.activity._BATCH_FAILURES", 40)
    figures, in_batches = stored()
    assert figures["secondary_share"]["estimate"] > 0
    assert figures["clock"] == ("activity" if "base_state" in loaded.path.read_text() else "operating")
    assert in_batches == whole


def test_monthly_hours_are_the_operating_stays_cut_at_the_months(loaded):
    with loaded.opened() as history:
        con, fleet = history.con, read_fleet(history.con)
        cells, _ = make_cells(history, fleet, read_failures(con, fleet, by_distance=False), None)
        cut = con.execute(f"""
            WITH months AS (
                SELECT 12 * 2026 + n AS number, epoch_us(DATE '2026-02-01' + INTERVAL (n) MONTH) AS end_us,
                    greatest(epoch_us(DATE '2026-01-01' + INTERVAL (n) MONTH), {history.window.estimate_from_us})
                        AS start_us
                FROM range(12) AS numbers(n) WHERE start_us < end_us)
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
    fleet.load()
    stored = fleet.sql("SELECT episode, component, down_hours FROM failures ORDER BY episode")
    assert stored == [(2, "horn", 0), (4, "doors", 1), (6, "brakes", 2)]
