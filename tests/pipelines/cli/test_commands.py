import json
import shutil
import subprocess
import sys

import pytest
from fleets import cli


def test_bad_input_exits_2_and_leaves_earlier_results_whole(fleet, capsys):
    fleet.changes([("A", hours, ["service", "breakdown"][hours % 2]) for hours in range(9)])
    status, output, progress = cli(capsys, "run", fleet.path, "--direct", "--json")
    assert (status, json.loads(output)) == (0, fleet.summary())
    assert "reconstruct" in progress
    before, config = fleet.published(), fleet.path.read_text()
    (fleet.folder / "empty.csv").touch()
    for old, new, expected in [
        ('"log*"', '"nope.csv"', "no file matches 'nope.csv'"),
        ('"bus"', '"buss"', "log.csv, line 1: No column 'buss'. Did you mean 'bus'?"),
        ('"log*"', '"empty.csv"', "empty.csv: is empty"),
        ("failure", "failur", "states.breakdown.failur: unknown key. Did you mean 'failure'?"),
    ]:
        fleet.configure(config.replace(old, new))
        status, output, errors = cli(capsys, "run", fleet.path, "--direct")
        assert (status, output) == (2, "")
        assert expected in errors
        assert fleet.published() == before
    fleet.configure(config)
    fleet.changes([("B", 0, "depot")], "log2.csv")
    fleet.load()
    assert cli(capsys, "withdraw", fleet.folder / "log2.csv", fleet.path)[0] == 0
    assert fleet.summary()["data"]["vehicles"] == 1


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["run", "absent.toml"], "absent.toml: no such file"),
        (["run", "--fast"], "--fast"),
        (["query", "SELECT 1"], "no warehouse here"),
        (["solve", "M3"], "M3"),
        (["simulate", "D", "--out", "log.csv"], "shares"),
        (["simulate", "C", "--out", "log.csv", "--vehicles", "0"], "vehicles"),
        (["init", "absent.csv"], "absent.csv: no such file"),
    ],
)
def test_a_mistake_exits_2_and_writes_nothing(arguments, expected, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, output, errors = cli(capsys, *arguments)
    assert (status, expected in output + errors) == (2, True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["--scale-mean", "repiar=0.5"], "unknown state 'repiar'. Did you mean 'repair'?"),
        (["--remove-secondary", "1.5"], "remove_secondary: should be less than or equal to 1"),
        (["--scale-rate", "depot -> repair"], "should be NAME=NUMBER"),
        (["--since", "2030-01-01"], "no data from 2030-01-01 on"),
        ([], "needs a lever"),
    ],
)
def test_a_bad_lever_is_named(sample_run, flags, expected, capsys):
    status, _, errors = cli(capsys, "what-if", "--out", sample_run.out, *flags)
    assert (status, expected in errors) == (2, True)


def test_solve_lists_prints_and_reports(capsys, tmp_path):
    assert "Landowski" in cli(capsys, "solve")[1]
    status, output, _ = cli(capsys, "solve", "B", "--report", tmp_path / "b.html")
    assert (status, "Risk per vehicle hour: 4.49 PLN" in output, "0.620711" in output) == (0, True, True)
    assert "4.49" in (tmp_path / "b.html").read_text(encoding="utf-8")
    assert "derived" in cli(capsys, "solve", "C")[1]


def test_the_same_seed_writes_the_same_log(capsys, tmp_path):
    for name in ("a.csv", "b.csv"):
        output = cli(
            capsys, "simulate", "B", "--vehicles", 3, "--days", 9, "--seed", 4, "--out", tmp_path / name
        )[1]
    assert "5th percentile" in output
    assert (tmp_path / "a.csv").read_text() == (tmp_path / "b.csv").read_text()
    assert (tmp_path / "a.csv").read_text().startswith("vehicle,time,state\nV1,2026-01-01 00:00:00,")


def test_demo_keeps_a_users_files(capsys, tmp_path):
    (tmp_path / "fleet.toml").write_text("mine")
    assert cli(capsys, "demo", tmp_path)[0] == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_light_commands_import_nothing_heavy(sample_run, tmp_path):
    def imported(*arguments):
        code = "import atexit, sys; atexit.register(lambda: print(*sys.modules))\n"
        code += "from roadcall.pipelines.cli import main; main()"
        return set(
            subprocess.run(
                [sys.executable, "-c", code, *arguments], capture_output=True, text=True
            ).stdout.split()
        )

    for arguments in (["--help"], ["query", "SELECT 1", "--out", sample_run.out]):
        modules = imported(*arguments)
        assert "cyclopts" in modules
        assert not modules & {"prefect", "pandas", "scipy"}
    # With no logs beside its config, the run stops in its first stage.
    config = shutil.copy(sample_run.fleet.path, tmp_path)
    modules = imported("run", config, "--direct")
    assert ("pandas" in modules, "prefect" in modules) == (True, False)
