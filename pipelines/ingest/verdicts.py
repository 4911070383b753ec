"""What rows say of each other: stray, replaced, in which pass of a repeated hour, or duplicate."""

import itertools
from collections.abc import Mapping
from operator import itemgetter

import numpy as np

from ..config import Source
from ..instants import EARLIEST_US, HOUR_US, LATEST_US
from ..run import Run
from ..warehouse.connection import Connection, insert, look_up, recall, records, remember, run_sql, value
from .strays import find_strays
from .ties import Piece, merge_pieces
from .versions import replace_earlier_rows

# A new row can move older ones between the passes of a repeated hour.
_MARGIN_US = 4 * HOUR_US


def judge_rows(
    con: Connection, run: Run, sources: Mapping[int, Source], first_file: int
) -> tuple[int, list[str]]:
    """Judge the rows that files from number `first_file` on can affect: the earliest time changed, and warnings."""
    strays = find_strays(con, run.config)
    if strays != recall(con, "stray_days"):
        remember(con, "stray_days", strays)
        first_file = 0
    if first_file == 0:
        con.execute("DELETE FROM store.verdicts")
    run_sql(con, "ingest/spans", first_file=first_file)
    earliest = value(con, "SELECT min(first_us) FROM store.spans WHERE file_id >= ?", first_file)
    since = EARLIEST_US if first_file == 0 else LATEST_US if earliest is None else earliest - _MARGIN_US
    warnings = replace_earlier_rows(con, first_file, run.run_id)
    run_sql(con, "ingest/standing_rows", since_us=since)
    _choose_passes(con, sources)
    _find_crowded_instants(con)
    _order_ties(con, records(run_sql(con, "ingest/duplicates")))
    con.execute("""
        DELETE FROM store.row_counts;
        INSERT INTO store.row_counts SELECT file_id, status, count(*) FROM store.judged_rows GROUP BY ALL""")
    changed = value(
        con,
        """
        WITH now AS (SELECT * FROM store.verdicts WHERE start_us < getvariable('since_us'))
        SELECT min(start_us) FROM ((FROM now EXCEPT FROM old_verdicts) UNION ALL (FROM old_verdicts EXCEPT FROM now))
        """,
    )
    return since if changed is None else min(since, changed), warnings


def _choose_passes(con: Connection, sources: Mapping[int, Source]) -> None:
    """In the repeated hour, a vehicle's rows are in the second pass from where their times step back."""
    changed = []
    rows = records(run_sql(con, "ingest/repeated_hour"))
    for (source_id, _, _), hour in itertools.groupby(rows, itemgetter("source_id", "vehicle_id", "day")):
        files = [list(own) for _, own in itertools.groupby(hour, itemgetter("file_id"))]
        places = merge_pieces([Piece([row["content"] for row in own], own[0]["has_before"]) for own in files])
        placed = list(zip(itertools.chain(*places), itertools.chain(*files), strict=True))
        times = {place: row["first_pass_us"] for place, row in placed}
        turn = next((p for p in range(1, len(times)) if times[p] < times[p - 1]), len(times))
        has_duration = bool(sources[source_id].duration)
        changed += [
            (r["file_id"], r["position"], has_duration) for p, r in placed if (p >= turn) != r["second_pass"]
        ]
    if changed:
        look_up(con, "changed_pass", "file_id INTEGER, position INTEGER, has_duration BOOLEAN", changed)
        run_sql(con, "ingest/change_pass")


def _find_crowded_instants(con: Connection) -> None:
    """Sorting short hashes finds the few repeats in a fraction of the time and memory that grouping all rows takes."""
    hashes = np.sort(con.sql("SELECT instant FROM instants").to_arrow_table()["instant"].to_numpy())
    look_up(con, "crowded", "instant UINTEGER", {"instant": hashes[1:][hashes[1:] == hashes[:-1]]})


def _order_ties(con: Connection, rows: list[dict]) -> None:
    verdicts = []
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
            verdicts.append(
                {k: row[k] for k in ("file_id", "position", "start_us")}
                | {"status": status, "tie_order": place}
            )
    insert(con, "store.verdicts", verdicts)
