"""Durations, costs, codes and absent values as operators write them, and vehicles named by their files."""

import pytest
from fleets import ORDERS, STATES, Fleet, at

from roadcall.models import InputError
from roadcall.pipelines.ingest.meaning.durations import read_duration

BASE = '[fleet]\nbase_state = "service"\n' + STATES
MINUTES = ORDERS.replace('end = "end"', 'duration = "minutes"\nduration_unit = "minutes"')
WORDED = {
    "1hr 10mins": 70,
    "1 hour and 10 minutes": 70,
    "1h30": 90,
    "1 1/2 hrs": 90,
    "1½ h": 90,
    "half an hour": 30,
    "20-30 MIN": 25,
    "20 to 30": 25,
    "45min-1hr": 52.5,
    "1-2 hours": 90,
    "approx. 20 mins": 20,
    "1 Std. 30 Min.": 90,
    "2 godz. 15 min": 135,
    "1,5 Stunden": 90,
    "3 dni": 4320,
    "1 day, 2 hours": 1560,
    "1:30 hrs": 90,
    "P0DT1H10M0S": 70,
    "PT45M": 45,
}


@pytest.mark.parametrize(
    "text",
    ["7:15 AM", "30-20 min", "10-Oct", "2025-03-01", "10 min 1 h", "long", "5 km", "1 30", "1,200 min 5 s"],
)
def test_what_is_no_duration(text):
    assert read_duration(text, 60) is None


def test_durations_in_words_as_ranges_and_as_pandas_prints_them(tmp_path):
    fleet = Fleet(tmp_path, BASE + MINUTES)
    minutes = WORDED | {"0 days 00:20:00": 20, "1 days 01:00:30.000000": 1500.5, "20": 20}
    fleet.write(
        "orders.csv", "bus,time,state,minutes", [("A", at(n), "repair", t) for n, t in enumerate(minutes)]
    )
    assert "duration_as_range" in [finding.code for finding in fleet.load().findings]
    read = fleet.sql("SELECT epoch(end_time - time) / 60 FROM events ORDER BY line")
    assert [length for (length,) in read] == list(minutes.values())


@pytest.mark.parametrize(
    "costs",
    [
        {
            "$1,234.50": 1234.5,
            "1,200": 1200,
            "(80.00)": -80,
            "-$5": -5,
            "12.345": 12.345,
            "USD 7": 7,
            "NA": None,
        },
        {
            "1.234,50 zł": 1234.5,
            "1 200,00": 1200,
            "1.200": 1200,
            "120,-": 120,
            "€ 0,99": 0.99,
            "see bill": None,
        },
        {"1,200": 1200, "15": 15, "Fr. 1'500": 1500, "12 + 30": None},
    ],
)
def test_costs(costs, tmp_path):
    fleet = Fleet(tmp_path, BASE + ORDERS + 'cost = "cost"')
    fleet.orders([("A", n, n + 0.5, "repair", text) for n, text in enumerate(costs)], extra=",cost")
    fleet.load()
    assert [cost for (cost,) in fleet.sql("SELECT cost FROM events ORDER BY line")] == list(costs.values())


def test_na_and_its_kin_are_empty_cells(tmp_path):
    fleet = Fleet(tmp_path, BASE + ORDERS + 'component = "part"\nid = "id"\nmax_rejected_share = 0.5')
    kin = ["NA", "n/a", "<NA>", "(null)", "-"]
    rows = [(f"B{n}", at(n), word, "repair", word, word) for n, word in enumerate(kin)]
    rows += [("NA", at(8), at(9), "repair", "doors", "1"), ("B0", at(8), at(9), "repair", "doors", "2")]
    fleet.write("orders.csv", "bus,time,end,state,part,id", rows)
    fleet.load()
    assert fleet.sql("SELECT kind, line FROM rejects") == [("no vehicle", 7)]
    empty = "end_time IS NULL AND component IS NULL AND record_id IS NULL"
    assert fleet.sql(f"SELECT count(DISTINCT vehicle), count(*) FILTER ({empty}) FROM events") == [(5, 5)]


def test_a_code_in_several_columns(tmp_path):
    codes = 'code = ["type", "why"]\ncodes = { "PM/*" = "ignore", "Repair/Road call" = "breakdown", "*" = "repair" }'
    fleet = Fleet(tmp_path, BASE + ORDERS.replace('code = "state"', codes))
    cells = [("PM", "A service"), ("PM", ""), ("repair ", "road call"), ("Repair", "NA"), ("Repair", "Yard")]
    fleet.write(
        "orders.csv", "bus,time,end,type,why", [("A", at(n), at(n + 0.5), *c) for n, c in enumerate(cells)]
    )
    fleet.load()
    assert fleet.sql("SELECT code, state FROM events ORDER BY line") == [
        ("repair/road call", "breakdown"),
        ("Repair/", "repair"),
        ("Repair/Yard", "repair"),
    ]


def test_the_vehicle_in_the_files_name(tmp_path):
    source = ORDERS.replace('vehicle = "bus"', 'vehicle_from_path = "orders_{vehicle}_*.csv"')
    fleet = Fleet(tmp_path, BASE + source)
    for name in ("orders_007_jan.csv", "orders_12_jan.csv"):  # alike to the byte
        fleet.write(name, "time,end,state", [(at(0), at(2), "repair"), (at(5), at(6), "repair")])
    fleet.load()
    assert (
        fleet.stays("007")
        == fleet.stays("12")
        == [("repair", 2), ("service", 3), ("repair", 1), ("service+", 0)]
    )
    fleet.write("orders.csv", "time,end,state", [(at(0), at(2), "repair")])
    with pytest.raises(InputError, match="orders.csv: its name does not fit vehicle_from_path"):
        fleet.load()
