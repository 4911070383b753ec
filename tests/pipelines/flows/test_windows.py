"""The rules of Windows for files, paths, pipes and processes, simulated. No test here has run on Windows itself."""

import errno
import io
import ntpath
import os
import random
import socket
import subprocess
import sys
from pathlib import PureWindowsPath
from types import SimpleNamespace

import pytest
from fleets import ROOT, random_changes
from windows import file_rules

from roadcall.models import InputError
from roadcall.pipelines import cli
from roadcall.pipelines.cli.rows import print_rows
from roadcall.pipelines.flows import server
from roadcall.pipelines.ingest.fetching import discovery
from roadcall.pipelines.readers.drivers import _read_only_uri
from roadcall.pipelines.warehouse import folder
from roadcall.pipelines.warehouse.connection import connect

ROWS = random_changes(random.Random(0), 12, 200)
POSIX_ONLY = ["import fcntl", "import resource", "import pwd", "os.fork", "os.getuid", "os.killpg", "os.nice"]
POSIX_ONLY += [
    "os.sched_",
    "os.sysconf",
    "SIGKILL",
    "SIGHUP",
    "SIGALRM",
    "preexec_fn",
    '"/tmp',
    '"/dev/',
    ":%-d",
]


def test_nights_with_a_client_that_holds_the_warehouse(fleet, monkeypatch):
    held = file_rules(monkeypatch)
    monkeypatch.setattr(folder, "RETRY_SECONDS", ())
    fleet.changes(ROWS[:100], "log1.csv")
    fleet.load()
    held.add(fleet.out / "fleet.duckdb")
    fleet.changes(ROWS[100:150], "log2.csv")
    with pytest.raises(folder.SurroundingsError, match="Close any program"):
        fleet.load()
    (fleet.folder / "log2.csv").unlink()
    fleet.changes(ROWS[150:], "log3.csv")
    with pytest.raises(folder.SurroundingsError):
        fleet.load()
    assert fleet.counts()["used"] == 100
    held.clear()
    assert fleet.run()["data"]["rows_used"] == fleet.counts()["used"] == len(ROWS)
    assert {path.name for path in fleet.out.iterdir() if path.is_dir()} == {"runs"}


@pytest.mark.parametrize(
    ("path", "name", "pattern"),
    [
        (r"C:\Fleet\logs\a.csv", "logs/a.csv", r"LOGS\*.CSV"),
        (r"c:\exports\a.csv", "../exports/a.csv", "C:/exports"),
        (r"D:\exports\a.csv", "D:/exports/a.csv", r"D:\exports\*.csv"),
        (r"\\depot\exports\a.csv", "//depot/exports/a.csv", r"\\depot\exports\*.csv"),
    ],
)
def test_logs_on_any_drive_or_share_have_a_name(monkeypatch, path, name, pattern):
    windows = SimpleNamespace(path=ntpath, fsencode=os.fsencode)
    monkeypatch.setattr(discovery, "os", windows)
    monkeypatch.setattr(discovery.fnmatch, "os", windows)
    root = PureWindowsPath(r"C:\Fleet")
    assert discovery.name_of(PureWindowsPath(path), root) == name
    assert ntpath.normcase(ntpath.normpath(root / name)) == ntpath.normcase(path)
    assert discovery.could_match(name, [pattern], root)
    assert not discovery.could_match(name, ["E:/*.csv"], root)


def test_a_sqlite_file_on_a_drive_or_a_share():
    assert _read_only_uri(PureWindowsPath(r"C:\my fleet\a.db")) == "file:///C:/my%20fleet/a.db?mode=ro"
    assert _read_only_uri(PureWindowsPath(r"\\depot\x\a.db")) == "file:////depot/x/a.db?mode=ro"


def test_csv_lines_end_in_one_carriage_return(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), "utf-8", newline="\r\n"))
    print_rows(connect().execute("SELECT 1 AS a, 'x' || chr(10) || 'y' AS b"), "csv")
    sys.stdout.flush()
    assert written.getvalue() == b'a,b\r\n1,"x\ny"\r\n'


def test_a_closed_pipe_is_told_from_another_invalid_argument(monkeypatch):
    def closed(*_):
        raise error

    error = OSError(errno.EINVAL, "Invalid argument")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        while_open = cli._reader_has_left(error)
        patch.setattr(sys, "stdout", SimpleNamespace(write=closed, flush=closed))
        assert (while_open, cli._reader_has_left(error)) == (False, True)


def test_the_server_gets_a_process_group_and_no_pipe(monkeypatch, tmp_path):
    started = {}

    def start(command, **options):
        started.update(options)
        return SimpleNamespace(wait=lambda timeout: 0)

    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(server, "sys", SimpleNamespace(platform="win32", executable=sys.executable))
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    monkeypatch.setattr(subprocess, "Popen", start)
    with server.prefect_api(tmp_path):
        assert (started["creationflags"], started["start_new_session"]) == (512, False)
        assert started["stdin"] == subprocess.DEVNULL


def test_a_port_in_use_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="--port"):
        server._free_port(taken.getsockname()[1])


def test_the_product_names_nothing_that_only_posix_has():
    files = [path for name in ("models", "estimators", "pipelines") for path in (ROOT / name).rglob("*.py")]
    texts = {path: path.read_text(encoding="utf-8") for path in files}
    assert len(files) > 100
    assert not [(name, word) for name, text in texts.items() for word in POSIX_ONLY if word in text]
