"""A Prefect server on loopback, as a child process. Prefect's own ephemeral one is slower and loses state."""

import http.client
import itertools
import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ...models.errors import InputError
from .problems import prefect_failed, starting_prefect, without_logins
from .settings import turn_off_telemetry

_HOST = "127.0.0.1"
_START_SECONDS = 240
_STOP_SECONDS = 20


def shared_home() -> Path:
    """Where one-off runs keep their server's database, so that only the first pays for making it."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return Path(os.environ.get("PREFECT_HOME") or cache / "roadcall" / "prefect")


@contextmanager
def prefect_api(
    home: Path, *, port: int | None = None, lasting: bool = False
) -> Iterator[Callable[[], None]]:
    """Point Prefect at PREFECT_API_URL, or else at a new server. Call the result to wait until that answers.

    Enter this before importing Prefect; the import then overlaps the server's start. A `lasting` server has
    a scheduler and a UI.
    """
    turn_off_telemetry()
    if os.environ.get("PREFECT_API_URL"):
        yield _check_server
        return
    with ExitStack() as stack:
        with starting_prefect():
            wait_until_up = stack.enter_context(_own_server(home, port, lasting))
        yield wait_until_up


@contextmanager
def _own_server(home: Path, port: int | None, lasting: bool) -> Iterator[Callable[[], None]]:
    with (
        _own_home(home) as folder,
        (folder / "server.log").open("wb") as log,
        socket.create_server((_HOST, 0)) as lifeline,
    ):
        port = _free_port(port)
        url = f"http://{_HOST}:{port}"
        os.environ.update(PREFECT_HOME=str(folder), PREFECT_API_URL=f"{url}/api", PREFECT_UI_URL=url)
        for name in ("NO_PROXY", "no_proxy"):
            os.environ[name] = ",".join(filter(None, (os.environ.get(name), _HOST)))
        command = [
            sys.executable,
            "-P",
            "-m",
            f"{__package__}.server_process",
            str(lifeline.getsockname()[1]),
        ]
        command += [
            "server",
            "start",
            "--host",
            _HOST,
            "--port",
            str(port),
            *(() if lasting else ("--no-ui", "--no-scheduler")),
        ]
        # Without a static directory the UI is unpacked into site-packages.
        settings = {
            "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(folder / "ui"),
            "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "INFO",
            "PYTHONIOENCODING": "utf-8",
        }
        # In a session or, on Windows, a group of its own: Ctrl-C must reach the flow while the server still runs.
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            env=os.environ | settings,
            start_new_session=sys.platform != "win32",
            creationflags=subprocess.CREATE_NEW_PROCESS_GROUP if sys.platform == "win32" else 0,
        )
        try:
            yield lambda: _wait_until_up(process, port, folder / "server.log")
        finally:
            lifeline.close()
            try:
                process.wait(timeout=_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
            del os.environ["PREFECT_API_URL"]


@contextmanager
def _own_home(home: Path) -> Iterator[Path]:
    """Two servers on one database race, so each takes the first home that no other holds."""
    for number in itertools.count():
        folder = (home / f"parallel-{number}" if number else home).absolute()
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / "roadcall.lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            continue
        try:
            yield folder
        finally:
            lock.release()
        return


def _free_port(port: int | None) -> int:
    try:
        # This sets SO_REUSEADDR only on POSIX. On Windows it would let a port that is in use be bound again.
        with socket.create_server((_HOST, port or 0)) as probe:
            return probe.getsockname()[1]
    except (OSError, OverflowError) as error:
        raise InputError(f"Port {port} cannot be used ({error}). Choose another with --port.") from None


def _wait_until_up(process: subprocess.Popen[bytes], port: int, log: Path) -> None:
    deadline = time.monotonic() + _START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        connection = http.client.HTTPConnection(_HOST, port, timeout=5)
        with suppress(OSError, http.client.HTTPException), closing(connection):
            connection.request("GET", "/api/health")
            if connection.getresponse().status == http.HTTPStatus.OK:
                break
        time.sleep(0.05)
    else:
        raise prefect_failed(f"The local Prefect server did not start: see {log}.")
    _check_server()


def _check_server() -> None:
    """The health check alone is not enough: it answers without a password, and whatever the versions are."""
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise InputError(
                without_logins(
                    f"PREFECT_API_URL is {os.environ['PREFECT_API_URL']}, but no Prefect server answers there "
                    f"({error}). Start it, or unset the variable to use a local one."
                )
            )
        client.read_flows(limit=1)
        client.raise_for_api_version_mismatch()
