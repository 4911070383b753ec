import os

from roadcall.pipelines.process import tune_process

tune_process()
# A developer's own server must never receive the tests' runs.
os.environ.pop("PREFECT_API_URL", None)

import shutil
from types import SimpleNamespace

import pytest
from fleets import CHANGES, STATES, Fleet

from roadcall.pipelines import run
from roadcall.pipelines.flows.settings import turn_off_telemetry
from roadcall.pipelines.publish.tables import RELATIONS
from roadcall.pipelines.warehouse.connection import connect
from roadcall.pipelines.warehouse.schema import prepare

turn_off_telemetry()


@pytest.fixture(scope="session", autouse=True)
def declare_tables_once(tmp_path_factory):
    """Declaring a new warehouse's tables takes longer than loading a small log, so first runs copy an empty one."""
    empty = tmp_path_factory.mktemp("empty") / "fleet.duckdb"
    with connect(empty) as con:
        prepare(con, empty, RELATIONS)

    def connect_to_copy(path, **settings):
        return connect(path if path.exists() else shutil.copyfile(empty, path), **settings)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(run, "connect", connect_to_copy)
        yield


@pytest.fixture(scope="session")
def sample_run(tmp_path_factory):
    """One run on a copy of the sample fleet. Tests read it and leave it as it is."""
    fleet = Fleet.sample(tmp_path_factory.mktemp("sample") / "fleet")
    return SimpleNamespace(summary=fleet.run(), fleet=fleet, folder=fleet.folder, out=fleet.out)


@pytest.fixture
def fleet(tmp_path):
    """A config with four states and one change log, which the test writes."""
    return Fleet(tmp_path / "fleet", STATES + CHANGES)
