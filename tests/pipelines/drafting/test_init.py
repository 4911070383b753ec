"""The command as a whole: what it writes, tries and says."""

import sys
import tomllib

import pytest
from fleets import SAMPLE, Fleet, at, cli

ORDERS = [(f"B{n % 4}", at(300 + 24 * n), 30) for n in range(20)]


def init(capsys, folder, *logs):
    status, told, errors = cli(capsys, "init", *(logs or [folder]), "--out", folder)
    return status, told + errors


def config(folder):
    return tomllib.loads((folder / "fleet.toml").read_text(encoding="utf-8"))


def test_a_month_of_the_samples_dispatch_log_runs_with_no_edit(capsys, tmp_path):
    log = SAMPLE / "dispatch" / "2026-01.csv"
    status, told = init(capsys, tmp_path, log)
    text = (tmp_path / "fleet.toml").read_text(encoding="utf-8")
    road_calls = [line for line in log.read_text(encoding="utf-8").splitlines() if "ROAD_CALL" in line]
    assert f'ROAD_CALL = "breakdown"  # guess; {len(road_calls)} rows' in text
    settings = [
        line for line in text.splitlines() if " = " in line and not line.startswith(("#", "path", "name"))
    ]
    assert all("guess" in line for line in settings)
    assert status == 0
    assert f"69 vehicles from 1 Jan 2026 to 31 Jan 2026, {len(set(road_calls))} failures" in told
    assert [path.name for path in tmp_path.iterdir()] == ["fleet.toml"]
    assert init(capsys, tmp_path, log)[0] == 2
    assert (tmp_path / "fleet.toml").read_text(encoding="utf-8") == text


def test_on_a_terminal_a_doubtful_guess_is_asked_once(capsys, monkeypatch, tmp_path):
    Fleet(tmp_path).write("log.csv", "Bus,Start,Duration", ORDERS)
    replies = iter(["seven", "3"])
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setattr("builtins.input", lambda prompt: next(replies))
    told = init(capsys, tmp_path)[1]
    assert "unit of the duration?\n  1. minutes\n  2. seconds\n  3. hours" in told
    assert config(tmp_path)["sources"][0]["duration_unit"] == "hours"
    assert "20 failures and 600.0 hours of down time" in told


def test_stops_that_follow_each_other_get_a_base_state(capsys, tmp_path):
    rows = [
        (f"B{visit % 4}", at(300 + 24 * visit + step), at(301 + 24 * visit + step), state)
        for visit in range(20)
        for step, state in enumerate(["breakdown", "queue", "repair"])
    ]
    Fleet(tmp_path).write("log.csv", "Bus,Start,End,State", rows)
    status, told = init(capsys, tmp_path)
    assert status == 0, told
    assert config(tmp_path)["fleet"]["base_state"] == "service"
    assert "20 failures and 60.0 hours of down time" in told


def test_many_rejects_and_a_bad_roster_still_give_a_config_that_runs(capsys, tmp_path):
    fleet = Fleet(tmp_path)
    fleet.write("log.csv", "Bus,Start,Duration", ORDERS + [("", at(400 + n), 30) for n in range(8)])
    fleet.write(
        "buses.csv", "Bus,In service,Retired", [(f"B{n}", "2026-01-20", "2025-01-20") for n in range(4)]
    )
    told = init(capsys, tmp_path)[1]  # there is no terminal, and pytest fails a test that reads its input
    assert "Doubtful: the unit of the duration, minutes. Next best: seconds; hours; days" in told
    assert "Left out buses.csv, as a run with it is refused" in told
    assert "uses 20 rows and rejects 8, like log.csv, line 22: no vehicle" in told
    fleet.load()
    assert fleet.counts()["used"] == 20


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("4101,2026-01-02 04:56,up\n4101,2026-01-02 05:56,down\n" * 3, "needs a header row"),
        ("Bus,Time,Status\n", "needs a header row"),
        ("Bus,Time,Status\n4101,yesterday,up\n", "Time ('yesterday')"),
        ("Bus,Time,Status\n4101,2026-01-20 04:56,in service\n", "A run refuses it"),
    ],
)
def test_no_config_is_written_for_a_log_that_cannot_run(capsys, tmp_path, text, cause):
    (tmp_path / "log.csv").write_text(text)
    status, told = init(capsys, tmp_path)
    assert (status, cause in told, [path.name for path in tmp_path.iterdir()]) == (2, True, ["log.csv"])
