"""How the headline figures stand to earlier runs.

Successive runs share most of their data, so no test of two samples applies. A change is beyond noise when each
run's estimate lies outside the other's interval. Slow drift shows against the older runs.
"""

from collections.abc import Iterator

from ...models.estimate import Estimate
from ...models.findings import Finding
from ..analysis.order import Figures
from ..summary import Change, Changes, EarlierEstimate
from ..warehouse.connection import Connection, value
from .forecasts import kept_scores

_RECENT_RUNS = "FROM runs ORDER BY run_number DESC LIMIT 30"


def compare_with_earlier(con: Connection, figures: Figures) -> Changes | None:
    """None on the first run."""
    previous_run_id = value(con, f"SELECT run_id {_RECENT_RUNS}")
    if previous_run_id is None:
        return None

    def headline(column: str, now: Estimate) -> Change:
        earlier = con.execute(f"SELECT run_id, {column}, {column}_lower, {column}_upper {_RECENT_RUNS}")
        return _compare(now, earlier)

    def task(name: str, column: str, now: Estimate, basis: str | None = None) -> Change:
        """A run whose answer had another `basis` has no figure to compare."""
        earlier = f"""
            SELECT run_id, {column}, {column}_lower, {column}_upper
            FROM (SELECT run_id, run_number {_RECENT_RUNS})
            LEFT JOIN (FROM task_results WHERE scenario IS NULL AND task = $1 AND ($2 IS NULL OR basis = $2))
            USING (run_id) ORDER BY run_number DESC"""
        return _compare(now, con.execute(earlier, [name, basis]))

    return Changes(
        previous_run_id=previous_run_id,
        availability=headline("availability", figures.availability),
        risk_per_hour=headline("risk_per_hour", figures.risk_per_hour),
        secondary_share=headline("secondary_share", figures.secondary_share),
        tasks={
            name: task(name, "probability", own.probability_interval) for name, own in figures.tasks.items()
        },
        cover={name: task(name, "cover", own.cover, own.basis) for name, own in figures.tasks.items()},
        forecasts=kept_scores(con),
    )


def change_findings(changes: Changes) -> Iterator[Finding]:
    for key, moved in vars(changes).items():
        if isinstance(moved, Change) and moved.beyond_noise:
            assert moved.previous is not None and moved.change is not None
            message = (
                f"{key} moved beyond noise since the last run, from {moved.previous:.6g} to "
                f"{moved.previous + moved.change:.6g}. Check what changed in the logs or the config."
            )
            yield Finding("moved_beyond_noise", "warning", key, message)


def _compare(now: Estimate, result: Connection) -> Change:
    """`result` has each earlier run with its estimate and bounds, the newest first."""
    earlier = {run_id: Estimate(*figure) for run_id, *figure in result.fetchall()}
    last = next(iter(earlier.values()))
    return Change(
        previous=last.estimate,
        change=None if last.estimate is None or now.estimate is None else now.estimate - last.estimate,
        beyond_noise=_apart(now, last),
        differs_from_run=next((run_id for run_id, then in earlier.items() if _apart(now, then)), None),
        history=tuple(EarlierEstimate(run_id, then.estimate) for run_id, then in reversed(earlier.items())),
    )


def _apart(one: Estimate, other: Estimate) -> bool | None:
    inside = (_holds(one, other.estimate), _holds(other, one.estimate))
    return None if None in inside else not any(inside)


def _holds(interval: Estimate, figure: float | None) -> bool | None:
    if figure is None or interval.lower is None or interval.upper is None:
        return None
    return interval.lower <= figure <= interval.upper
