"""Which rows count, given the others: a row may have a stray year, or be replaced, or be a duplicate."""

import itertools
from collections.abc import Mapping
from operator import itemgetter

import numpy as np

from ...models.findings import Finding
from ..config import Source
from ..instants import EARLIEST_US, HOUR_US, LATEST_US
from ..run import Run
from ..warehouse.connection import Connection, look_up, recall, records, remember, run_sql, value
from ..warehouse.store.cells import VALUES
from ..warehouse.store.rows import ROW_STATUSES
from .repeated_hour import choose_passes
from .stray_years import find_stray_days
from .ties import Piece, merge_pieces
from .versions import replace_earlier_rows

# A new row can move older ones between the passes of a repeated hour.
_MARGIN_US = 4 * HOUR_US


def judge_rows(
    con: Connection, run: Run, sources: Mapping[int, Source], first_file: int
) -> tuple[int, list[Finding]]:
    """Judge the rows that files from number `first_file` on can affect: the earliest time changed, and findings."""
    stray_days = find_stray_days(con, run.config)
    if stray_days != recall(con, "stray_days"):
        remember(con, "stray_days", stray_days)
        first_file = 0
    if first_file == 0:
        con.execute("DELETE FROM store.row_statuses")
    run_sql(con, "ingest/spans", first_file=first_file)
    earliest = value(con, "SELECT min(first_us) FROM store.spans WHERE file_id >= ?", first_file)
    since = EARLIEST_US if first_file == 0 else LATEST_US if earliest is None else earliest - _MARGIN_US
    findings = replace_earlier_rows(con, first_file, run.run_id)
    _compare_rows(con)
    run_sql(con, "ingest/remaining_rows", since_us=since)
    choose_passes(con, sources)
    _find_crowded_instants(con)
    _order_ties(con, records(run_sql(con, "ingest/duplicates")))
    con.execute("""
        DELETE FROM store.row_counts;
        INSERT INTO store.row_counts SELECT file_id, status, count(*) FROM store.judged_rows GROUP BY ALL""")
    changed = value(
        con,
        """
        WITH now AS (SELECT * FROM store.row_statuses WHERE start_us < getvariable('since_us'))
        SELECT min(start_us) FROM ((FROM now EXCEPT FROM old_statuses) UNION ALL (FROM old_statuses EXCEPT FROM now))
        """,
    )
    return since if changed is None else min(since, changed), findings


def _compare_rows(con: Connection) -> None:
    """Make `compared_rows`: each row with `content`, a hash of all that it says of its vehicle and time."""
    compared = [f"lower({v.name})" if v.sql == "VARCHAR" else v.name for v in VALUES if v.compared]
    con.execute(
        f"CREATE OR REPLACE TEMP VIEW compared_rows AS SELECT *, hash({', '.join(compared)}) AS content FROM store.rows"
    )


def _find_crowded_instants(con: Connection) -> None:
    """Sorting short hashes finds the few repeats in a fraction of the time and memory that grouping all rows takes."""
    hashes = np.sort(con.sql("SELECT instant FROM instants").to_arrow_table()["instant"].to_numpy())
    look_up(con, "crowded", "instant UINTEGER", {"instant": hashes[1:][hashes[1:] == hashes[:-1]]})


def _order_ties(con: Connection, rows: list[dict]) -> None:
    statuses = []
    for _, instant in itertools.groupby(rows, itemgetter("source_id", "vehicle_id", "start_us")):
        groups = [list(piece) for _, piece in itertools.groupby(instant, itemgetter("file_id", "piece"))]
        pieces = [
            Piece(
                [row["content"] for row in g], g[0]["own_place"] > 1, g[-1]["own_place"] < g[-1]["own_rows"]
            )
            for g in groups
        ]
        taken = set()
        for place, row in zip(itertools.chain(*merge_pieces(pieces)), itertools.chain(*groups), strict=True):
            status = "duplicate" if place in taken else "used"
            taken.add(place)
            statuses.append(
                {k: row[k] for k in ("file_id", "position", "start_us")}
                | {"status": status, "tie_order": place}
            )
    ROW_STATUSES.insert(con, statuses)
