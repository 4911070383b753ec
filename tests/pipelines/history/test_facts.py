"""Visits, the orders behind each failure, distance by day, and the keys of all facts."""

import pytest
from fleets import ORDERS, STATES, at

from roadcall.pipelines.history import stage
from roadcall.pipelines.warehouse import store
from roadcall.pipelines.warehouse.connection import connect
from roadcall.pipelines.warehouse.declarations import Column, Table

BASE = '[fleet]\nbase_state = "service"\nstart = 2026-01-01\nend = 2026-01-05\n' + STATES + ORDERS


def test_each_visit_and_failure_names_its_orders(fleet):
    fleet.configure(BASE + 'id = "no"\ncomponent = "part"\n')
    orders = [
        ("A", 2, 6, "repair", "planned", ""),
        ("A", 5, 9, "breakdown", "007", "doors"),
        ("A", 7, 12, "breakdown", "W2", "brakes"),
        ("A", 8, 10, "breakdown", "W3", "Doors"),
        ("A", 12, 14, "repair", "road test", ""),
        ("A", 30, 33, "repair", "service", ""),
        ("B", 5, 9, "breakdown", "", "doors"),
        ("B", 90, None, "breakdown", "open", ""),
    ]
    fleet.orders(orders, extra=",no,part")
    fleet.load()
    assert fleet.sql("""
        SELECT vehicle, start_time, end_time, state, down_hours, censored, failures, orders FROM visits
        ORDER BY ALL""") == [
        ("A", at(2), at(14), "repair", 12, False, 2, ["007", "W2", "W3", "planned", "road test"]),
        ("A", at(30), at(33), "repair", 3, False, 0, ["service"]),
        ("B", at(5), at(9), "breakdown", 4, False, 1, []),
        ("B", at(90), at(96), "breakdown", 6, True, 1, ["open"]),
    ]
    # An order that names no failed component is behind each failure of the episode that it reaches.
    assert fleet.sql("SELECT vehicle, time, component, orders FROM failures ORDER BY ALL") == [
        ("A", at(5), "brakes", ["W2", "planned", "road test"]),
        ("A", at(5), "doors", ["007", "W3", "planned", "road test"]),
        ("B", at(5), "doors", []),
        ("B", at(90), None, ["open"]),
    ]
    lines = """SELECT line FROM events JOIN failures USING (vehicle)
        WHERE in_episode = episode AND vehicle = 'B' ORDER BY line"""
    assert fleet.sql(lines) == [(8,), (9,)]


def test_distance_is_shared_among_local_days_by_operating_time(fleet):
    meters = '[[odometers]]\npath = "km.csv"\nvehicle = "bus"\ntime = "time"\nreading = "km"\n'
    fleet.configure(BASE.replace("[fleet]", '[fleet]\ntimezone = "Asia/Kolkata"') + meters)
    fleet.orders([("A", 18, 48, "breakdown")])
    fleet.write("km.csv", "bus,time,km", [("A", at(12), 1000), ("A", at(84), 1420)])
    fleet.load()
    by_day = "SELECT day::TEXT, round(end_distance - start_distance, 6) FROM store.distances ORDER BY day"
    assert fleet.sql(by_day) == [
        ("2026-01-01", 60),
        ("2026-01-02", 0),
        ("2026-01-03", 240),
        ("2026-01-04", 120),
    ]
    assert fleet.sql("SELECT distance FROM failure_distances") == [(1060,)]


def test_a_key_may_hold_a_null_and_is_checked_on_all_its_columns():
    table = Table("pairs", "", [Column("a", "INTEGER", ""), Column("b", "INTEGER", "")], key=("a", "b"))
    with connect() as con:
        con.execute(f"{table.create_sql()}; INSERT INTO pairs VALUES (1, NULL), (1, 2), (2, 1)")
        table.check_key(con)
        con.execute("INSERT INTO pairs VALUES (1, NULL)")
        with pytest.raises(RuntimeError, match=r"pairs has several rows with \(a, b\) = \(1, None\)"):
            table.check_key(con)


def test_a_fact_that_is_written_twice_stops_the_run(fleet, monkeypatch):
    write_failures = stage.write_failures
    monkeypatch.setattr(stage, "write_failures", lambda *given: [write_failures(*given) for _ in range(2)])
    fleet.configure(BASE)
    fleet.orders([("A", 18, 48, "breakdown")])
    with pytest.raises(RuntimeError, match="store.failures has several rows"):
        fleet.run()
    assert not (fleet.out / "fleet.duckdb").exists()


def test_every_fact_declares_a_key():
    # The roster is as the user wrote it, and the window has one row.
    assert [table.name for table in store.HISTORY if not table.key] == ["store.roster", "store.window"]
