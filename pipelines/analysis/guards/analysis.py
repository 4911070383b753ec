"""Run the guards, before any figure is estimated."""

from dataclasses import dataclass

from ...warehouse.connection import remember, run_sql
from ..base import Analysis, Context, Outcome
from .durations import count_unknown_lengths, outlying_durations, unending_stays, unknown_length_findings
from .figures import GuardsPart
from .membership import turnover, vehicles_as_rows
from .rows import lost_codes, unreadable_costs
from .time_observed import stragglers, unobserved_time


@dataclass(frozen=True, kw_only=True)
class Guarded(Outcome[GuardsPart]):
    """With `has_turnover`, vehicles are counted while they were not in the fleet, so no task can be called met."""

    has_turnover: bool


def guard(context: Context) -> Guarded:
    config, window = context.config, context.window
    with context.run.connect() as con:
        run_sql(con, "reconstruct/records")
        unknown = count_unknown_lengths(con, config, window)
        remember(con, "down_time_known", unknown.down_time_known)
        changed = tuple(turnover(con, config, window))
        findings = (
            *vehicles_as_rows(con, config),
            *changed,
            *lost_codes(con, config),
            *unknown_length_findings(unknown),
            *unending_stays(con, config),
            *outlying_durations(con, config, window),
            *unreadable_costs(con, config),
            *stragglers(con, config, window),
            *unobserved_time(con, config),
        )
    figures = GuardsPart(down_time_known=unknown.down_time_known)
    return Guarded(figures=figures, findings=findings, has_turnover=bool(changed))


GUARDS = Analysis("guards", guard)
