"""Run a draft in a temporary folder, and read what it gives."""

import datetime as dt
import tempfile
from dataclasses import dataclass
from pathlib import Path

from ...models.errors import InputError
from .. import run_fleet
from ..warehouse.connection import connect
from ..warehouse.folder import OutputFolder


@dataclass(frozen=True)
class Trial:
    """The outline of a run. `rejected_shares` is by file, and `commonest_reject` an example with its place."""

    vehicles: int
    start: dt.datetime
    end: dt.datetime
    failures: int
    down_hours: float
    rows_used: int
    rows_rejected: int
    rejected_shares: dict[str, float]
    commonest_reject: str | None


def try_config(text: str, target: Path) -> Trial:
    """Run a config as if it stood at `target`, and leave nothing behind. Raises what the run raises."""
    try:
        # Beside the target, so that its paths hold; hidden, so that no pattern takes it for a log.
        handle, name = tempfile.mkstemp(prefix=".", suffix=".toml", dir=target.absolute().parent)
    except OSError as error:
        raise unwritable(target, error) from None
    try:
        with open(handle, "w", encoding="utf-8") as file:
            file.write(text)
        with tempfile.TemporaryDirectory() as folder:
            run_fleet(name, folder)
            return _outline(OutputFolder(Path(folder)).warehouse)
    except InputError as error:
        raise InputError(str(error).replace(name, "The draft")) from None
    finally:
        Path(name).unlink()


def unwritable(target: Path, error: OSError) -> InputError:
    return InputError(f"{target} cannot be written ({error.strerror}). Name another with --out.")


def _outline(warehouse: Path) -> Trial:
    with connect(warehouse, read_only=True) as con:
        ((vehicles, start, end, down),) = con.execute("""
            SELECT count(DISTINCT vehicle), min(start_time), max(end_time),
                coalesce(sum(hours) FILTER (NOT available), 0)
            FROM sojourns""").fetchall()
        ((failures,),) = con.execute("SELECT count(*) FROM failures").fetchall()
        files = con.execute("SELECT file, rows_read, rows_used, rows_rejected FROM files").fetchall()
        rejects = con.execute("""
            SELECT min(file || ', line ' || line || ': ' || reason) FROM rejects
            GROUP BY kind ORDER BY count(*) DESC, kind LIMIT 1""").fetchall()
    return Trial(
        vehicles,
        start,
        end,
        failures,
        down,
        rows_used=sum(used for _, _, used, _ in files),
        rows_rejected=sum(rejected for *_, rejected in files),
        rejected_shares={file: rejected / read for file, read, _, rejected in files if rejected},
        commonest_reject=rejects[0][0] if rejects else None,
    )
