"""Odometer readings and build dates through ingest."""

import datetime as dt

import pytest
from fleets import ORDERS, STATES, Fleet
from pytest import approx

from roadcall.models import InputError

BASE = '[fleet]\nbase_state = "service"\n' + STATES + ORDERS
METERS = '[[odometers]]\npath = "fuel*"\nvehicle = "bus"\ntime = "day"\nreading = "meter"\n'


def fleet_with(folder, config):
    fleet = Fleet(folder, BASE + config)
    fleet.orders([("A", 24, 30, "breakdown"), ("A", 100, 120, "repair")])
    return fleet


def fuel(fleet, cells, name="fuel.csv"):
    fleet.write(
        name, "bus,day,meter", [("B", f"2026-03-{day:02}", cell) for day, cell in enumerate(cells, 1)]
    )


def readings(fleet):
    return [x for (x,) in fleet.sql("SELECT reading FROM store.readings ORDER BY file_id, position")]


def test_numbers_as_people_write_them_and_rows_that_leave_the_fleet_alone(tmp_path):
    fleet = fleet_with(tmp_path, METERS)
    fuel(
        fleet,
        ["123,456", "123 457", "123458.0", "123'459", "123,460 km", "100 mi", "0", "", "broken", "1,234,567"],
    )
    fuel(fleet, ["123.456", "123.457"], "fuel2.csv")
    fuel(fleet, ["1234.567", "12.345"], "fuel3.csv")
    fleet.load()
    # The first two of fuel2.csv repeat rows of fuel.csv.
    expected = [123456, 123457, 123458, 123459, 123460, 160.9344, 0, 1234567, 1234.567, 12.345]
    assert sorted(readings(fleet)) == approx(sorted(expected))
    assert fleet.sql("SELECT file, line, reason FROM rejects") == [
        ("fuel.csv", 10, "unreadable reading: 'broken'")
    ]
    assert fleet.counts() == {"read": 16, "used": 12, "duplicate": 2, "ignored": 1, "rejected": 1}
    assert fleet.sql("SELECT list(DISTINCT vehicle), max(end_time) FROM sojourns") == [
        (["A"], dt.datetime(2026, 1, 6))
    ]


def test_units_are_converted_and_a_new_fleet_unit_reads_them_again(tmp_path):
    fleet = fleet_with(tmp_path, METERS + 'unit = "m"\n')
    fuel(fleet, ["16093440"])
    fleet.load()
    assert readings(fleet) == approx([16093.44])
    fleet.edit("[fleet]", '[fleet]\ndistance_unit = "mi"')
    fleet.load()
    assert readings(fleet) == approx([10_000])


def test_an_order_gives_its_reading_even_if_ignored_and_keeps_its_stay_without_one(tmp_path):
    fleet = Fleet(tmp_path, BASE + 'odometer = "meter"\ncodes = { wash = "ignore" }\n')
    fleet.orders(
        [("A", 0, 5, "breakdown", "?"), ("A", 9, 10, "wash", 700), ("A", 20, 25, "repair", 900)],
        extra=",meter",
    )
    fleet.load()
    assert readings(fleet) == [700, 900]
    assert fleet.counts()["used"] == 2


def test_build_years_and_dates(tmp_path):
    fleet = fleet_with(tmp_path, '[roster]\npath = "buses.csv"\nvehicle = "bus"\nbuilt = "year"\n')
    fleet.write(
        "buses.csv", "bus,year", zip("ABCDE", ["2019", "2018.0", "2017-03", "25/01/2016", ""], strict=True)
    )
    fleet.load()
    built = fleet.sql("SELECT make_timestamp(built_us)::DATE::TEXT FROM store.roster ORDER BY vehicle_id")
    assert [day for (day,) in built] == ["2019-07-01", "2018-07-01", "2017-03-15", "2016-01-25", None]
    fleet.write("buses.csv", "bus,year", [("A", "219")])
    with pytest.raises(InputError, match="buses.csv, line 2: unreadable year or date '219'"):
        fleet.load()


def test_a_key_of_sources_is_refused_in_odometers(tmp_path):
    with pytest.raises(InputError, match=r"odometers\[1\]: has `state`, which only"):
        fleet_with(tmp_path, METERS + 'state = "repair"\n').load()
