"""The programs that some tests need. Without one they skip, except under `.ci/run`, which installs them all."""

import os
import shutil
from pathlib import Path

import pytest

_COMMANDS = {"chromium": ["chromium", "chromium-browser"], "postgresql": ["initdb"], "strace": ["strace"]}


def find(package):
    """The path of a Debian package's program, or None. PostgreSQL's server is not put on PATH."""
    folders = [os.environ.get("PATH", ""), *map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin")))]
    found = (shutil.which(command, path=os.pathsep.join(folders)) for command in _COMMANDS[package])
    return next(filter(None, found), None)


def need(package):
    """The path of a program without which the calling test cannot go on."""
    if path := find(package):
        return path
    if os.environ.get("ROADCALL_REQUIRE_PROGRAMS"):
        pytest.fail(f"{package} should have been installed, but its program was not found")
    pytest.skip(f"{package} is not installed; `.ci/run` installs it")
