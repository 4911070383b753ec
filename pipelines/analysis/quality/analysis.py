"""Count what became of the rows, and look for what is odd in them."""

from dataclasses import fields
from typing import Any

from ....models.instants import from_us
from ....models.serialising import from_json
from ...warehouse.connection import Connection, records, run_sql, value
from ..base import Analysis, Context, Outcome
from ..chain.analysis import CHAIN, Estimated
from ..failures.analysis import FAILURES, Classified
from . import tables
from .figures import Data, FileFacts, ForbiddenTransition, Quality, QualityPart, Rejects, RowCounts
from .findings import quality_findings
from .overlaps import count_overlaps
from .thin_days import thin_days

# The warehouse's `files` has them all.
_FILES_LISTED = 200


def assess_quality(context: Context) -> Outcome[QualityPart]:
    config, window = context.config, context.window
    with context.run.connect() as con:
        files = _files(con)
        data = Data(
            **{kind.name: sum(getattr(file, kind.name) for file in files) for kind in fields(RowCounts)},
            vehicles=value(con, "SELECT count(DISTINCT vehicle_id) FROM store.observed_periods"),
            start=from_us(window.start_us),
            end=from_us(window.end_us),
            estimated_from=from_us(window.estimate_from_us),
        )
        quality = _quality(con, context, files)
        findings = tuple(quality_findings(con, config, window, data, quality))
    return Outcome(figures=QualityPart(data=data, quality=quality), findings=findings)


def _files(con: Connection) -> tuple[FileFacts, ...]:
    listed = con.execute("""
        SELECT * REPLACE (strftime(first_time, '%Y-%m-%dT%H:%M:%SZ') AS first_time,
            strftime(last_time, '%Y-%m-%dT%H:%M:%SZ') AS last_time)
        FROM files WHERE left_out IS NULL ORDER BY source, last_time, file, run_id""")
    return tuple(from_json(FileFacts, row) for row in records(listed))


def _rejects(con: Connection) -> tuple[Rejects, ...]:
    kinds = con.execute("""
        SELECT kind AS reason, count(*) AS count,
            arg_min({'file': file, 'sheet': sheet, 'line': line, 'reason': reason}, (file, sheet, line)) AS example
        FROM rejects GROUP BY kind ORDER BY count DESC, kind""")
    return tuple(from_json(Rejects, row) for row in records(kinds))


def _quality(con: Connection, context: Context, files: tuple[FileFacts, ...]) -> Quality:
    config, window = context.config, context.window
    run_sql(con, "reconstruct/records")
    bounds = {"start_us": window.start_us, "limit_us": window.limit_us}
    (counted,) = records(run_sql(con, "analysis/quality/counts", **bounds, base_id=config.base_id))
    # An empty list is null in SQL.
    counts: dict[str, Any] = {key: n if isinstance(n, int) else tuple(n or ()) for key, n in counted.items()}
    return Quality(
        **counts,
        overlaps=count_overlaps(con) if any(source.has_intervals for source in config.sources) else 0,
        rejects=_rejects(con),
        hidden_failure_records=context.earlier(Classified).hidden_records,
        forbidden_transitions=tuple(
            ForbiddenTransition(t.source, t.target, t.count)
            for t in context.earlier(Estimated).chain.transitions
            if (allowed := config.states[t.source].next) is not None and t.target not in allowed
        ),
        thin_days=thin_days(con, window, config.fleet.zone),
        file_count=len(files),
        files=files[-_FILES_LISTED:],
    )


QUALITY = Analysis("quality", assess_quality, [tables.QUALITY_RESULTS], tables.rows, needs=[CHAIN, FAILURES])
