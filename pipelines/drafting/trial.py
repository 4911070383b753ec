"""Run a draft in a temporary folder, and read what it gives."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from ...models.errors import InputError
from ..flows.pipeline import run_pipeline
from ..flows.runners import Silent
from ..summary import Summary
from ..warehouse.connection import connect, value
from ..warehouse.folder import OutputFolder


@dataclass(frozen=True)
class Trial:
    """What a run gave. `rejected_shares` is by file, and `commonest_reject` an example with its place."""

    summary: Summary
    down_hours: float | None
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
            summary = run_pipeline(Path(name), Path(folder), Silent())
            return _outline(summary, OutputFolder(Path(folder)).warehouse)
    except InputError as error:
        raise InputError(str(error).replace(name, "The draft")) from None
    finally:
        Path(name).unlink()


def unwritable(target: Path, error: OSError) -> InputError:
    return InputError(f"{target} cannot be written ({error.strerror}). Name another with --out.")


def _outline(summary: Summary, warehouse: Path) -> Trial:
    with connect(warehouse, read_only=True) as con:
        down = value(con, "SELECT coalesce(sum(hours), 0) FROM sojourns WHERE NOT available")
        shares = con.execute(
            "SELECT file, rows_rejected / rows_read FROM files WHERE rows_rejected > 0"
        ).fetchall()
        rejects = con.execute("""
            SELECT arg_min(file || ', line ' || line || ': ' || reason, (file, line)) FROM rejects
            GROUP BY kind ORDER BY count(*) DESC, kind LIMIT 1""").fetchall()
    return Trial(
        summary, down if summary.down_time_known else None, dict(shares), rejects[0][0] if rejects else None
    )
