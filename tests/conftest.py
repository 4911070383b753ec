import os

from roadcall.pipelines.process import tune_process

tune_process()
# A developer's own server must never receive the tests' runs.
os.environ.pop("PREFECT_API_URL", None)
# A run would publish without an analysis that raises. Here that fails the test, in a child process too.
os.environ["ROADCALL_STRICT"] = "1"

import gc
import shutil
from functools import partial
from types import SimpleNamespace

import pytest
from filelock import FileLock
from fleets import CHANGES, STATES, Fleet
from hypothesis import settings

from roadcall.pipelines import run
from roadcall.pipelines.flows.settings import turn_off_telemetry
from roadcall.pipelines.publish.tables import RELATIONS
from roadcall.pipelines.warehouse.connection import connect
from roadcall.pipelines.warehouse.schema import prepare
from roadcall.sample_data.generate import write_fleet

QUICK_FOLDERS = ("tests/estimators", "tests/models", "tests/sample_data")

turn_off_telemetry()
# Every property test draws the same examples on every machine, and none is timed.
settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Workers take whole files in this order. The slow ones come first, so that both finish together."""
    items.sort(key=lambda item: (item.path.name != "test_prefect.py", item.nodeid.startswith(QUICK_FOLDERS)))


@pytest.fixture(scope="module", autouse=True)
def collect_own_garbage():
    """A later test that forbids warnings must not be the one to find what this file left unclosed."""
    yield
    gc.collect()
    gc.freeze()  # later searches pass over what is still in use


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


def run_once(tmp_path_factory, name, write):
    """A fleet that is written and run by the first worker to ask. Tests read it and leave it as it is."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / name / "fleet"
    with FileLock(folder.with_suffix(".lock")):
        if not folder.exists():
            write(folder)
            Fleet(folder).run()
    fleet = Fleet(folder)
    return SimpleNamespace(summary=fleet.summary(), fleet=fleet, folder=folder, out=fleet.out)


@pytest.fixture(scope="session")
def sample_run(tmp_path_factory):
    return run_once(tmp_path_factory, "sample", Fleet.sample)


@pytest.fixture(scope="session")
def short_run(tmp_path_factory):
    """A fleet like the sample, of twelve buses in January and February, for tests that run it again in another way."""
    return run_once(tmp_path_factory, "short", partial(write_fleet, vehicles=12, days=59))


@pytest.fixture
def fleet(tmp_path):
    """A config with four states and one change log, which the test writes."""
    return Fleet(tmp_path / "fleet", STATES + CHANGES)
