"""What differs between databases: how to connect, forbid writes, limit time and tell a passing error."""

import math
import re
import sqlite3
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote, quote_plus

import sqlalchemy
from sqlalchemy.exc import ArgumentError, DBAPIError

from ...models.errors import InputError
from ..config.addresses import HIDDEN, with_variables, without_login
from .query import Query

# SQLSTATEs for a lost connection, a deadlock, too many connections, a server that is starting or stopping, and
# ODBC's timeout. Then Oracle's codes, and MySQL's, for a server that cannot be reached.
_PASSING_CODES = re.compile(r"08(?!004|P01)...|40001|40P01|53300|57P0[123]|HYT00|DPY-6005|ORA-12541|200[23]")
_SECRET_OPTION = re.compile(r"pass|pwd|secret|token|key", re.I)
_ODBC_PASSWORD = re.compile(r"(?:pwd|password)\s*=\s*(?:\{((?:[^}]|\}\})*)\}|([^;]*))", re.I)
_SQLITE_STEPS = 100_000


def engine_for(query: Query, root: Path) -> sqlalchemy.Engine:
    """An engine that has not connected yet. `root` is the folder that a SQLite file's path starts from."""
    address = with_variables(query.address, query.name)
    try:
        url = sqlalchemy.make_url(address)
    except (ArgumentError, ValueError):
        raise InputError(
            f"{query.name}: `database` cannot be read as an address. Write it as "
            "dialect+driver://user:password@server:port/database."
        ) from None
    options: dict[str, Any] = {"poolclass": sqlalchemy.NullPool}
    if url.get_backend_name() == "sqlite":
        path = root.absolute() / (url.database or "")
        if not path.is_file():
            raise InputError(f"{query.name}: there is no SQLite database at {path}. Mend `database`.")
        options["creator"] = lambda: sqlite3.connect(_read_only_uri(path), uri=True)
    try:
        return sqlalchemy.create_engine(url, **options)
    except ImportError as error:
        raise InputError(
            f"{query.name}: the driver for {url.drivername} cannot be loaded ({error}). Install it with pip "
            "beside roadcall, or name one that you have in `database`, as in postgresql+pg8000://."
        ) from None
    except (ArgumentError, ValueError, TypeError) as error:
        raise InputError(
            f"{query.name}: SQLAlchemy cannot use {without_login(address)} ({told(error, url)}). Mend "
            "`database`: it begins with postgresql+pg8000, mssql+pyodbc, oracle+oracledb or the like."
        ) from None


def _read_only_uri(path: Path) -> str:
    # SQLite takes no server's name in a URI, so a Windows share goes into the path: file:////server/share.
    written = path.as_posix()
    return f"file://{'' if written.startswith('/') else '/'}{quote(written, safe='/:')}?mode=ro"


def restrict(connection: sqlalchemy.Connection, seconds: float) -> None:
    """Have the database itself refuse writes, and give up after `seconds`, as far as it can."""
    dialect, own = connection.dialect, connection.connection.driver_connection
    milliseconds = min(math.ceil(1000 * seconds), 2**31 - 1)
    if dialect.name in ("postgresql", "oracle", "mysql", "mariadb"):
        connection.exec_driver_sql("SET TRANSACTION READ ONLY")
    if dialect.name == "postgresql":
        connection.exec_driver_sql(f"SET LOCAL statement_timeout = {milliseconds}")
    elif isinstance(own, sqlite3.Connection):
        deadline = time.monotonic() + seconds
        own.set_progress_handler(lambda: time.monotonic() > deadline, _SQLITE_STEPS)
    elif own and dialect.name == "oracle":
        own.call_timeout = milliseconds
    elif own and dialect.driver == "pyodbc":
        own.timeout = math.ceil(seconds)


def may_pass(error: BaseException) -> bool:
    """Whether to try again. Only known causes count: to repeat a wrong password can lock the account."""
    if isinstance(error, DBAPIError) and error.connection_invalidated:
        return True
    return any(
        isinstance(cause, OSError)
        or getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY
        or _PASSING_CODES.fullmatch(_code(cause))
        for cause in _causes(error)
    )


def told(error: BaseException, url: sqlalchemy.URL) -> str:
    """The driver's own words for an error, on one line and without any password."""
    own = getattr(error, "orig", None) or error
    first = own.args[0] if own.args else None
    words = str(first.get("M", own) if isinstance(first, dict) else own)
    for secret in sorted(_secrets(url), key=len, reverse=True):
        for spelling in (secret, quote(secret, safe=""), quote_plus(secret), repr(secret)[1:-1]):
            words = words.replace(spelling, HIDDEN)
    return " ".join(words.split())[:400] or type(own).__name__


def _secrets(url: sqlalchemy.URL) -> set[str]:
    secrets = {url.password or ""}
    for key, values in url.normalized_query.items():
        secrets.update(values if _SECRET_OPTION.search(key) else ())
        secrets.update(part for value in values for found in _ODBC_PASSWORD.findall(value) for part in found)
    return secrets - {""}


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__


def _code(error: BaseException) -> str:
    """An error's code, from where psycopg, pg8000, oracledb, pyodbc and the MySQL drivers each keep it."""
    first = error.args[0] if error.args else None
    own = first.get("C") if isinstance(first, dict) else getattr(first, "full_code", first)
    return str(getattr(error, "sqlstate", None) or getattr(error, "pgcode", None) or own)
