"""How the headline figures stand to earlier runs, and to the config's thresholds."""

from typing import Any

from ..config import Config
from ..warehouse.connection import Connection, records

_RUNS_COMPARED = 30


def compare_with_earlier(con: Connection, figures: dict[str, Any]) -> tuple[dict[str, Any] | None, list[str]]:
    """The summary's `changes`, and warnings.

    Successive runs share most of their data, so no test of two samples applies. A change is beyond noise
    when each run's estimate lies outside the other's interval. Slow drift shows against the older runs.
    """
    earlier = records(
        con.execute(f"SELECT * EXCLUDE (summary) FROM runs ORDER BY run_number DESC LIMIT {_RUNS_COMPARED}")
    )
    if not earlier:
        return None, []
    changes: dict[str, Any] = {"previous_run_id": earlier[0]["run_id"]}
    warnings = []
    for key, now in (
        ("availability", figures["availability"]),
        ("risk_per_hour", figures["risk_per_hour"]),
        ("secondary_share", figures["failures"]["secondary_share"]),
    ):
        apart = [
            _apart(now, {"estimate": r[key], "lower": r[f"{key}_lower"], "upper": r[f"{key}_upper"]})
            for r in earlier
        ]
        previous = earlier[0][key]
        changes[key] = {
            "previous": previous,
            "change": None if previous is None or now["estimate"] is None else now["estimate"] - previous,
            "beyond_noise": apart[0],
            "differs_from_run": next(
                (run["run_id"] for run, differs in zip(earlier, apart, strict=True) if differs), None
            ),
            "history": [{"run_id": run["run_id"], "estimate": run[key]} for run in reversed(earlier)],
        }
        if apart[0]:
            warnings.append(
                f"{key} moved beyond noise since the last run, from {previous:.6g} to {now['estimate']:.6g}. "
                "Check what changed in the logs or the config."
            )
    return changes, warnings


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
