"""The `roadcall` command. Commands import their work when they run, so that `--help` and `query` start fast."""

import errno
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from cyclopts import CycloptsError

from ...models.errors import InputError
from ..process import tune_process
from .commands import app
from .display import printable


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Exit 0 on success, 2 for input that the user must mend, 3 for a breach if asked, and 1 otherwise."""
    tune_process()
    # Under cron or on Windows the locale may not hold a component's name, and redirected output is a file anyway.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="replace")
    try:
        status = app(arguments, exit_on_error=False, result_action="return_value")
        sys.stdout.flush()
    except CycloptsError:
        status = 2  # already printed
    except InputError as error:
        status = _fail(2, str(error))
    except Exception as error:
        if _reader_has_left(error):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            status = 0
        else:
            status = _fail(1, _explain(error))
    sys.exit(status or 0)


def _reader_has_left(error: Exception) -> bool:
    """`| head` has seen enough. On Windows, writing to a closed pipe is an invalid argument."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        try:
            print(flush=True)
        except OSError:
            return True
    return isinstance(error, BrokenPipeError)


def _fail(status: int, message: str) -> int:
    print(f"roadcall: {printable(message)}", file=sys.stderr)
    return status


def _explain(error: Exception) -> str:
    """Errors of the machine get a sentence. Anything else is a bug, and keeps its traceback."""
    import duckdb

    from ..warehouse.connection import is_interruption
    from ..warehouse.folder import SurroundingsError

    if isinstance(error, SurroundingsError):
        return str(error)
    if is_interruption(error):
        return "Stopped by a signal. The last published results are unchanged."
    if isinstance(error, duckdb.OutOfMemoryException):
        return "Out of memory. Raise memory_limit under [run] in the config, or free disk space for spilling."
    if isinstance(error, OSError | duckdb.IOException | duckdb.FatalException | duckdb.TransactionException):
        return f"{error}\nThe last published results are unchanged."
    raise error
