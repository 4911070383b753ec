"""Run the guards. They give findings, and no figures."""

from dataclasses import dataclass

from ..base import Analysis, Context, Outcome
from .durations import outlying_durations, unending_stays, unknown_lengths
from .membership import no_roster, turnover, vehicles_as_rows
from .rows import lost_codes, unreadable_costs
from .time_observed import stragglers, unobserved_time


@dataclass(frozen=True, kw_only=True)
class Guarded(Outcome[None]):
    """With `has_turnover`, vehicles are counted while they were not in the fleet, so no task can be called met."""

    has_turnover: bool


def guard(context: Context) -> Guarded:
    history = context.history
    con, config, window = history.con, history.config, history.window
    changed = tuple(turnover(con, config, window))
    findings = (
        *vehicles_as_rows(con, config),
        *changed,
        *lost_codes(con, config),
        *unknown_lengths(history),
        *unending_stays(con, config),
        *outlying_durations(con, config, window),
        *unreadable_costs(con, config),
        *stragglers(history),
        *unobserved_time(con, config),
        *no_roster(config),
    )
    return Guarded(figures=None, findings=findings, has_turnover=bool(changed))


GUARDS = Analysis("guards", "the guards against misread logs", guard)
