"""What can be wrong around Prefect ends in a message and FAILED.txt."""

import http.server
import os
import sys
import threading

import pytest
from fleets import cli

from roadcall.models import InputError
from roadcall.pipelines.flows.problems import unused_address


class WantsAPassword(http.server.BaseHTTPRequestHandler):
    """As a Prefect server with an auth string answers: only its health is open to all."""

    def do_GET(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.send_response(200 if self.path.endswith("/health") else 401)
        self.send_header("Content-Length", "2")
        self.end_headers()
        self.wfile.write(b"{}")

    do_POST = do_GET


@pytest.fixture
def port():
    with http.server.HTTPServer(("127.0.0.1", 0), WantsAPassword) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server.server_port
        server.shutdown()


@pytest.mark.parametrize(
    ("proxy", "remedy"), [(None, "Set PREFECT_API_AUTH_STRING"), ("socks5://u:Secr3t@127.0.0.1", "ALL_PROXY")]
)
def test_a_server_that_cannot_be_used(fleet, port, capsys, monkeypatch, proxy, remedy):
    from prefect.settings import PREFECT_API_URL, temporary_settings

    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    if proxy:
        monkeypatch.setitem(sys.modules, "socksio", None)
        monkeypatch.setenv("ALL_PROXY", f"{proxy}:{port}")
    monkeypatch.setenv("PREFECT_API_URL", address := f"http://u:Secr3t@127.0.0.1:{port}/api")
    with temporary_settings({PREFECT_API_URL: address}):
        status, _, errors = cli(capsys, "run", fleet.path)
    (noted,) = (fleet.out / "FAILED.txt").read_text().splitlines()
    assert status == 1
    for told in (errors, noted):
        assert (remedy in told, "Traceback" in told, "Secr3t" in told) == (True, False, False), told


def test_a_prefect_home_that_cannot_be_made(fleet, capsys, monkeypatch):
    monkeypatch.setenv("PREFECT_HOME", str(fleet.path / "home"))
    status, _, errors = cli(capsys, "run", fleet.path)
    assert (status, "Prefect cannot be used" in errors, "--direct" in errors) == (1, True, True)
    assert "Prefect cannot be used" in (fleet.out / "FAILED.txt").read_text()


def test_a_server_in_the_active_profile_is_not_passed_over_in_silence(fleet, capsys, tmp_path, monkeypatch):
    (path := tmp_path / "profiles.toml").write_text(
        'active = "work"\n[profiles.work]\nPREFECT_API_URL = "http://127.0.0.1:4201/api"\n[profiles.plain]\n'
    )
    monkeypatch.setenv("PREFECT_PROFILES_PATH", str(path))
    monkeypatch.delenv("PREFECT_PROFILE", raising=False)
    monkeypatch.setenv(
        "PREFECT_HOME", str(fleet.path / "home")
    )  # so that the run ends before a server starts
    assert "profile 'work' names the server http://127.0.0.1:4201/api" in cli(capsys, "run", fleet.path)[2]
    monkeypatch.setenv("PREFECT_PROFILE", "plain")
    assert unused_address() is None


def test_a_cron_with_seconds_is_refused():
    from roadcall.pipelines.flows.schedule import nightly

    with pytest.raises(InputError, match="has 6 fields. Write five"):
        nightly("0 0 2 * * *", "UTC")
    assert nightly("0 2 * * *", "UTC").cron == "0 2 * * *"
