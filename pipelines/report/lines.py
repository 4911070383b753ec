"""A task or a finding as a line of text. It imports nothing heavy, as `roadcall solve` must start quickly."""

from typing import TYPE_CHECKING

from ...models.findings import Finding
from ..text.numbers import against_target, plural, rough_percent, with_interval
from .badges import TASK_BADGES

if TYPE_CHECKING:
    from ...models.tasks import TaskFigures
    from ..summary import Summary

_WARNINGS_SHOWN = 8


def task_line(name: str, task: "TaskFigures") -> str:
    line = f"Task {name}: {task.required:,} of {task.fleet_size:,}, {TASK_BADGES[task.status].text.lower()}"
    if task.cover.estimate is not None:
        line += " ({} against a target of {})".format(*against_target(task.cover.estimate, task.target))
    if (least := task.least_fleet.estimate) is None:
        return line
    spare_ratio = rough_percent((least - task.required) / task.required)
    line += f"; fleet needed {with_interval(task.least_fleet)}, spare ratio {spare_ratio}"
    return line + (", which tends to be too low" if task.basis == "binomial" else "")


def finding_lines(summary: "Summary") -> list[str]:
    """Every serious finding, the first warnings, and a count of what is left to the report."""
    findings = summary.findings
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
