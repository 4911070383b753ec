"""How the headline figures stand to earlier runs, and to the config's thresholds."""

from typing import Any

from ..config import Config
from ..warehouse.connection import Connection, records

_RECENT_RUNS = "FROM runs ORDER BY run_number DESC LIMIT 30"


def compare_with_earlier(con: Connection, figures: dict[str, Any]) -> tuple[dict[str, Any] | None, list[str]]:
    """The summary's `changes`, and warnings.

    Successive runs share most of their data, so no test of two samples applies. A change is beyond noise
    when each run's estimate lies outside the other's interval. Slow drift shows against the older runs.
    """
    earlier = records(con.execute(f"SELECT * EXCLUDE (summary) {_RECENT_RUNS}"))
    if not earlier:
        return None, []
    headlines = {key: figures[key] for key in ("availability", "risk_per_hour")}
    headlines["secondary_share"] = figures["failures"]["secondary_share"]
    changes = {key: _compare(now, earlier, key) for key, now in headlines.items()}
    warnings = [
        f"{key} moved beyond noise since the last run, from {change['previous']:.6g} to "
        f"{headlines[key]['estimate']:.6g}. Check what changed in the logs or the config."
        for key, change in changes.items()
        if change["beyond_noise"]
    ]
    tasks = {}
    for name, task in figures["tasks"].items():
        own = f"""
            SELECT * FROM (SELECT run_id, run_number {_RECENT_RUNS})
            LEFT JOIN (FROM task_results WHERE scenario IS NULL AND task = ?) USING (run_id) ORDER BY run_number DESC"""
        tasks[name] = _compare(task["probability_interval"], records(con.execute(own, [name])), "probability")
    return {"previous_run_id": earlier[0]["run_id"], **changes, "tasks": tasks}, warnings


def _compare(now: dict[str, Any], earlier: list[dict[str, Any]], column: str) -> dict[str, Any]:
    bounds = {"estimate": column, "lower": f"{column}_lower", "upper": f"{column}_upper"}
    apart = {run["run_id"]: _apart(now, {key: run[name] for key, name in bounds.items()}) for run in earlier}
    previous = earlier[0][column]
    return {
        "previous": previous,
        "change": None if previous is None or now["estimate"] is None else now["estimate"] - previous,
        "beyond_noise": apart[earlier[0]["run_id"]],
        "differs_from_run": next((run_id for run_id, differs in apart.items() if differs), None),
        "history": [{"run_id": run["run_id"], "estimate": run[column]} for run in reversed(earlier)],
    }


def _apart(one: dict[str, Any], other: dict[str, Any]) -> bool | None:
    if None in (*one.values(), *other.values()):
        return None
    return not any(a["lower"] <= b["estimate"] <= a["upper"] for a, b in ((one, other), (other, one)))


def breaches(config: Config, figures: dict[str, Any]) -> list[str]:
    """One sentence for each threshold that is crossed. A figure that cannot be had does not pass."""
    limits, found = config.thresholds, []
    for key, figure, limit, sign in (
        ("least_availability", "availability", limits.least_availability, -1),
        ("most_risk_per_hour", "risk_per_hour", limits.most_risk_per_hour, 1),
    ):
        estimate = figures[figure]["estimate"]
        if limit is not None and (estimate is None or sign * (estimate - limit) > 0):
            found.append(
                f"{figure} is {'unknown' if estimate is None else f'{estimate:.6g}'}, against {key} = {limit:g}."
            )
    if limits.tasks_met:
        found += [f"Task '{name}' is not met." for name, task in figures["tasks"].items() if not task["met"]]
    return found
