"""When the clocks go back, an hour comes twice. The order of a vehicle's rows tells the two passes apart."""

import itertools
from collections import defaultdict
from collections.abc import Mapping
from operator import itemgetter

from ...config import Source
from ...warehouse.connection import Connection, look_up, records, run_sql
from ...warehouse.store.rows import ROWS
from .ties import Piece, merge_pieces


def choose_passes(con: Connection, sources: Mapping[int, Source]) -> None:
    """A vehicle's rows are in the second pass from where their times step back."""
    changed: dict[int, list[tuple[int, int]]] = defaultdict(list)
    rows = records(run_sql(con, "ingest/judging/repeated_hour"))
    for (source_id, _, _), hour in itertools.groupby(rows, itemgetter("source_id", "vehicle_id", "day")):
        files = [list(own) for _, own in itertools.groupby(hour, itemgetter("file_id"))]
        places = merge_pieces([Piece([row["content"] for row in own], own[0]["has_before"]) for own in files])
        placed = list(zip(itertools.chain(*places), itertools.chain(*files), strict=True))
        times = {place: row["first_pass_us"] for place, row in placed}
        turn = next((p for p in range(1, len(times)) if times[p] < times[p - 1]), len(times))
        for place, row in placed:
            if (place >= turn) != row["second_pass"]:
                changed[source_id].append((row["file_id"], row["position"]))
    for source_id, own in changed.items():
        look_up(con, "changed_pass", "file_id INTEGER, position INTEGER", own)
        _change_pass(con, source_id, sources[source_id])


def _change_pass(con: Connection, source_id: int, source: Source) -> None:
    shift = "if(second_pass, -clock_change_us, clock_change_us)"
    changes = ["second_pass = NOT second_pass", f"start_us = start_us + {shift}"]
    if "end_us" in ROWS.filled(con, source_id):
        # A duration moves along with its start; a written end moves only if it is in the repeated hour too.
        end_moves = "true" if source.duration else "end_clock_change_us > 0"
        changes.append(f"end_us = end_us + if({end_moves}, {shift}, 0)")
    con.execute(f"""
        UPDATE {ROWS.table_name(source_id)} AS rows SET {", ".join(changes)}
        FROM changed_pass WHERE rows.file_id = changed_pass.file_id AND rows.position = changed_pass.position""")
