"""The reader of queries, on SQLite and on a real PostgreSQL."""

import datetime as dt
import decimal
import pickle
import socket
import sqlite3
import sys
import threading
import traceback
from contextlib import closing

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from databases import PASSWORD, free_port, running_postgresql, store
from fleets import SAMPLE
from pydantic import ValidationError

from roadcall.models import InputError
from roadcall.models.errors import TomlTable, explain
from roadcall.pipelines.config.addresses import Address
from roadcall.pipelines.readers import DatabaseUnavailableError, Query, database, fetch_query
from roadcall.pipelines.readers.typed_cells import as_text
from roadcall.pipelines.warehouse.connection import connect

SQLITE = "sqlite:///jobs #1.db"
JOBS = pd.DataFrame({"bus": ["007", "12", "12"], "opened": pd.date_range("2026-01-01 08:00", periods=3)})


@pytest.fixture(scope="module")
def postgresql():
    with running_postgresql() as server:
        store(server.url, "jobs", JOBS)
        yield server


@pytest.fixture
def fetch(tmp_path, monkeypatch):
    """Runs a query, and gives its rows. Its hash is left in `fetch.hash`."""
    monkeypatch.setenv("FLEET_PASSWORD", PASSWORD)
    monkeypatch.setattr(database, "RETRY_SECONDS", (0, 0))
    with closing(sqlite3.connect(tmp_path / "jobs #1.db")) as con:
        JOBS.to_sql("jobs", con, index=False)

    def fetch(address, sql, seconds=60, newest=None):
        target = tmp_path / "result.parquet"
        fetch.hash = fetch_query(Query("orders", address, sql, seconds), target, root=tmp_path, newest=newest)
        columns = pq.ParquetFile(target).read().columns
        return list(zip(*(column.to_pylist() for column in columns), strict=True))

    return fetch


@pytest.fixture(params=["sqlite", "postgresql"])
def address(request):
    return SQLITE if request.param == "sqlite" else request.getfixturevalue("postgresql").address


def parquet_text(table):
    with connect() as con:
        texts = as_text([column.combine_chunks() for column in table.columns], con)
    return list(zip(*(text.to_pylist() for text in texts), strict=True))


def test_the_samples_orders_come_as_the_parquet_reader_gives_them(fetch, postgresql, monkeypatch):
    monkeypatch.setattr(database, "BATCH_ROWS", 400)
    orders = pq.read_table(SAMPLE / "work_orders.parquet")
    store(postgresql.url, "orders", orders.to_pandas())
    assert fetch(postgresql.address, "SELECT * FROM orders") == parquet_text(orders)


def test_each_type_is_spelled_as_from_parquet(fetch, postgresql):
    cells = {
        "20260105::numeric(8, 0)": (decimal.Decimal(20260105), "20260105"),
        "12345678901234567890123.00": (
            decimal.Decimal("12345678901234567890123.00"),
            "12345678901234567890123",
        ),
        "1.500": (decimal.Decimal("1.500"), "1.5"),
        "2::float8": (2.0, "2"),
        "'NaN'::numeric": (float("nan"), None),
        "true": (True, "true"),
        "date '2026-01-05'": (dt.date(2026, 1, 5), "2026-01-05"),
        "time '08:15'": (dt.time(8, 15), "08:15:00"),
        "interval '25:15'": (dt.timedelta(minutes=1515), "90900.0 s"),
        "timestamp '9999-12-31'": (dt.datetime(9999, 12, 31), "9999-12-31 00:00:00"),
        "timestamptz '2026-01-05 08:00+01'": (
            dt.datetime(2026, 1, 5, 7, tzinfo=dt.UTC),
            "2026-01-05 07:00:00+00",
        ),
        "'łoś'::bytea": ("łoś".encode(), "łoś"),
        "NULL::int": (None, None),
    }
    typed = pa.table({sql: [cell] for sql, (cell, _) in cells.items()})
    expected = [tuple(text for _, text in cells.values())]
    assert fetch(postgresql.address, f"SELECT {', '.join(cells)}") == parquet_text(typed) == expected


def test_a_sqlite_column_may_mix_types(fetch):
    sql = "SELECT * FROM (VALUES (7), ('007'), (7.5), (NULL), (x'ff00'))"
    assert fetch(SQLITE, sql) == [("7",), ("007",), ("7.5",), (None,), ("ff00",)]


def test_the_hash_follows_the_rows_and_not_their_order(fetch, tmp_path, monkeypatch):
    def hashed(rows, batch_rows):
        monkeypatch.setattr(database, "BATCH_ROWS", batch_rows)
        store(f"sqlite:///{tmp_path}/other.db", "jobs", pd.DataFrame(rows, columns=["a", "b"]))
        assert fetch("sqlite:///other.db", "SELECT * FROM jobs") == rows
        return fetch.hash

    a, b, c = ("1", "2"), ("12", None), ("2", "1")
    assert hashed([a, b, c], 2) == hashed([c, a, b], 1)
    others = ([a, b, c], [a, b], [a, b, c, c, c], [a, ("12", ""), c], [("1", "1"), b, ("2", "2")], [])
    assert len({hashed(rows, 9) for rows in others}) == len(others)


def test_newest_is_bound_and_other_colons_and_percent_signs_are_text(fetch, address):
    sql = "SELECT bus, ' :newest; 5%' FROM jobs -- :a;\nWHERE opened >= :newest AND bus LIKE '%' ORDER BY opened; "
    assert fetch(address, sql)[0] == ("007", " :newest; 5%")
    assert [len(fetch(address, sql, newest=dt.datetime(2026, 1, day, 8))) for day in (2, 3, 4)] == [2, 1, 0]
    assert fetch(address, "SELECT '5%', ' :b' /* :newest */") == [("5%", " :b")]
    assert not Query("orders", address, "SELECT ':newest' -- :newest").is_incremental


def test_newest_may_be_cast(fetch, postgresql):
    sql = "SELECT :newest::timestamp - interval '1 day', :newest::timestamp::date"
    assert fetch(postgresql.address, sql, newest=dt.datetime(2026, 1, 2)) == [
        ("2026-01-01 00:00:00", "2026-01-02")
    ]


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM jobs RETURNING bus",
        "SELECT 1; COMMIT; DELETE FROM jobs",
        "WITH one AS (SELECT 1) DELETE FROM jobs RETURNING bus",
    ],
)
def test_a_query_cannot_write(fetch, address, sql):
    with pytest.raises(InputError, match="^orders: "):
        fetch(address, sql)
    assert len(fetch(address, "SELECT * FROM jobs")) == 3


def test_postgresql_is_told_to_be_read_only_and_to_give_up(fetch, postgresql):
    sql = "SELECT current_setting('transaction_read_only'), current_setting('statement_timeout')"
    assert fetch(postgresql.address, sql, seconds=90) == [("on", "90s")]


def test_a_query_that_never_ends_meets_the_time_limit(fetch, address, tmp_path):
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM n"
    with pytest.raises(InputError, match="within 0.2 seconds.*timeout_seconds"):
        fetch(address, endless, seconds=0.2)
    assert not (tmp_path / "result.parquet").exists()


def test_a_server_that_never_speaks_meets_the_time_limit(fetch):
    before = set(threading.enumerate())
    with socket.create_server(("127.0.0.1", 0)) as mute:
        address = f"postgresql+pg8000://reader@127.0.0.1:{mute.getsockname()[1]}/fleet"
        with pytest.raises(InputError, match="within 0.2 seconds"):
            fetch(address, "SELECT 1", seconds=0.2)

        # The driver still waits, in the thread that was left behind. Hang up in good order: after a reset,
        # pg8000 leaves its socket open.
        (waiting,) = set(threading.enumerate()) - before
        mute.settimeout(60)
        with mute.accept()[0] as caller:
            caller.shutdown(socket.SHUT_WR)
            waiting.join(timeout=60)
    assert not waiting.is_alive()


def test_a_connection_lost_between_batches_is_tried_again_from_the_start(fetch, postgresql, monkeypatch):
    convert, restarts = database._column_as_text, []

    def restarting(*arguments):
        if not restarts:
            restarts.extend([postgresql.stop(), postgresql.start()])
        return convert(*arguments)

    monkeypatch.setattr(database, "BATCH_ROWS", 10)
    monkeypatch.setattr(database, "_column_as_text", restarting)
    assert fetch(postgresql.address, "SELECT generate_series(1, 200)") == [(str(n),) for n in range(1, 201)]
    assert restarts


def test_a_wrong_password_is_tried_once_and_not_shown(fetch, postgresql, monkeypatch):
    monkeypatch.setenv("FLEET_PASSWORD", wrong := "Wr0ng-one")
    with pytest.raises(InputError, match="could not log in.*password authentication failed") as raised:
        fetch(postgresql.address, "SELECT 1")
    assert (wrong in str(raised.value), raised.value.__context__) == (False, None)
    assert (postgresql.folder / "log").read_text().count("password authentication failed") == 1


@pytest.mark.parametrize(
    ("address", "error", "expected"),
    [
        (
            "postgresql+pg8000://reader:Secr3t@HERE/fleet",
            DatabaseUnavailableError,
            "did not answer in 3 tries",
        ),
        ("postgresql+pg8000://reader@HERE/fleet?pwd=Secr3t", InputError, "could not log in"),
        ("mssql+pyodbc://reader:Secr3t@HERE/fleet", InputError, "driver for mssql.pyodbc.*pyodbc.*Install"),
        ("postgres://reader:Secr3t@HERE/fleet", InputError, "SQLAlchemy cannot use postgres://"),
        ("postgresql+pg8000://reader:Secr3t", InputError, "cannot be read as an address"),
        (
            "postgresql+pg8000://reader:${NOT_SET}@HERE/fleet",
            InputError,
            "variable NOT_SET, which is not set",
        ),
        ("sqlite:///absent.db", InputError, "no SQLite database at"),
        (SQLITE, InputError, r"could not run `query` \(no such table: absent\)"),
    ],
)
def test_an_error_names_its_cause_and_no_password(fetch, monkeypatch, address, error, expected):
    monkeypatch.setitem(sys.modules, "pyodbc", None)
    with pytest.raises(error, match=f"^orders: .*{expected}") as raised:
        fetch(address.replace("HERE", f"127.0.0.1:{free_port()}"), "SELECT * FROM absent")
    assert "Secr3t" not in "".join(traceback.format_exception(raised.value))


def test_a_password_that_the_server_repeats_is_hidden(fetch, postgresql):
    with pytest.raises(InputError, match=r'integer: "\*\*\*"'):
        fetch(postgresql.address, f"SELECT '{PASSWORD}'::int")


class WithAddress(TomlTable):
    database: Address | None = None


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("postgresql+pg8000://reader:Secr3t@db:5432/fleet", "postgresql+pg8000://***@db:5432/fleet"),
        ("postgresql://reader:a/b?Secr3t@db/fleet", "postgresql://***"),
        ("postgresql://db:5432/fleet?password=a@Secr3t", "postgresql://***"),
        ("postgresql://reader:Secr3t", "postgresql://***"),
        ("mssql+pyodbc:///?odbc_connect=DSN%3Dfleet%3BPWD%3DSecr3t", "mssql+pyodbc:///"),
        ("mssql+pyodbc://db;password=Secr3t", "mssql+pyodbc://db"),
        ("sqlite:///C:/fleet/jobs.db", "sqlite:///C:/fleet/jobs.db"),
        ("${FLEET_DATABASE}", "${FLEET_DATABASE}"),
    ],
)
def test_a_config_is_stored_and_shown_without_the_login(written, shown):
    table = pickle.loads(pickle.dumps(WithAddress(database=written)))
    assert (table.database, table.model_dump()) == (written, {"database": shown})
    assert "Secr3t" not in f"{table!r} {table} {table.model_dump_json()}"
    assert WithAddress(**table.model_dump()).model_dump() == {"database": shown}


@pytest.mark.parametrize(
    "written", ["DSN=fleet;PWD=Secr3t", ["x://u:Secr3t@db"], "x://u:a@Secr3t@db/f", "oracle://u/Secr3t@db"]
)
def test_a_miswritten_address_is_refused_without_being_repeated(written):
    with pytest.raises(ValidationError) as raised:
        WithAddress(database=written)
    (problem,) = explain(raised.value, WithAddress)
    assert (problem.startswith("database: "), "Secr3t" in problem) == (True, False)
