"""The cost of disruption, which the papers call risk, and all costs by state."""

from ....models.figures import ModelSummary
from ...summary import Summary
from ...text.numbers import money, plural
from ..blocks import Cell, Column, Panel, Section, estimate, table
from ..charts.bars import BarScale
from ..charts.colours import BLUE, RED
from ..reading import Reading


def risk(summary: Summary | ModelSummary) -> Section:
    section, fleet = Section("risk", "Costs"), Reading(summary)
    if fleet.run and not fleet.run.down_time_known:
        return section
    if not fleet.has_costs:
        section.absent.append(
            "Costs in money need a `cost_per_hour` on the states, or a `cost` column in a source."
        )
    elif fleet.summary.cost_per_hour.estimate is not None:
        section.panels += [_totals(fleet), _by_state(fleet)]
    return section


def _totals(fleet: Reading) -> Panel:
    earns = any((state.cost_per_hour or 0) < 0 for state in fleet.states.values())
    figures = [
        fleet.summary.risk_per_hour,
        fleet.summary.profit_per_hour if earns else fleet.summary.cost_per_hour,
    ]
    yearly = [estimate(f.scaled(fleet.fleet_hours), money) if fleet.fleet_hours else "" for f in figures]
    names = [
        Cell("Cost of disruption", "The cost of the unwelcome states, also called risk"),
        Cell("Profit", "Earnings less all costs, disruption included")
        if earns
        else Cell("All costs", "Disruption included"),
    ]
    totals = table(
        Column("Figure", names, "words"),
        Column(f"Amount, {fleet.money_unit('per vehicle hour')}", [estimate(f, money) for f in figures]),
        Column(f"Whole fleet, {fleet.money_unit('a year')}", yearly),
    )
    note = "A vehicle hour is any hour of one vehicle, parked or not, and a year has 8,760 of them."
    if not fleet.summary.currency:
        note += " Set `currency` to name the money."
    if unpriced := sum(not state.is_priced for state in fleet.states.values()):
        note += f" Left out: {plural(unpriced, 'state')} with no cost given."
    if fleet.model and (spread := fleet.model.yearly_cost):
        note += (
            f" A year's net cost for {plural(spread.vehicles, 'vehicle')} averages {fleet.money(spread.mean)}"
            f" (a negative cost is a profit). By chance alone, nine years in ten lie between "
            f"{fleet.money(spread.p05)} and {fleet.money(spread.p95)}."
        )
    return Panel("Disruption and profit" if earns else "Disruption and all costs", note, [totals])


def _by_state(fleet: Reading) -> Panel:
    states = dict(sorted(fleet.states.items(), key=lambda item: -abs(item[1].cost_part or 0)))
    rows = states.values()
    parts = [s.cost_part if s.is_priced else None for s in rows]
    scale = BarScale([0, *parts])
    by_state = table(
        Column("State", [Cell(s.label, colour=fleet.colours[n]) for n, s in states.items()], "words"),
        Column("", [Cell(bar=scale.stack((x, BLUE if (x or 0) < 0 else RED))) for x in parts], "bar"),
        Column("Cost of an hour in it", [money(s.cost_per_hour) for s in rows]),
        Column("Cost of a visit", [money(s.cost_per_visit) for s in rows]),
        Column("Part of net cost", [money(x) for x in parts]),
        Column("Part of disruption", [money(s.risk_part) if s.unwelcome else "" for s in rows]),
    )
    note = f"Parts are {fleet.money_unit('per vehicle hour')}: a state's hourly cost times its share of time."
    if any(s.cost_per_visit is not None for s in rows):
        note += " The cost of its visits, such as that of the work orders, is added."
    if any((x or 0) < 0 for x in parts):
        note += " Negative costs, to the left, are earnings."
    return Panel("Cost by state", note, [by_state])
