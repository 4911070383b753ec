"""A summary in a few lines, for the console and for Prefect's artifact."""

from functools import partial
from typing import TYPE_CHECKING

from ..models.findings import Finding, by_severity
from .report.badges import TASK_BADGES
from .report.numbers import money, number, percent, plural, with_interval

if TYPE_CHECKING:
    from ..models.tasks import TaskFigures
    from .summary import Summary

_WARNINGS_SHOWN = 8


def headline(summary: "Summary") -> list[str]:
    data, failures = summary.data, summary.failures
    lines = [
        f"{data.vehicles:,} vehicles, {data.rows_used:,} of {data.rows_read:,} rows used",
        f"Availability: {with_interval(summary.availability, percent)}; "
        f"observed {percent(summary.observed_availability)}",
    ]
    if summary.risk_per_hour.estimate is not None:
        in_money = partial(money, currency=summary.currency)
        lines.append(f"Risk per vehicle hour: {with_interval(summary.risk_per_hour, in_money)}")
    if failures.secondary_share.estimate is not None:
        lines.append(
            f"Secondary failures: {with_interval(failures.secondary_share, percent)} of {failures.count:,}"
        )
    lines += [task_line(name, task) for name, task in summary.tasks.items()]
    lines += [
        f"Scenario {name}: availability {with_interval(scenario.availability, percent)}"
        for name, scenario in summary.scenarios.items()
    ]
    return lines


def task_line(name: str, task: "TaskFigures") -> str:
    line = f"Task {name}: {task.required} of {task.fleet_size} with probability {percent(task.probability)}"
    if task.observed_probability is not None:
        line += f" (observed {percent(task.observed_probability)})"
    if task.status == "unknown":
        return line
    status = TASK_BADGES[task.status].text.lower()
    return f"{line}; target {percent(task.target)}: {status}; least fleet {number(task.required_fleet_size)}"


def findings_told(summary: "Summary") -> tuple[Finding, ...]:
    """A run's findings, the serious first, with those grave reasons for doubt that are no findings of their own."""
    grave = (reason for reason in summary.trust.reasons if reason.severity == "serious")
    return by_severity([*grave, *summary.findings])


def finding_lines(summary: "Summary") -> list[str]:
    """Every serious finding, the first warnings, and a count of what is left to the report."""
    findings = findings_told(summary)
    serious, warnings, notes = (
        [one for one in findings if one.severity == severity] for severity in ("serious", "warning", "note")
    )
    told = [labelled(one) for one in (*serious, *warnings[:_WARNINGS_SHOWN])]
    untold = [(len(warnings[_WARNINGS_SHOWN:]), "more warning"), (len(notes), "note")]
    if counts := [plural(count, noun) for count, noun in untold if count]:
        told.append(f"The report has {' and '.join(counts)}.")
    return told


def labelled(finding: Finding) -> str:
    return f"{finding.severity.capitalize()}: {finding.message}"
