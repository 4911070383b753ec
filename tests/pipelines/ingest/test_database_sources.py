"""The sample's work orders and roster from a database give the figures that its files give."""

import sys
import tomllib

import pandas as pd
import pytest
import tomli_w
from databases import PASSWORD, free_port, running_postgresql, store
from fleets import STATES, Fleet, at, cli, figures, long_version

from roadcall.pipelines.readers import database

ORDERS = pd.DataFrame(
    [(number, f"B{number % 3}", at(10 * number), at(10 * number + 2)) for number in range(1, 13)],
    columns=["id", "bus", "opened", "closed"],
)
SOURCE = """
[[sources]]
name = "orders"
database = "{}"
query = "{}"
id = "id"
vehicle = "bus"
time = "opened"
end = "closed"
state = "repair"
"""


@pytest.fixture(scope="module")
def postgresql():
    with running_postgresql() as server:
        yield server


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    monkeypatch.setenv("FLEET_PASSWORD", PASSWORD)
    monkeypatch.setattr(database, "RETRY_SECONDS", (0, 0))


def from_database(fleet, address, query="SELECT * FROM jobs"):
    fleet.configure('[fleet]\nbase_state = "service"\n' + STATES + SOURCE.format(address, query))


def stored_bytes(fleet):
    """All files of the output folder, and the config as the warehouse gives it, since DuckDB packs its text."""
    files = [path.read_bytes() for path in fleet.out.rglob("*") if path.is_file()]
    return b"".join(files) + repr(fleet.sql("SELECT config FROM runs")).encode()


@pytest.mark.parametrize("kind", [long_version("sqlite"), "postgresql"])
def test_the_sample_from_a_database_gives_the_files_figures(kind, short_run, tmp_path, request):
    fleet = Fleet.sample(tmp_path / "fleet", short_run.folder)
    if kind == "sqlite":
        address, url = "sqlite:///fleet.db", f"sqlite:///{fleet.folder / 'fleet.db'}"
    else:
        url = request.getfixturevalue("postgresql").url
        address = url.render_as_string(hide_password=False)  # the password stands in the config
    config = tomllib.loads(fleet.path.read_text(encoding="utf-8"))
    (orders,) = [source for source in config["sources"] if source["path"] == "work_orders.parquet"]
    store(url, "orders", pd.read_parquet(short_run.folder / orders.pop("path")))
    store(url, "roster", pd.read_csv(short_run.folder / config["roster"].pop("path"), dtype=str))
    orders |= {"name": orders.get("name", "orders"), "database": address, "query": "SELECT * FROM orders"}
    config["roster"] |= {"database": address, "query": "SELECT * FROM roster"}
    fleet.configure(tomli_w.dumps(config))
    assert figures(fleet.run()) == figures(short_run.summary)
    assert PASSWORD[:3].encode() + b"%40" not in stored_bytes(fleet)
    assert PASSWORD.encode() not in stored_bytes(fleet)


def test_only_what_is_new_is_fetched_and_another_order_is_no_new_version(fleet):
    url = f"sqlite:///{fleet.folder / 'fleet.db'}"
    from_database(fleet, "sqlite:///fleet.db", "SELECT * FROM jobs WHERE opened >= :newest")
    store(url, "jobs", ORDERS[:8])
    fleet.load()
    store(url, "jobs", ORDERS)
    fleet.load()
    assert fleet.sql("SELECT rows_read + rows_replaced FROM files ORDER BY 1") == [(5,), (8,)]
    assert fleet.counts()["used"] == len(ORDERS)

    whole = Fleet(fleet.folder / "whole")
    from_database(whole, "sqlite:///../fleet.db")
    assert whole.load().new_files == 1
    store(url, "jobs", ORDERS[::-1])
    assert whole.load().new_files == 0
    assert whole.history() == fleet.history()


def test_a_wrong_password_a_server_that_is_down_and_no_driver_lose_nothing(
    fleet, postgresql, capsys, monkeypatch
):
    monkeypatch.setitem(sys.modules, "pyodbc", None)
    store(postgresql.url, "jobs", ORDERS[:8])
    from_database(fleet, postgresql.address)
    fleet.load()
    before, place = fleet.history(), f"reader:Wr0ng-one@127.0.0.1:{postgresql.port}/postgres"
    store(postgresql.url, "jobs", ORDERS)
    for address, cause in [
        (f"postgresql+pg8000://{place}", "password authentication failed"),
        (
            f"postgresql+pg8000://reader:Wr0ng-one@127.0.0.1:{free_port()}/postgres",
            "did not answer in 3 tries",
        ),
        (f"mssql+pyodbc://{place}", "the driver for mssql+pyodbc cannot be loaded"),
    ]:
        from_database(fleet, address)
        status, _, errors = cli(capsys, "run", fleet.path, "--direct")
        assert (status > 0, cause in errors, "Wr0ng-one" in errors) == (True, True, False), errors
        assert cause in (fleet.out / "FAILED.txt").read_text()
        assert b"Wr0ng-one" not in stored_bytes(fleet)
        assert fleet.history() == before
    from_database(fleet, postgresql.address)
    fleet.load()
    assert fleet.counts()["used"] == len(ORDERS)
