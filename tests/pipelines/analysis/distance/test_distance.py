"""Distance, MDBF and the factors, through the whole pipeline."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from fleets import CHANGES, ORDERS, REAL, STATES, Fleet, at, needs_real_logs
from pytest import approx

METERS = '[[odometers]]\npath = "fuel*"\nvehicle = "bus"\ntime = "time"\nreading = "meter"\n'
UP_TO_DISTANCE = ("guards", "classify", "distance")
MADISON = """
[fleet]
distance_unit = "mi"
base_state = "service"
start = 1975-09-01T00:00:00
end = 1985-07-02T00:00:00
[states.service]
[states.replacement]
available = false
failure = true
[[sources]]
path = "{folder}/replacements.csv"
vehicle = "bus"
time = "date"
unknown_duration = "count"
state = "replacement"
odometer = "miles"
[[odometers]]
path = "{folder}/odometers.csv"
vehicle = "bus"
time = "date"
reading = "miles"
[roster]
path = "{folder}/buses.csv"
vehicle = "bus"
group = "model"
built = "bought"
start = "bought"
end = "last_reading"
"""


def codes(summary):
    return {finding["code"]: finding for finding in summary["findings"]}


@needs_real_logs
def test_madison_gives_its_miles_and_replacements(tmp_path):
    fleet = Fleet(tmp_path, MADISON.format(folder=(REAL / "madison-engines").as_posix()))
    summary = fleet.run()
    distance = summary["distance"]
    assert (distance["total"], distance["observed"], distance["failures"]) == (15_390_856, 15_390_856, 33)
    assert distance["between_failures"]["estimate"] == approx(15_390_856 / 33)
    old = distance["by_group"][0]
    assert (old["name"], old["distance"], old["failures"]) == ("a530875", 13_300_619, 33)
    lives = "logged_odometer - lag(logged_odometer, 1, 0) OVER (PARTITION BY vehicle ORDER BY time)"
    assert fleet.sql(f"SELECT round(avg(life)) FROM (SELECT {lives} AS life FROM failure_distances)") == [
        (257_336,)
    ]
    assert [wear["trend"] for wear in summary["ageing"]["wear"]] == ["wears out"]
    assert summary["factor_basis"]["confounded"] == [{"factor": "group", "other": "age"}]
    assert not {"few_readings", "mixed_units", "meters_changed"} & codes(summary).keys()

    # From the first replacement to the last, the old buses ran 1.6 times less than the new ones.
    fleet.edit("start = 1975-09-01T00:00:00\nend = 1985-07-02T00:00:00\n", "")
    summary = fleet.analyse(*UP_TO_DISTANCE)
    assert summary["distance"]["total"] == 15_390_856
    assert codes(summary)["distance_unobserved"]["severity"] == "warning"
    assert "mixed_units" not in codes(summary)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """A runs 100 hours in January and 300 in February, and is read at 1,000 and 9,000. B has no readings."""
    limits = "[thresholds]\nleast_mdbf = 5000\nleast_mtbf_hours = 1\nmost_mttr_hours = 0.5\n"
    fleet = Fleet(tmp_path_factory.mktemp("small"), STATES + CHANGES + METERS + limits)
    hours = [0, 100, 102, 800, 1000, 1001, 1101, 1200, 1300, 1302, 1400]
    states = ["service", "breakdown", "depot", "service", "breakdown", "service"]
    states += ["depot", "service", "breakdown", "depot", "service"]
    rows = [("A", hour, state) for hour, state in zip(hours, states, strict=True)]
    fleet.changes([*rows, ("B", 0, "service"), ("B", 50, "breakdown"), ("B", 51, "service")])
    meter = [(0, 1000), (300, 0), (1150, 9000), (1250, 90_000)]
    fleet.write("fuel.csv", "bus,time,meter", [("A", at(hour), km) for hour, km in meter])
    return fleet, fleet.run()


def test_distance_is_shared_out_by_operating_hours(small):
    fleet, summary = small
    months = [(one["name"], one["distance"], one["failures"]) for one in summary["distance"]["by_month"]]
    assert months == [("2026-01", 2000, 1), ("2026-02", 6000, 1)]
    assert fleet.sql("SELECT distance FROM failure_distances ORDER BY time") == [(3000,), (7000,)]
    assert fleet.sql("SELECT vehicle, mdbf, cost_per_distance FROM mdbf_by_vehicle") == [
        ("A", 4000, 300 / 8000)
    ]
    assert fleet.sql("SELECT state, mdbf FROM mdbf_by_state") == [("breakdown", 4000)]


def test_failures_outside_the_readings_are_left_out_and_few_readings_are_told(small):
    _, summary = small
    assert (summary["distance"]["failures"], summary["distance"]["failures_left_out"]) == (2, 2)
    assert "1 of 2 vehicles" in codes(summary)["few_readings"]["message"]
    assert summary["factor_basis"]["exposure"] == "operating_hours"


def test_readings_set_aside_keep_their_file_and_line(small):
    listed = small[0].sql(
        "SELECT file, line, set_aside FROM odometer_readings WHERE set_aside IS NOT NULL ORDER BY 2"
    )
    assert listed == [("fuel.csv", 3, "zero"), ("fuel.csv", 5, "digit too many")]


def test_runs_keep_the_three_means_and_thresholds_watch_them(small):
    fleet, summary = small
    means = (summary[key]["estimate"] for key in ("mean_hours_between_failures", "mean_down_hours"))
    assert fleet.sql("SELECT mdbf, mtbf_hours, mttr_hours FROM runs") == [(4000, *means)]
    assert sorted(breach.split()[0] for breach in summary["breaches"]) == ["MDBF", "MTTR"]


def test_with_no_readings_nothing_about_distance_appears_and_nothing_else_changes(small, tmp_path):
    fleet = Fleet(tmp_path, STATES + CHANGES)
    (tmp_path / "log.csv").write_bytes((small[0].folder / "log.csv").read_bytes())
    summary = fleet.run()
    assert "distance" not in summary
    page = (fleet.out / "report.html").read_text(encoding="utf-8").lower()
    assert not [word for word in ("mdbf", "odometer", "distance") if word in page]
    for key in ("availability", "states", "failures", "fleet_size", "factors", "problem_vehicles"):
        assert summary[key] == small[1][key]


def test_meters_on_the_failures_own_orders_give_the_true_mdbf(tmp_path):
    """Five failures a bus. Counting the two that bound each span would give 6,100."""
    fleet = Fleet(tmp_path, '[fleet]\nbase_state = "service"\n' + STATES + ORDERS + 'odometer = "meter"\n')
    rng = np.random.default_rng(0)
    buses = np.repeat(range(500), rng.poisson(5, 500))
    hours = rng.integers(5000, size=len(buses)).tolist()
    rows = [
        (bus, hour, hour + 0.5, "breakdown", 90_000 + 10 * hour)
        for bus, hour in zip(buses, hours, strict=True)
    ]
    fleet.orders(rows, extra=",meter")
    assert fleet.analyse(*UP_TO_DISTANCE)["distance"]["between_failures"]["estimate"] == approx(
        10_000, rel=0.06
    )


def test_mixed_units_are_told_and_a_unit_mends_them(tmp_path):
    fleet = Fleet(tmp_path, STATES + CHANGES + METERS)
    buses = [f"B{n}" for n in range(8)]
    steps = [(0, "service"), (100, "breakdown"), (101, "service"), (1680, "depot")]
    fleet.changes([(bus, hour, state) for bus in buses for hour, state in steps])
    km = pd.DataFrame(
        [
            (bus, at(168 * week), 1e5 + (1000 + 10 * n) * week)
            for n, bus in enumerate(buses)
            for week in range(11)
        ]
    )
    miles = km[0].isin(buses[:3]) | ((km[0] == "B7") & (km[1] > at(1000)))
    fleet.write("fuel.csv", "bus,time,meter", km[~miles].to_numpy())
    fleet.write(
        "fuel_mi.csv", "bus,time,meter", [(b, t, round(x / 1.609344)) for b, t, x in km[miles].to_numpy()]
    )
    told = [
        finding["message"]
        for finding in fleet.analyse(*UP_TO_DISTANCE)["findings"]
        if finding["code"] == "mixed_units"
    ]
    assert len(told) == 2 and "B7" in told[0] and "B0, B1" in told[1]
    fleet.edit(
        METERS, METERS.replace("fuel*", "fuel.csv") + METERS.replace("fuel*", "fuel_mi.csv") + 'unit = "mi"\n'
    )
    summary = fleet.analyse(*UP_TO_DISTANCE)
    assert "mixed_units" not in codes(summary)
    assert summary["distance"]["total"] == approx(sum(10 * (1000 + 10 * n) for n in range(8)), abs=8)


def test_the_sample_gives_its_true_distance_ratios_and_wear(sample_run):
    summary = sample_run.summary
    truth = tomllib.loads((sample_run.folder / "truth.toml").read_text(encoding="utf-8"))
    assert summary["distance"]["total"] == approx(truth["realised"]["km"], rel=0.001)
    assert summary["distance"]["readings"]["meter_changes"] == {"replaced": 1, "rolled over": 1}
    ratios = {one["level"]: one["rate_ratio"] for one in summary["factors"]}
    for kind in truth["parameters"]["types"]:
        assert ratios[kind["name"]]["lower"] <= kind["rate_factor"] <= ratios[kind["name"]]["upper"]
    wearing = {
        one["name"] for one in truth["parameters"]["components"] if one["rate_ratio_per_year_of_age"] > 1
    }
    assert {
        one["component"] for one in summary["ageing"]["wear"][1:] if one["trend"] == "wears out"
    } == wearing
