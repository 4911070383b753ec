"""What the data are like: their rows, files and oddities."""

from typing import Any

from ...estimators.chain import ChainEstimate
from ..config import Config
from ..instants import from_us
from ..reconstruct import Window
from ..warehouse.connection import Connection, records, run_sql, value
from .thin_days import thin_days

# The warehouse's `files` has them all.
_FILES_LISTED = 200
_ROW_KINDS = ("rows_read", "rows_used", "rows_duplicate", "rows_ignored", "rows_rejected", "rows_replaced")


def assess_quality(
    con: Connection, config: Config, window: Window, chain: ChainEstimate, hidden_failures: int
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The summary's `data` and `quality`."""
    run_sql(con, "reconstruct/records")
    counted = run_sql(
        con,
        "analysis/quality_counts",
        start_us=window.start_us,
        limit_us=window.limit_us,
        base_id=config.base_id,
    )
    # An empty list is null in SQL.
    counts = {key: [] if found is None else found for key, found in records(counted)[0].items()}
    files = records(
        con.execute("""
        SELECT * REPLACE (strftime(first_time, '%Y-%m-%dT%H:%M:%SZ') AS first_time,
            strftime(last_time, '%Y-%m-%dT%H:%M:%SZ') AS last_time)
        FROM files WHERE left_out IS NULL ORDER BY source, last_time, file, run_id""")
    )
    rejects = con.execute("""
        SELECT kind AS reason, count(*) AS count,
            arg_min({'file': file, 'sheet': sheet, 'line': line, 'reason': reason}, (file, sheet, line)) AS example
        FROM rejects GROUP BY kind ORDER BY count DESC, kind""")
    quality = {
        "rejects": records(rejects),
        **counts,
        "hidden_failure_records": hidden_failures,
        "forbidden_transitions": [
            {"from": t.source, "to": t.target, "count": t.count}
            for t in chain.transitions
            if (allowed := config.states[t.source].next) is not None and t.target not in allowed
        ],
        "thin_days": thin_days(con, window, config.fleet.zone),
        "file_count": len(files),
        "files": files[-_FILES_LISTED:],
    }
    data = {
        "vehicles": value(con, "SELECT count(DISTINCT vehicle_id) FROM store.observed_periods"),
        "start": from_us(window.start_us).isoformat(),
        "end": from_us(window.end_us).isoformat(),
        "estimated_from": from_us(window.estimate_from_us).isoformat(),
        **{kind: sum(file[kind] for file in files) for kind in _ROW_KINDS},
    }
    return data, quality
