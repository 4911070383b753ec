"""The guesses, without the trial run."""

import datetime as dt
import random
import tomllib

import openpyxl
import pytest
from fleets import REAL, SAMPLE, Fleet, at, needs_real_logs
from layouts import LAYOUTS, drafted, essentials, write_export


def source_of(folder, header, rows):
    Fleet(folder).write("log.csv", header, rows)
    return drafted(folder)["sources"][0]


def failures_at_random(buses=12, rows=120, seed=1):
    """(bus, hours) in order of time."""
    rng = random.Random(seed)
    return [(400 + rng.randrange(buses), hours / 4) for hours in sorted(rng.sample(range(20_000), rows))]


@pytest.mark.parametrize(
    ("header", "cell", "currency"),
    [("Cost EUR", "{}", "EUR"), ("Cost", "{} zł", "PLN"), ("Cost", "${}", "$"), ("Cost", "{}", None)],
)
def test_the_currency_is_drafted_where_the_costs_name_it(tmp_path, header, cell, currency):
    rows = [
        (bus, at(hours), at(hours + 2), cell.format(100 + n))
        for n, (bus, hours) in enumerate(failures_at_random())
    ]
    Fleet(tmp_path).write("log.csv", f"Bus,Opened,Closed,{header}", rows)
    assert drafted(tmp_path)["fleet"].get("currency") == currency


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_is_mapped_rightly(tmp_path, name):
    layout = LAYOUTS[name]
    write_export(layout, tmp_path / "log.csv", buses=12)
    source = drafted(tmp_path)["sources"][0]
    assert essentials(source) == layout["right"]
    also = layout.get("also", {})
    assert {key: source.get(key) for key in also} == also
    planned = {code for code, state in source.get("codes", {}).items() if state == "planned_work"}
    assert planned == set(layout.get("planned", ()))


@pytest.mark.parametrize("name", ["salesforce", "polish_workshop", "polish_dispatch"])
def test_the_values_alone_give_the_vehicle_and_the_times(tmp_path, name):
    layout = LAYOUTS[name]
    masks = {header: f"F{place}x" for place, header in enumerate(layout["columns"])}
    write_export(layout, tmp_path / "log.csv", headers=masks.values())
    assert essentials(drafted(tmp_path)["sources"][0]) == {
        key: masks[right] if isinstance(right, str) else [masks[part] for part in right]
        for key, right in layout["right"].items()
    }


def test_out_of_service_times_beat_paperwork_even_as_dates_alone(tmp_path):
    def day(number):
        return f"{at(24 * number):%Y %b %d} 12:00:00 AM"

    header = "WO_NO,CREATE_DATE,JOB_TYPE,EQ_EQUIP_NO,METER_1,DATETIME_FINISHED,DATETIME_OUT_SERVICE,DATETIME_IN_SERVICE"
    rows = [
        (f"26-{n}", day(3 * n), ["PM", "REPAIR", "REPAIR"][n % 3], 50 + n % 7, 9000 + 300 * n)
        + (day(3 * n + n % 4), day(3 * n), day(3 * n + n % 4), 2 + 24 * (n % 4), 100 + n)
        for n in range(45)
    ]
    source = source_of(tmp_path, f"{header},DOWNTIME_HRS,TOTAL_COST", rows)
    assert (source["time"], source["end"]) == ("DATETIME_OUT_SERVICE", "DATETIME_IN_SERVICE")
    assert source["codes"] == {"REPAIR": "breakdown", "PM": "planned_work"}
    assert (source["id"], source["odometer"], source["cost"]) == ("WO_NO", "METER_1", "TOTAL_COST")


def test_an_incident_number_is_no_vehicle_and_a_creation_stamp_no_end(tmp_path):
    rows = [(7000 + n, 40 + n % 4, at(12 * n), at(12 * n + 0.2), 25) for n in range(30)]
    source = source_of(tmp_path, "Busbreakdown_ID,Bus_No,Occurred_On,Created_On,How_Long_Delayed", rows)
    assert essentials(source) == {"vehicle": "Bus_No", "time": "Occurred_On", "duration": "How_Long_Delayed"}
    assert source["id"] == "Busbreakdown_ID"


def test_a_duration_is_no_vehicle(tmp_path):
    rows = [(1 + n % 2, at(9 * n), at(9 * n + 1 + n % 9), f"0 days 0{1 + n % 9}:00:00") for n in range(30)]
    source = source_of(tmp_path, "turbine_num,time_on,time_off,duration", rows)
    assert essentials(source) == {"vehicle": "turbine_num", "time": "time_on", "end": "time_off"}


def test_a_running_time_is_no_clock(tmp_path):
    rows = [(at(48 * n).date(), "ABC"[n % 3], f"PM0{1 + n % 2}", [5, 18, 120, 230][n % 4]) for n in range(30)]
    source = source_of(tmp_path, "StartDate,Asset,PMType,RunningTime", rows)
    assert (source["vehicle"], source["time"], source["unknown_duration"]) == ("Asset", "StartDate", "count")
    assert "duration" not in source


def test_two_logs_are_two_sources_but_a_renamed_header_is_an_alias(tmp_path):
    rows = [(at(hours), bus, f"part{bus % 3}") for bus, hours in failures_at_random()]
    for name, last in [("failures_1", "failure"), ("failures_2", "fault"), ("maint", "comp")]:
        Fleet(tmp_path).write(f"{name}.csv", f"datetime,machineID,{last}", rows)
    failures, maintenance = drafted(tmp_path)["sources"]
    assert (failures["state"], failures["aliases"]) == ("breakdown", {"failure": ["fault"]})
    assert (maintenance["state"], maintenance["component"]) == ("planned_work", "comp")


def test_intervals_that_leave_no_gaps_give_every_state(tmp_path):
    names = ["idle", "loading", "riding"]
    rows = [(at(n), at(n + 1), n % 3, truck, names[n % 3]) for n in range(24) for truck in (7, 8)]
    source = source_of(tmp_path, "start_time,end_time,operation_kind_id,truck,name", rows)
    assert (source["vehicle"], source["code"], list(source["codes"].values())) == ("truck", "name", names)
    assert "base_state" not in drafted(tmp_path)["fleet"]


@pytest.mark.parametrize(("days", "missing"), [(10, None), (100, ["0000"])])
def test_bus_0000_is_a_vehicle_if_its_history_is_ordinary(tmp_path, days, missing):
    buses = {"0000": days, "0417": 10, "2210": 10, "3105": 10}
    rows = [(bus, at(12 * n), ["up", "down"][n % 2]) for bus in buses for n in range(2 * buses[bus])]
    assert source_of(tmp_path, "bus,time,state", rows).get("missing") == missing


def test_work_that_comes_at_even_steps_is_planned(tmp_path):
    jobs = [(bus, hours, "Z1") for bus, hours in failures_at_random()]
    jobs += [(bus, 720 * month + bus % 50, "Z2") for bus in range(400, 412) for month in range(6)]
    source = source_of(tmp_path, "bus,from,to,type", [(b, at(h), at(h + 3), code) for b, h, code in jobs])
    assert source["codes"] == {"Z1": "breakdown", "Z2": "planned_work"}


def test_a_column_of_yes_and_no_tells_planned_work(tmp_path):
    rows = [(bus, at(hours), at(hours + 3), "YN"[hours % 1 > 0]) for bus, hours in failures_at_random()]
    assert source_of(tmp_path, "bus,from,to,Scheduled", rows)["codes"] == {
        "Y": "planned_work",
        "N": "breakdown",
    }


@pytest.mark.parametrize(
    "number", [lambda n: n + 1, lambda n: 5000 + n // 2], ids=["row counter", "order lines"]
)
def test_no_id_is_taken_that_would_drop_rows(tmp_path, number):
    rows = [(number(n), 40 + n // 2 % 5, at(n // 2 * 30), at(n // 2 * 30 + 3)) for n in range(40)]
    assert "id" not in source_of(tmp_path, "ID,bus,from,to", rows)


def test_depots_that_use_the_same_numbers_are_told_from_shops_that_share_buses(tmp_path):
    rng = random.Random(0)
    own = [(d, n, 100 * k + rng.uniform(0, 50)) for d in "NS" for n in range(11, 21) for k in range(12)]
    shared = [(rng.choice("NS"), n, hours) for depot, n, hours in own if depot == "N"]
    for jobs, vehicle in [(own, ["Depot", "Bus"]), (shared, "Bus")]:
        rows = [(depot, bus, at(round(hours)), at(round(hours) + 30)) for depot, bus, hours in jobs]
        assert source_of(tmp_path, "Depot,Bus,Start,End", rows)["vehicle"] == vehicle


def test_cancelled_orders_are_ignored(tmp_path):
    rows = [
        (bus, at(hours), at(hours + 3), ["PM", "Repair"][n % 2], "Closed" if n % 9 else "Cancelled")
        for n, (bus, hours) in enumerate(failures_at_random())
    ]
    source = source_of(tmp_path, "bus,from,to,type,status", rows)
    assert source["code"] == ["type", "status"]
    assert next(iter(source["codes"].items())) == ("*/Cancelled", "ignore")


@pytest.mark.parametrize(("empty", "setting"), [(range(117, 120), None), (range(0, 120, 10), "count")])
def test_empty_ends_are_open_orders_unless_the_buses_went_on(tmp_path, empty, setting):
    rows = [(b, at(h), None if n in empty else at(h + 3)) for n, (b, h) in enumerate(failures_at_random())]
    assert source_of(tmp_path, "bus,from,to", rows).get("unknown_duration") == setting


def test_open_orders_beside_closed_ones_are_a_source_of_their_own(tmp_path):
    rows = [(bus, at(hours), at(hours + 3)) for bus, hours in failures_at_random()]
    Fleet(tmp_path).write("closed.csv", "bus,from,to", rows)
    Fleet(tmp_path).write("open.csv", "bus,from,to", [(401, at(5000), None)])
    found = [(source["name"], source["delivery"], source["end"]) for source in drafted(tmp_path)["sources"]]
    assert found == [("closed", "add", "to"), ("open", "open", "to")]


def test_files_of_the_same_period_with_no_vehicle_column_are_vehicles(tmp_path):
    for number in (401, 402, 411):
        rows = [
            (at(hours), at(hours + 3), "ab"[n % 2])
            for n, (_, hours) in enumerate(failures_at_random(seed=number))
        ]
        Fleet(tmp_path).write(f"bus_{number}.csv", "from,to,shift", rows)
    (source,) = drafted(tmp_path)["sources"]
    assert (source["vehicle_from_path"], "vehicle" in source) == ("bus_{vehicle}.csv", False)


@needs_real_logs
def test_madisons_files_are_events_readings_and_a_roster():
    config = drafted(REAL / "madison-engines")
    (source,), (readings,) = config["sources"], config["odometers"]
    assert (source["path"], source["unknown_duration"], source["odometer"]) == (
        "replacements.csv",
        "count",
        "miles",
    )
    assert (readings["path"], readings["reading"], config["fleet"]["distance_unit"]) == (
        "odometers.csv",
        "miles",
        "mi",
    )
    assert (config["roster"]["group"], config["roster"]["built"]) == ("model", "bought")
    assert (config["fleet"]["start"], config["fleet"]["end"]) == (dt.date(1975, 9, 1), dt.date(1985, 7, 2))


def test_a_code_far_down_a_long_file_is_found(tmp_path):
    rows = [(n % 50, at(n), ["up", "down"][n // 50 % 2]) for n in range(34_000)]
    rows[-3000] = (0, at(31_000), "repair")
    assert list(source_of(tmp_path, "bus,time,state", rows)["codes"]) == ["down", "up", "repair"]


def test_a_workbooks_sheets_are_sorted_into_a_log_and_a_roster(tmp_path):
    book = openpyxl.Workbook()
    orders = [(bus, at(hours), at(hours + 2)) for bus, hours in failures_at_random()]
    buses = [(bus, f"Type {bus % 2}") for bus in range(400, 415)]
    for title, rows in [("Jobs", [("Bus", "From", "To"), *orders]), ("Fleet", [("No.", "Model"), *buses])]:
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "fleet.xlsx")
    config = drafted(tmp_path)
    assert config["sources"][0]["sheets"] == ["Jobs"]
    assert config["roster"] == {"path": "fleet.xlsx", "sheets": ["Fleet"], "vehicle": "No.", "group": "Model"}


def test_the_samples_change_log_work_orders_and_roster_are_told_apart():
    own = drafted(SAMPLE, "dispatch/2026-01.csv", "work_orders.parquet", "vehicles.csv", "odometers.csv")
    true = tomllib.loads((SAMPLE / "fleet.toml").read_text(encoding="utf-8"))
    keys = ("id", "vehicle", "time", "end", "state", "component")
    assert [own["sources"][1][key] for key in keys] == [true["sources"][1][key] for key in keys]
    assert own["roster"] == true["roster"]
    assert all(
        own["odometers"][0][key] == true["odometers"][0][key] for key in ("vehicle", "time", "reading")
    )


def test_odd_names_and_doubtful_dates_are_written_safely(tmp_path):
    codes = ['Awaria "A"', "jazda\\", "Postój"]
    rows = [(f"W{n % 3}", f"0{1 + n // 4}.02.2026 1{n % 4}:00", codes[n // 3 % 3]) for n in range(30)]
    Fleet(tmp_path).write("log [1].csv", 'Pojazd "nr",Czas,Stan', rows)
    config = drafted(tmp_path)
    (source,) = config["sources"]
    assert (source["vehicle"], source["date_order"], set(source["codes"])) == (
        'Pojazd "nr"',
        "dmy",
        set(codes),
    )
    assert [name for name, state in config["states"].items() if state.get("failure")] == ["awaria_a"]


@pytest.mark.parametrize(
    ("header", "row", "key", "expected"),
    [
        ("Bus,Back in Service,Out of Service", "7,{day} 12:00,{day} 09:00", "end", "Back in Service"),
        ("Bus,Date,Time,Old Status,New Status", "7,{day},45{n},up,down", "code", "New Status"),
        ("Bus,Date,Time,Status", "7,{day} 12:00:00 AM,12/30/1899 04:5{n}:00 AM,up", "time", ["Date", "Time"]),
        ("Bus,Time,Status", "7,{day} 09:00,Not in service", "code", "Status"),
        ("Bus,Date,From,To", "7,{day},23:1{n},01:30", "end", ["Date", "To"]),
        ("Bus,Date,Time,Lost time", "7,{day},09:1{n},0:2{n}", "duration", "Lost time"),
        ("Bus,Date,Clock B,Clock A", "7,{day},11:3{n},09:1{n}", "time", ["Date", "Clock A"]),
        ("Bus,Down Date,Down Time", "7,{day},09:1{n}", "time", ["Down Date", "Down Time"]),
        ("Bus,Reported,Warranty End", "7,{day},2031-01-01", "unknown_duration", "count"),
        ("Bus;Datum;Dauer", "7;{day};1.20{n}", "decimal", ","),
    ],
)
def test_a_guess(tmp_path, header, row, key, expected):
    rows = [row.format(day=dt.date(2026, 1, 10 + n), n=n) for n in range(9)]
    (tmp_path / "log.csv").write_text("\n".join([header, *rows]))
    assert drafted(tmp_path)["sources"][0][key] == expected


@needs_real_logs
@pytest.mark.parametrize("name", ["rtd-denver", "lanl-nodes", "ttc-streetcar-2025", "ttc-streetcar-2019"])
def test_a_real_log_gets_the_vehicle_and_times_of_its_own_config(name):
    (true,) = tomllib.loads((REAL / name / "fleet.toml").read_text(encoding="utf-8"))["sources"]
    (own,) = drafted(REAL / name, true["path"])["sources"]
    assert essentials(own) == essentials(true)
    for key in ("duration_unit", "missing", "aliases", "component"):
        assert own.get(key) == true.get(key)
