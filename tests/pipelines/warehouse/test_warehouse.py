import datetime as dt
import errno
import random
import shutil
import subprocess
import sys
import time

import duckdb
import numpy as np
import pytest
from fleets import CHANGES, ROADCALL, STATES, Fleet, cli, figures, long_version, random_changes

from roadcall.models import InputError
from roadcall.pipelines import query
from roadcall.pipelines.analysis.distance.analysis import DISTANCE
from roadcall.pipelines.publish import stage
from roadcall.pipelines.publish.tables import RELATIONS
from roadcall.pipelines.warehouse import schema
from roadcall.pipelines.warehouse.declarations import View
from roadcall.pipelines.warehouse.store import distances

ROWS = random_changes(random.Random(0), 12, 200)
HOLDER = """
import sys, duckdb
con = duckdb.connect(sys.argv[1], read_only=True)
for _ in sys.stdin:
    print(con.execute("SELECT count(*) FROM events").fetchall()[0][0], flush=True)
"""


@pytest.fixture(scope="module")
def first_night(tmp_path_factory):
    fleet = Fleet(tmp_path_factory.mktemp("night"), STATES + CHANGES)
    fleet.changes(ROWS[:150], "log1.csv")
    fleet.run()
    fleet.changes(ROWS[150:], "log2.csv")
    return fleet


@pytest.fixture
def fleet(first_night, tmp_path):
    """A published warehouse, and a second file waiting."""
    return Fleet(shutil.copytree(first_night.folder, tmp_path / "fleet"))


def under_way(fleet):
    """A run in another process, once it has claimed the output folder."""
    process = subprocess.Popen([*ROADCALL, "run", fleet.path, "--direct"], stdout=subprocess.DEVNULL)
    while not (fleet.out / ".work").exists() and process.poll() is None:
        time.sleep(0.005)
    return process


def alter(fleet, statement):
    (fleet.out / "fleet.duckdb").chmod(0o644)
    with duckdb.connect(fleet.out / "fleet.duckdb") as con:
        con.execute(statement)


def test_every_table_view_and_column_has_a_comment_and_reads(fleet):
    assert not fleet.sql("""
        SELECT table_name, column_name FROM duckdb_columns() WHERE NOT internal AND comment IS NULL
        UNION ALL SELECT table_name, NULL FROM duckdb_tables() WHERE comment IS NULL
        UNION ALL SELECT view_name, NULL FROM duckdb_views() WHERE NOT internal AND comment IS NULL""")
    views = [relation for relation in schema.declared(RELATIONS) if isinstance(relation, View)]
    empty = {view.name for view in views if not fleet.sql(f"FROM {view.name} LIMIT 1")}
    # This fleet has no task, scenario, odometer, build year or bad row.
    unused = {"latest_tasks", "latest_scenarios", "rejects", "replaced_rows", "store.rejected_rows"}
    of_distance = {view.name for view in (*DISTANCE.relations, *distances.VIEWS) if isinstance(view, View)}
    assert empty - of_distance == unused | {"store.readings", "latest_factors", "latest_wear"}
    assert fleet.sql(
        "SELECT tags['storage_version'] FROM duckdb_databases() WHERE database_name = 'fleet'"
    ) == [("v1.4.0+",)]
    assert (fleet.out / "fleet.duckdb").stat().st_mode & 0o777 == 0o444


def test_a_reader_and_a_stray_log_do_not_hinder_a_run(fleet):
    command = [sys.executable, "-c", HOLDER, fleet.out / "fleet.duckdb"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as reader:

        def ask():
            print(file=reader.stdin, flush=True)
            return int(reader.stdout.readline())

        assert ask() == 150
        (fleet.out / "fleet.duckdb.wal").write_bytes(random.Random(0).randbytes(4000))
        assert len(query("FROM events", fleet.out)) == 150
        fleet.run()
        assert ask() == 150
    assert len(query("FROM events", fleet.out)) == len(ROWS)
    assert len(list(fleet.out.glob("*.set-aside"))) == 1


def test_two_runs_at_once_take_turns(fleet, capsys):
    with under_way(fleet) as first:
        status = cli(capsys, "run", fleet.path, "--direct")[0]
    assert [first.returncode, status] == [0, 0]
    assert fleet.sql("SELECT new_files, rows_used FROM runs ORDER BY run_number") == [
        (1, 150),
        (1, len(ROWS)),
        (0, len(ROWS)),
    ]


def test_a_full_disk_changes_nothing_and_is_recorded(fleet, monkeypatch, capsys):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = fleet.published()
    with monkeypatch.context() as patch:
        patch.setattr(stage, "render", full)
        status, _, errors = cli(capsys, "run", fleet.path, "--direct")
    assert (status, "No space left" in errors, "Traceback" in errors) == (1, True, False)
    assert fleet.published() == before
    assert "No space left" in (fleet.out / "FAILED.txt").read_text()
    assert "These are older results" in cli(capsys, "query", "SELECT 1", "--out", fleet.out)[2]
    assert any("No space left" in warning for warning in fleet.run()["warnings"])
    assert fleet.sql("SELECT count(*) FROM failed_runs") == [(1,)]
    assert not (fleet.out / "FAILED.txt").exists()


@pytest.mark.parametrize("moments", [[0.6], long_version(np.random.default_rng(0).uniform(0, 2, 10))])
def test_kills_at_random_moments_lose_nothing(fleet, tmp_path, moments):
    """A moment is a share of the time that a calm run takes."""
    calm = Fleet(shutil.copytree(fleet.folder, tmp_path / "calm"))
    started = time.monotonic()
    expected, seconds = figures(calm.run()), time.monotonic() - started
    for number, moment in enumerate(moments):
        victim = Fleet(shutil.copytree(fleet.folder, tmp_path / str(number)))
        with under_way(victim) as process:
            time.sleep(moment * seconds)
            process.kill()
        assert victim.sql("SELECT count(*) FROM events")[0][0] in (150, len(ROWS))
        assert victim.summary()["data"]["rows_used"] in (150, len(ROWS))
        assert (victim.out / "report.html").read_text().rstrip().endswith("</html>")
        assert figures(victim.run()) == expected
        assert not (victim.out / ".work").exists()


def test_thresholds_drift_and_pruning(fleet, capsys):
    first = fleet.summary()
    fleet.edit(
        "[states.depot]",
        "[thresholds]\nleast_availability = 0.999\n[run]\nkeep_runs = 1\n[states.depot]\navailable = false",
    )
    (fleet.out / "runs" / "kept for the audit").mkdir()
    status, output, _ = cli(capsys, "run", fleet.path, "--direct", "--fail-on-breach")
    assert (status, "Threshold breached: availability" in output) == (3, True)
    assert fleet.summary()["changes"]["availability"]["beyond_noise"]
    status, output, _ = cli(capsys, "run", fleet.path, "--direct")
    assert (status, "No new data arrived" in output) == (0, True)
    last = fleet.summary()
    assert last["changes"]["availability"]["differs_from_run"] == first["run_id"]
    assert {path.name for path in (fleet.out / "runs").iterdir()} == {last["run_id"], "kept for the audit"}
    assert fleet.sql("SELECT count(*) FROM run_trends") == [(3,)]


def test_a_newer_format_is_refused(fleet):
    alter(fleet, "UPDATE warehouse_format SET format_version = 99")
    for attempt in (fleet.load, lambda: query("SELECT 1", fleet.out)):
        with pytest.raises(InputError, match="has format 99.*Upgrade roadcall"):
            attempt()


def test_an_older_format_is_migrated_on_the_copy(fleet, monkeypatch):
    monkeypatch.setattr(schema, "FORMAT_VERSION", (current := schema.FORMAT_VERSION) + 1)
    monkeypatch.setitem(
        schema.MIGRATIONS,
        current,
        lambda con: con.execute("ALTER TABLE runs ADD COLUMN added INTEGER DEFAULT 7"),
    )
    fleet.load()
    assert fleet.sql("SELECT format_version, added FROM warehouse_format, runs") == [(current + 1, 7)]


def test_a_damaged_warehouse_is_named(fleet):
    (fleet.out / "fleet.duckdb").unlink()
    (fleet.out / "fleet.duckdb").write_bytes(b"not a database" * 1000)
    with pytest.raises(InputError, match="fleet.duckdb: cannot be opened"):
        fleet.load()


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM runs",
        "COPY runs TO 'stolen.csv'",
        "SELECT 1; DROP VIEW events; SELECT 1",
        "FROM read_text('fleet.toml')",
    ],
)
def test_a_query_reads_the_warehouse_and_nothing_else(first_night, statement, monkeypatch):
    monkeypatch.chdir(first_night.folder)
    with pytest.raises(InputError):
        query(statement)


def test_query_formats(first_night, capsys):
    def output(*arguments):
        return cli(capsys, "query", *arguments, "--out", first_night.out)[1]

    cells = "SELECT '=1+1' AS \"@a\", -2 AS b, '[red]x' || chr(27) AS c, 'nan'::DOUBLE AS d"
    cells += ", TIMESTAMP '2026-01-01' AS e"
    assert output(cells, "--format", "csv").splitlines()[:1] == ["'@a,b,c,d,e"]
    assert output(cells, "--format", "csv").splitlines()[1].startswith("'=1+1,-2,")
    assert f'"d": null, "e": "{dt.datetime(2026, 1, 1).isoformat()}"' in output(cells, "--format", "json")
    assert "[red]x\ufffd" in output(cells)
    assert "One row is a vehicle's stay in a state." in output()
    assert "breakdown" in output("PIVOT sojourns ON state USING count(*) GROUP BY vehicle")
