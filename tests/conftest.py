import os

# The suite runs on several workers; threads inside each would only fight them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A developer's own server must never receive the tests' runs.
os.environ.pop("PREFECT_API_URL", None)

from types import SimpleNamespace

import pytest
from fleets import CHANGES, STATES, Fleet

from roadcall.pipelines.flows.settings import turn_off_telemetry

turn_off_telemetry()


@pytest.fixture(scope="session")
def sample_run(tmp_path_factory):
    """One run on a copy of the sample fleet. Tests read it and leave it as it is."""
    fleet = Fleet.sample(tmp_path_factory.mktemp("sample") / "fleet")
    return SimpleNamespace(summary=fleet.run(), fleet=fleet, folder=fleet.folder, out=fleet.out)


@pytest.fixture
def fleet(tmp_path):
    """A config with four states and one change log, which the test writes."""
    return Fleet(tmp_path / "fleet", STATES + CHANGES)
