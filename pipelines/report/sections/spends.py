"""A model file's spends on better first repairs."""

from ....models.figures import ModelSummary
from ...text.numbers import duration, money, number
from ..blocks import Cell, Column, Panel, Section, table


def spends(summary: ModelSummary) -> Section:
    section = Section("failures", "Failures")
    section.absent.append("Failures by component and by vehicle need a run on a fleet's logs.")
    if not summary.repairs or not summary.repairs.spends:
        return section
    rows, best = summary.repairs.spends, summary.repairs.best_spend
    costs = table(
        Column("Spend", [Cell(money(s.amount), "Best" if s.amount == best else None) for s in rows], "words"),
        Column("Repeat repairs per first repair", [number(s.secondary_per_primary) for s in rows]),
        Column("Length of a repeat repair", [duration(s.secondary_mean_hours) for s in rows]),
        Column("Total cost", [money(s.total_cost) for s in rows]),
        Column("Average cost", [money(s.average_cost) for s in rows]),
    )
    note = "The best spend has the least total cost."
    section.panels.append(Panel("Spending on better first repairs", note, [costs]))
    return section
