"""The roster: when each vehicle belonged to the fleet. It is small, so it is read whole on every run."""

from collections.abc import Mapping
from pathlib import Path
from zoneinfo import ZoneInfo

import pyarrow as pa

from ....models.errors import InputError, refuse
from ....models.findings import Finding
from ...config import Roster
from ...readers import ChunkParser, FileDetails
from ...warehouse.connection import Connection, file_reader, registered, run_sql
from ..fetching.mapping import raw_schema
from ..fetching.staging import raw_rows
from .meters import look_up_built
from .names import look_up_names
from .times import read_times

_PROBLEMS_SHOWN = 10


def load_roster(
    con: Connection,
    roster: Roster,
    files: Mapping[str, Path],
    zone: ZoneInfo,
    scratch: Path,
    renamed: Mapping[str, str] | None = None,
) -> list[Finding]:
    """Fill `store.roster`, and return the findings. One wrong line moves every figure, so none is passed over."""
    if not files:
        raise InputError(f"roster.path: no file matches '{roster.path[0]}'. Mend the path.")
    names, details = dict(enumerate(files)), FileDetails()
    with file_reader() as reader:
        parser = ChunkParser(reader, scratch / "roster.csv")
        batches = [
            b for n, name in names.items() for b in raw_rows(files[name], name, roster, details, parser, n)
        ]
    table = pa.Table.from_batches(batches, raw_schema(roster))
    if not table.num_rows:
        raise InputError(f"{names[0]}: the roster lists no vehicle. Export it again, or remove [roster].")
    with registered(con, "roster_rows", table):
        con.execute(
            "CREATE OR REPLACE TEMP VIEW pending AS (FROM store.raw_rows LIMIT 0) UNION ALL BY NAME FROM roster_rows"
        )
        look_up_names(con, roster, renamed or {})
        look_up_built(con, roster, zone, names, read_times(con, roster, zone, names, None))
        problems = run_sql(con, "ingest/meaning/roster").fetchall()
    refuse(
        "The roster",
        [f"{names[n]}, line {line}: {why}. Mend the line." for n, line, why in problems[:_PROBLEMS_SHOWN]],
    )
    return details.findings
