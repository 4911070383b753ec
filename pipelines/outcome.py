"""A summary in a few lines, for the console and for Prefect's artifact."""

from typing import TYPE_CHECKING

from ..models.findings import Finding, by_severity
from .report.badges import TASK_BADGES, TRUST_BADGES
from .report.numbers import (
    against_target,
    plural,
    points,
    rough_money,
    rough_percent,
    signed,
    with_interval,
)

if TYPE_CHECKING:
    from ..models.tasks import TaskFigures
    from .analysis.scenarios.figures import ScenarioFigures
    from .summary import Summary

_WARNINGS_SHOWN = 8


def headline(summary: "Summary") -> list[str]:
    """The answers of the report's first screen."""
    # Imported here, since `roadcall solve` needs only the other functions and must start quickly.
    from .report.answers import answers
    from .report.reading import Reading

    data = summary.data
    return [
        f"{plural(summary.fleet_size, 'vehicle')}, {data.rows_used:,} of {data.rows_read:,} rows used",
        *(line for answer in answers(Reading(summary)) for line in answer.lines),
        *(_scenario_line(name, one, summary.currency) for name, one in summary.scenarios.items()),
        f"Trust: {TRUST_BADGES[summary.trust.level].text.lower()}",
    ]


def _scenario_line(name: str, scenario: "ScenarioFigures", currency: str | None) -> str:
    replayed = scenario.replayed
    if replayed and not replayed.withheld:
        change, net = replayed.availability_change, replayed.net_yearly_gain
        basis = "; a rough size only" if replayed.rough else ""
    else:
        change, net = scenario.availability_change, scenario.net_yearly_gain
        basis = "" if scenario.before else ", by the model, which has no workshop queue"
    if change.estimate is None:
        return f"Scenario {name}: no figures"
    line = f"Scenario {name}: {with_interval(change, signed(points))} points of availability"
    if net.estimate is not None:
        line += f", net {signed(rough_money)(net.estimate)}{f' {currency}' if currency else ''} a year"
    return line + basis


def task_line(name: str, task: "TaskFigures") -> str:
    line = f"Task {name}: {task.required:,} of {task.fleet_size:,}, {TASK_BADGES[task.status].text.lower()}"
    if task.cover.estimate is not None:
        line += " ({} against a target of {})".format(*against_target(task.cover.estimate, task.target))
    if (least := task.least_fleet.estimate) is None:
        return line
    spare_ratio = rough_percent((least - task.required) / task.required)
    line += f"; fleet needed {with_interval(task.least_fleet)}, spare ratio {spare_ratio}"
    return line + (", which tends to be too low" if task.basis == "binomial" else "")


def findings_told(summary: "Summary") -> tuple[Finding, ...]:
    """A run's findings and its other reasons for doubt, the serious first."""
    return by_severity([*summary.findings, *summary.trust.reasons])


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
