import os

# The suite runs on several workers; threads inside each would only fight them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

import roadcall.sample_data
from roadcall.pipelines import run_fleet


@pytest.fixture(scope="session")
def sample_run(tmp_path_factory):
    """One run on a copy of the sample fleet. Tests read it and leave it as it is."""
    folder = tmp_path_factory.mktemp("sample") / "fleet"
    shutil.copytree(
        Path(roadcall.sample_data.__file__).parent, folder, ignore=shutil.ignore_patterns("*.py*", "out")
    )
    summary = run_fleet(folder / "fleet.toml")
    return SimpleNamespace(folder=folder, out=folder / "out", summary=summary)
