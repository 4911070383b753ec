"""Count what became of the rows, and look for what is odd in them."""

from typing import Any

from ....models.serialising import from_json
from ...warehouse.connection import Connection, records, run_sql
from ..base import Analysis, Context, Outcome
from ..chain.analysis import CHAIN, Estimated
from . import tables
from .figures import FileFacts, ForbiddenTransition, Quality, QualityPart, Rejects
from .findings import quality_findings
from .overlaps import count_overlaps
from .thin_days import thin_days

# The warehouse's `files` has them all.
_FILES_LISTED = 200


def assess_quality(context: Context) -> Outcome[QualityPart]:
    quality = _quality(context)
    return Outcome(
        figures=QualityPart(quality=quality), findings=tuple(quality_findings(context.history, quality))
    )


def _files(con: Connection) -> tuple[FileFacts, ...]:
    listed = con.execute("""
        SELECT * REPLACE (strftime(first_time, '%Y-%m-%dT%H:%M:%SZ') AS first_time,
            strftime(last_time, '%Y-%m-%dT%H:%M:%SZ') AS last_time)
        FROM version_facts ORDER BY source, last_time, file, run_id""")
    return tuple(from_json(FileFacts, row) for row in records(listed))


def _rejects(con: Connection) -> tuple[Rejects, ...]:
    kinds = con.execute("""
        SELECT kind AS reason, count(*) AS count,
            arg_min({'file': file, 'sheet': sheet, 'line': line, 'reason': reason}, (file, sheet, line)) AS example
        FROM rejected_rows GROUP BY kind ORDER BY count DESC, kind""")
    return tuple(from_json(Rejects, row) for row in records(kinds))


def _quality(context: Context) -> Quality:
    con, config, window = context.history.con, context.config, context.history.window
    files = _files(con)
    bounds = {"start_us": window.start_us, "limit_us": window.limit_us}
    (counted,) = records(run_sql(con, "analysis/quality/counts", **bounds, base_id=config.base_id))
    # An empty list is null in SQL.
    counts: dict[str, Any] = {key: n if isinstance(n, int) else tuple(n or ()) for key, n in counted.items()}
    return Quality(
        **counts,
        overlaps=count_overlaps(con) if any(source.has_intervals for source in config.sources) else 0,
        rejects=_rejects(con),
        forbidden_transitions=tuple(
            ForbiddenTransition(t.source, t.target, t.count)
            for t in context.earlier(Estimated).chain.transitions
            if (allowed := config.states[t.source].next) is not None and t.target not in allowed
        ),
        thin_days=thin_days(context.history),
        file_count=len(files),
        files=files[-_FILES_LISTED:],
    )


QUALITY = Analysis(
    "quality", "the checks on the data", assess_quality, [tables.QUALITY_RESULTS], tables.rows, needs=[CHAIN]
)
