import tomllib

import pytest
from fleets import REAL, SAMPLE, Fleet, cli, needs_real_logs


def drafted(capsys, folder, *logs):
    fleet = Fleet(folder)
    assert cli(capsys, "init", *logs, "--out", fleet.path)[0] == 0
    return fleet


def test_the_samples_dispatch_logs_run_with_no_edit(capsys, tmp_path):
    fleet = drafted(capsys, tmp_path, *sorted(SAMPLE.glob("dispatch/*.csv")))
    text = fleet.path.read_text()
    assert 'ROAD_CALL = "breakdown"  # guess; 1,481 rows' in text
    assert all(
        "guess" in line for line in text.splitlines() if " = " in line and not line.startswith(("#", "path"))
    )
    truth = tomllib.loads((SAMPLE / "truth.toml").read_text(encoding="utf-8"))["realised"]
    assert fleet.run()["failures"]["count"] == truth["failures"]
    assert (cli(capsys, "init", SAMPLE / "dispatch", "--out", fleet.path)[0], fleet.path.read_text()) == (
        2,
        text,
    )


def test_a_change_log_work_orders_and_a_roster_are_told_apart(capsys, tmp_path):
    fleet = drafted(
        capsys, tmp_path, SAMPLE / "dispatch", SAMPLE / "work_orders.parquet", SAMPLE / "vehicles.csv"
    )
    own, true = (
        tomllib.loads(path.read_text(encoding="utf-8")) for path in (fleet.path, SAMPLE / "fleet.toml")
    )
    assert own["sources"][1] | {"path": 0} == true["sources"][1] | {"path": 0}
    assert own["roster"] | {"path": 0} == true["roster"] | {"path": 0}


def test_odd_names_and_doubtful_dates_still_give_a_config_that_runs(capsys, tmp_path):
    rows = [
        (f"W{n % 3}", f"0{1 + n // 4}.02.2026 1{n % 4}:00", ['Awaria "A"', "jazda\\", "Postój"][n // 3 % 3])
        for n in range(30)
    ]
    Fleet(tmp_path).write("log [1].csv", 'Pojazd "nr",Czas,Stan', rows)
    fleet = drafted(capsys, tmp_path, tmp_path / "log [1].csv")
    assert 'date_order = "dmy"  # guess' in fleet.path.read_text(encoding="utf-8")
    fleet.load()
    assert fleet.counts()["used"] == 30
    assert fleet.sql("SELECT state FROM states WHERE failure") == [("awaria_a",)]


@needs_real_logs
@pytest.mark.parametrize(
    ("log", "edits", "rows"),
    [
        ("rtd-denver/breakdowns.csv", {}, 5349),
        ("lanl-nodes/failures.csv", {'vehicle = "nodenum"': 'vehicle = ["System", "nodenum"]'}, 23587),
        (
            "ttc-streetcar-2025/delays.csv",
            {'state = "breakdown"': 'code = "Code"\ncodes = { "ET*" = "breakdown", "*" = "ignore" }'},
            438,
        ),
        ("ttc-streetcar-2019/delays.xlsx", {}, None),
    ],
)
def test_a_real_log_needs_few_edits(capsys, tmp_path, log, edits, rows):
    fleet = drafted(capsys, tmp_path, REAL / log)
    for old, new in edits.items():
        fleet.edit(old, new)
    fleet.load()
    if rows is None:  # every kind of incident got a state, where the reference keeps two
        assert fleet.sql("SELECT count(*) FROM events WHERE state IN ('mechanical', 'investigation')") == [
            (6943,)
        ]
    else:
        assert fleet.counts()["used"] == rows


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("Bus,Back in Service,Out of Service", "7,{day} 12:00,{day} 09:00", 'end = "Back in Service"'),
        ("Bus,Date,Time,Old Status,New Status", "7,{day},45{n},up,down", 'code = "New Status"'),
        (
            "Bus,Date,Time,Status",
            "7,{day} 12:00:00 AM,12/30/1899 04:5{n}:00 AM,up",
            'time = ["Date", "Time"]',
        ),
        ("Bus,Time,Status", "7,{day} 09:00,Not in service", "available = false"),
    ],
)
def test_a_guess(capsys, tmp_path, header, row, expected):
    (tmp_path / "log.csv").write_text(
        "\n".join([header, *(row.format(day=f"2026-01-1{n}", n=n) for n in range(9))])
    )
    assert expected in drafted(capsys, tmp_path, tmp_path / "log.csv").path.read_text()


def test_a_file_with_no_header_is_refused(capsys, tmp_path):
    (tmp_path / "log.csv").write_text("4101,2026-01-02 04:56,up\n4101,2026-01-02 05:56,down\n" * 3)
    status, _, errors = cli(capsys, "init", tmp_path / "log.csv", "--out", tmp_path)
    assert (status, "needs a header row" in errors) == (2, True)
