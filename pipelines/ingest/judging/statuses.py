"""Which rows count, given the others: a row may have a stray year, or be replaced, or be a duplicate."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from ....models.findings import Finding
from ....models.instants import EARLIEST_US, HOUR_US, LATEST_US
from ...config import Config, Source
from ...warehouse.connection import Connection, look_up, recall, records, remember, run_sql, value
from ...warehouse.store.cells import VALUES
from ...warehouse.store.files import COMPARISONS
from ...warehouse.store.rows import ROW_STATUSES
from .deliveries import History, choose_deliveries, find_replaced_rows, settle_open_orders
from .delivery_findings import removal_findings
from .repeated_hour import choose_passes
from .stray_years import find_stray_days
from .ties import Piece, merge_pieces

# A new row can move older ones between the passes of a repeated hour.
_MARGIN_US = 4 * HOUR_US


@dataclass(frozen=True)
class Judged:
    """The history may differ from `changed_us` on."""

    changed_us: int
    findings: tuple[Finding, ...]


def judge_rows(
    con: Connection, config: Config, sources: Mapping[int, Source], first_file: int, first_new: int
) -> Judged:
    """Judge the rows that versions from number `first_file` on can affect. Those from `first_new` on are new."""
    stray_days = find_stray_days(con, config)
    if stray_days != recall(con, "stray_days"):
        remember(con, "stray_days", stray_days)
        first_file = 0
    if first_file == 0:
        ROW_STATUSES.clear(con)
        COMPARISONS.clear(con)
    con.execute("CREATE OR REPLACE TEMP TABLE old_statuses AS FROM store.row_statuses")
    run_sql(con, "ingest/judging/spans", first_file=first_file)
    histories = choose_deliveries(con, sources)
    _mark_replaced_rows(con, histories)
    earliest = value(con, "SELECT min(first_us) FROM store.spans WHERE file_id >= ?", first_file)
    since = EARLIEST_US if first_file == 0 else min(earliest or LATEST_US, _first_change(con)) - _MARGIN_US
    _declare_comparison(con)
    run_sql(con, "ingest/judging/remaining_rows", since_us=since)
    choose_passes(con, sources)
    if _find_crowded(con, "SELECT hash(source_id, record_id) FROM store.rows WHERE record_id IS NOT NULL"):
        run_sql(con, "ingest/judging/superseded")
    if _find_crowded(con, "SELECT short_hash FROM instants"):
        _order_ties(con, records(run_sql(con, "ingest/judging/duplicates")))
    settle_open_orders(con, histories)
    run_sql(con, "ingest/judging/row_counts")
    changed = since if first_file == 0 else min(since, _first_change(con))
    return Judged(changed, tuple(removal_findings(con, histories, first_new)))


def _mark_replaced_rows(con: Connection, histories: Sequence[History]) -> None:
    """They are all found anew, since a new version can change what the earlier ones mean."""
    con.execute("DELETE FROM store.row_statuses WHERE status = 'replaced'")
    if histories:
        find_replaced_rows(con, histories)
        con.execute("""
            DELETE FROM store.row_statuses
            WHERE (file_id, position) IN (SELECT file_id, position FROM left_rows WHERE is_replaced);
            INSERT INTO store.row_statuses
            SELECT file_id, position, start_us, 'replaced', NULL, NULL FROM left_rows WHERE is_replaced""")


def _first_change(con: Connection) -> int:
    """The earliest time of a row whose status is not what it was before this run."""
    changed = """SELECT min(start_us) FROM (
        (FROM store.row_statuses EXCEPT FROM old_statuses)
        UNION ALL (FROM old_statuses EXCEPT FROM store.row_statuses))"""
    return LATEST_US if (first := value(con, changed)) is None else first


def _declare_comparison(con: Connection) -> None:
    """Make `compared('name')`: those rows with `content`, a hash of all that they say of their vehicle and time.

    It is applied to the few rows that may be repeats, as the planner would work it out for all before picking them.
    """
    compared = [f"lower({v.name})" if v.sql == "VARCHAR" else v.name for v in VALUES if v.compared]
    con.execute(f"""
        CREATE OR REPLACE TEMP MACRO compared(chosen) AS TABLE
        SELECT *, hash(lower(code), {", ".join(compared)}) AS content
        FROM query_table(chosen) LEFT JOIN store.codes USING (code_id)""")


def _find_crowded(con: Connection, hashes: str) -> bool:
    """Make `crowded`, of the hashes that a query gives more than once. Returns whether there are any.

    Sorting them finds the few repeats in a fraction of the time and memory that grouping all rows takes.
    """
    ordered = np.sort(con.sql(hashes).to_arrow_table()[0].to_numpy())
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    look_up(con, "crowded", "short_hash UBIGINT", {"short_hash": repeated})
    return bool(len(repeated))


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
                | {"status": status, "tie_order": place, "assumed_end_us": None}
            )
    ROW_STATUSES.insert(con, statuses)
