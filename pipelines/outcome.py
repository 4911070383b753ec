"""A summary in a few lines, for the console and for Prefect's artifact."""

from functools import partial
from typing import Any

from .report.numbers import money, number, percent, with_interval


def headline(summary: dict[str, Any]) -> list[str]:
    data, failures = summary["data"], summary["failures"]
    lines = [
        f"{data['vehicles']:,} vehicles, {data['rows_used']:,} of {data['rows_read']:,} rows used",
        f"Availability: {with_interval(summary['availability'], percent)}; "
        f"observed {percent(summary['observed_availability'])}",
    ]
    if summary["risk_per_hour"]["estimate"] is not None:
        in_money = partial(money, currency=summary["currency"])
        lines.append(f"Risk per vehicle hour: {with_interval(summary['risk_per_hour'], in_money)}")
    if failures["secondary_share"]["estimate"] is not None:
        lines.append(
            f"Secondary failures: {with_interval(failures['secondary_share'], percent)} of {failures['count']:,}"
        )
    lines += [task_line(name, task) for name, task in summary["tasks"].items()]
    lines += [
        f"Scenario {name}: availability {with_interval(scenario['availability'], percent)}"
        for name, scenario in summary["scenarios"].items()
    ]
    return lines


def task_line(name: str, task: dict[str, Any]) -> str:
    line = f"Task {name}: {task['required']} of {task['fleet_size']} with probability {percent(task['probability'])}"
    if task.get("observed_probability") is not None:
        line += f" (observed {percent(task['observed_probability'])})"
    if task["met"] is None:
        return line
    verdict = "met" if task["met"] else "not met"
    return f"{line}; target {percent(task['target'])} {verdict}; least fleet {number(task['required_fleet_size'])}"
