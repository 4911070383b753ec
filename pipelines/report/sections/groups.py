"""Groups of vehicles side by side."""

from functools import partial

from ....models.estimate import Estimate
from ...analysis.parts.figures import GroupFigures
from ...summary import Summary
from ...text.numbers import money, number, percent, rough_duration
from ..blocks import Cell, Column, Panel, Section, compared, estimate, table
from ..reading import Reading


def groups(summary: Summary) -> Section:
    section = Section("groups", "Groups")
    if not summary.groups:
        section.absent.append("Groups side by side need a group column in a source or in the roster.")
        return section

    def lowest_first(name: str) -> tuple[bool, float]:
        share = summary.groups[name].availability.estimate
        return share is None, share or 0

    def mtbf(group: GroupFigures) -> Cell:
        if any(t.count and summary.states[t.target].failure for t in group.transitions):
            return _in_unit_of(summary.mean_hours_between_failures, group.mean_hours_between_failures)
        return Cell("No failure" if summary.failures and summary.failures.count else "")

    named = {name: summary.groups[name] for name in sorted(summary.groups, key=lowest_first)}
    rows = named.values()
    listed = table(
        Column(
            "Group",
            [Cell(name, "Little data" if group.warnings else None) for name, group in named.items()],
            "words",
        ),
        *compared("Availability", [g.availability for g in rows], summary.availability.estimate, percent),
        Column("Observed", [percent(group.observed_availability) for group in rows]),
        Column("Vehicles", [number(group.vehicles) for group in rows]),
        Column("MTBF", [mtbf(group) for group in rows]),
        Column("MTTR", [_in_unit_of(summary.mean_down_hours, group.mean_down_hours) for group in rows]),
        Column(
            f"Disruption, {Reading(summary).money_unit('per vehicle hour')}",
            [estimate(group.risk_per_hour, money) for group in rows],
        ),
    )
    note = "Groups whose intervals overlap widely may differ by chance, and groups may also differ in age and duty."
    if summary.availability.estimate is not None:
        note = f"The least available first; the upright line is the whole fleet. {note}"
    section.panels.append(Panel("Groups side by side", note, [listed]))
    if thin := {name: " ".join(group.warnings) for name, group in named.items() if group.warnings}:
        told = table(Column("Group", list(thin), "words"), Column("Warning", list(thin.values()), "prose"))
        section.folded.append(Panel("The groups' own warnings", "These groups' figures are rough.", [told]))
    return section


def _in_unit_of(fleet: Estimate, hours: Estimate) -> Cell:
    return estimate(hours, partial(rough_duration, like=fleet.estimate))
