"""On real Prefect servers: one that `serve` starts, which the other tests share, and one that `run` starts."""

import datetime as dt
import json
import os
import random
import re
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress

import duckdb
import psutil
import pytest
from fleets import CHANGES, ROADCALL, STATES, Fleet, cli, figures, random_changes
from programs import find, need

from roadcall.pipelines.analysis.order import ANALYSES

ROWS = random_changes(random.Random(0), 12, 200)
STAGES = ["ingest", "reconstruct", *(analysis.name for analysis in ANALYSES), "publish"]
FLAKY = """
import sys
from roadcall.pipelines.cli import main
from roadcall.pipelines.flows import pipeline
faults, real = [OSError("the share dropped")], pipeline.write_history
def write_history(*arguments):
    result = real(*arguments)
    if faults:
        raise faults.pop()
    return result
pipeline.write_history = write_history
main()
"""
BROKEN = """
import os
from roadcall.pipelines.analysis.forecast import analysis
from roadcall.pipelines.cli import main
del os.environ["ROADCALL_STRICT"]
analysis.forecast_pull_outs = lambda *_: 1 / 0
main()
"""


def traced(log, *command):
    strace = [
        "strace",
        "--seccomp-bpf",
        "-f",
        "-qq",
        "-e",
        "trace=connect,sendto,bind",
        "-e",
        "signal=none",
        "-s",
        "0",
        "-o",
        log,
    ]
    return [*(strace if find("strace") else []), *command]


def addresses(log):
    need("strace")
    return set(re.findall(r'inet_(?:addr\(|pton\(AF_INET6, )"([^"]+)"', log.read_text()))


def until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.2)
    return result


def small_fleet(folder):
    fleet = Fleet(folder, "[fleet]\nname = '![x](y) <b>'\ntimezone = 'Europe/Warsaw'\n" + STATES + CHANGES)
    fleet.changes(ROWS)
    return fleet


class Served:
    """`roadcall serve` every minute, on a fleet whose last run was three days ago."""

    def __init__(self, folder):
        self.fleet = small_fleet(folder)
        self.expected = figures(self.fleet.run())
        (self.fleet.out / "fleet.duckdb").chmod(0o644)
        with duckdb.connect(self.fleet.out / "fleet.duckdb") as con:
            con.execute("UPDATE runs SET started_at = started_at - INTERVAL 3 DAY")
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        self.url, self.log, self.trace = (
            f"http://127.0.0.1:{port}/api",
            folder / "serve.txt",
            folder / "trace.txt",
        )
        command = traced(self.trace, *ROADCALL, "serve", "--cron", "* * * * *", "--port", str(port))
        with self.log.open("w") as log:
            self.process = psutil.Popen(command, cwd=folder, stdout=log, stderr=log)

    def api(self, path, **body):
        request = urllib.request.Request(
            f"{self.url}/{path}/filter", json.dumps(body).encode(), {"Content-Type": "application/json"}
        )
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
            return json.load(response)

    def flow_run(self, fleet):
        (run,) = [r for r in self.api("flow_runs") if r["parameters"].get("config") == str(fleet.path)]
        return run

    def run_here(self, fleet, *command):
        """Run a fleet on this server. Returns the process, and its flow run's tasks once they have all ended."""
        done = subprocess.run(
            command,
            cwd=fleet.folder,
            env=os.environ | {"PREFECT_API_URL": self.url},
            capture_output=True,
            text=True,
        )
        run = self.flow_run(fleet)

        def ended():
            tasks = self.api(
                "task_runs", flow_runs={"id": {"any_": [run["id"]]}}, sort="EXPECTED_START_TIME_ASC"
            )
            last = tasks[-1] if tasks else {}
            is_last = run["state_type"] == "FAILED" or last.get("name", "").startswith("publish")
            return is_last and all(task["state_type"] in ("COMPLETED", "FAILED") for task in tasks) and tasks

        return done, run, until(ended, 30)


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    served = Served(tmp_path_factory.mktemp("served"))
    try:
        until(lambda: "Serving" in served.log.read_text() or served.process.poll() is not None)
        assert served.process.poll() is None, served.log.read_text()
        yield served
    finally:
        with suppress(psutil.NoSuchProcess):
            for process in [*served.process.children(recursive=True), served.process]:
                process.kill()


def test_a_passing_fault_is_retried_and_each_stage_is_a_task(served, tmp_path):
    fleet = small_fleet(tmp_path)
    done, run, tasks = served.run_here(fleet, sys.executable, "-c", FLAKY, "run", "--json")
    assert (done.returncode, run["state_type"], "Traceback" in done.stderr) == (0, "COMPLETED", False)
    assert figures(json.loads(done.stdout)) == served.expected
    assert [task["name"].split("-")[0] for task in tasks] == STAGES
    assert [task["run_count"] for task in tasks] == [1 + (stage == "reconstruct") for stage in STAGES]


def test_an_analysis_that_raises_is_a_failed_task_in_a_flow_that_publishes(served, tmp_path):
    fleet = small_fleet(tmp_path)
    done, run, tasks = served.run_here(fleet, sys.executable, "-c", BROKEN, "run")
    assert (done.returncode, run["state_type"]) == (0, "COMPLETED")
    states = {task["name"].split("-")[0]: task["state_type"] for task in tasks}
    assert states == dict.fromkeys(STAGES, "COMPLETED") | {"forecast": "FAILED"}
    assert "Serious: The analysis 'forecast' failed (ZeroDivisionError" in done.stdout
    assert fleet.summary()["availability"] == served.expected["availability"]


def test_bad_input_is_not_retried(served, tmp_path):
    fleet = small_fleet(tmp_path)
    fleet.edit('"bus"', '"tram"')
    done, run, tasks = served.run_here(fleet, *ROADCALL, "run")
    assert (done.returncode, run["state_type"], [task["run_count"] for task in tasks]) == (2, "FAILED", [1])
    assert ("No column 'tram'" in done.stderr, "Traceback" in done.stderr) == (True, False)


def test_a_dask_cluster_gives_the_same_figures_and_may_lose_a_worker(served, tmp_path, capsys, monkeypatch):
    from distributed import Client, LocalCluster, WorkerPlugin
    from prefect.settings import PREFECT_API_URL, temporary_settings

    class DiesAtItsFirstTask(WorkerPlugin):
        def transition(self, key, start, finish, **_):
            if finish == "executing":
                with suppress(FileExistsError):
                    (tmp_path / "died").touch(exist_ok=False)
                    os._exit(1)

    fleet = small_fleet(tmp_path)
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options, local_directory=tmp_path / "dask") as cluster, Client(cluster) as client:
        client.register_plugin(DiesAtItsFirstTask())
        monkeypatch.setenv("PREFECT_API_URL", served.url)
        with temporary_settings({PREFECT_API_URL: served.url}):
            status, _, errors = cli(capsys, "run", fleet.path, "--dask", cluster.scheduler_address)
        imported = client.run(
            lambda: [name for name in sys.modules if name.startswith("roadcall.estimators.fitting")]
        )
    assert status == 0, errors
    assert served.flow_run(fleet)["state_type"] == "COMPLETED"
    assert (tmp_path / "died").exists()
    assert any(imported.values())
    assert figures(fleet.summary()) == served.expected


def test_a_schedule_fires_missed_nights_take_one_run_and_sigterm_ends_it_all(served):
    def completed():
        runs = [
            run
            for run in served.api("flow_runs")
            if run["deployment_id"] and run["state_type"] == "COMPLETED"
        ]
        return any(run["auto_scheduled"] for run in runs) and runs

    runs = until(completed)
    assert "A scheduled run was missed" in served.log.read_text()
    assert sum(not run["auto_scheduled"] for run in runs) <= 1
    assert served.api("deployments")[0]["schedules"][0]["schedule"]["timezone"] == "Europe/Warsaw"
    (artifact,) = served.api("artifacts", flow_runs={"id": {"any_": [runs[0]["id"]]}})
    assert artifact["data"].startswith("# !\\[x\\](y) \\<b\\>")
    assert ("Availability" in artifact["data"], "No new data arrived" in artifact["data"]) == (True, True)
    assert served.fleet.sql("SELECT count(*) FROM runs")[0][0] > len(runs)

    family = served.process.children(recursive=True)
    (served.process.children()[0] if find("strace") else served.process).send_signal(signal.SIGTERM)
    assert served.process.wait(90) == 0
    assert not psutil.wait_procs(family, timeout=10)[1]
    assert "Traceback" not in served.log.read_text()
    assert addresses(served.trace) - {"::1"} == {"127.0.0.1"}


def test_run_starts_a_server_and_leaves_nothing_behind(served, tmp_path):
    fleet = small_fleet(tmp_path)
    # The database that `serve` made spares this server its first start.
    home = os.environ | {"PREFECT_HOME": str(served.fleet.out / ".prefect")}
    command = traced(tmp_path / "trace.txt", *ROADCALL, "run")
    with psutil.Popen(
        command, cwd=fleet.folder, env=home, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        assert process.stderr.readline().startswith("prefect")
        family = process.children(recursive=True)
        output, progress = process.communicate()
    assert (process.returncode, [line.split()[0] for line in progress.splitlines()]) == (0, STAGES)
    assert output.splitlines()[-1] == f"Report: {fleet.out / 'report.html'}"
    assert family
    assert not any(member.is_running() for member in family)
    assert figures(fleet.summary()) == served.expected
    assert addresses(tmp_path / "trace.txt") - {"::1"} == {"127.0.0.1"}


def test_a_night_is_missed_by_the_fleets_clock():
    from roadcall.pipelines.flows.schedule import missed_a_run

    last = dt.datetime(2026, 1, 10, 1, 0, 5, tzinfo=dt.UTC)
    missed = [
        missed_a_run("0 2 * * *", "Europe/Warsaw", last, last + dt.timedelta(hours=h)) for h in (23.9, 24.1)
    ]
    assert missed == [False, True]
