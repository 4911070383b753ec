"""Scenarios beside the fleet as it is."""

from ....estimators.chain.figures import ChainFigures
from ....models.definitions import Scenario
from ....models.figures import ModelScenario, ModelSummary
from ...summary import Summary
from ..blocks import Cell, Column, Panel, Section, compared, estimate, table
from ..numbers import money, number, percent, points, signed
from ..reading import Reading, quoted
from .tasks import probability_of, size_of

_Side = Summary | ModelSummary | ChainFigures | ModelScenario


def scenarios(summary: Summary | ModelSummary) -> Section:
    section, fleet = Section("scenarios", "Scenarios"), Reading(summary)
    if not summary.scenarios:
        section.absent.append("Scenarios need a table such as [scenarios.M2], with the levers to try.")
        return section
    section.panels.append(_side_by_side(fleet))
    if any(scenario.availability_change.estimate is not None for scenario in summary.scenarios.values()):
        section.panels.append(_gains(fleet))
    return section


def _sides(fleet: Reading) -> list[tuple[Cell, _Side]]:
    if isinstance(fleet.summary, ModelSummary):
        tried = [(Cell(name), scenario) for name, scenario in fleet.summary.scenarios.items()]
        return [(Cell("The model as given"), fleet.summary), *tried]
    rows: list[tuple[Cell, _Side]] = [(Cell("M1", "The fleet as measured"), fleet.summary)]
    for name, scenario in fleet.summary.scenarios.items():
        if scenario.before:
            rows.append((Cell(f"{name}, before", "What the next row is compared with"), scenario.before))
        rows.append((Cell(name, _described(fleet, scenario.levers)), scenario))
    return rows


def _side_by_side(fleet: Reading) -> Panel:
    summary, rows = fleet.summary, _sides(fleet)
    sides = [side for _, side in rows]
    columns = [
        Column("Scenario", [name for name, _ in rows], "words"),
        *compared("Availability", [s.availability for s in sides], summary.availability.estimate, percent),
        Column(
            f"Risk, {fleet.money_unit('per vehicle hour')}", [estimate(s.risk_per_hour, money) for s in sides]
        ),
    ]
    note = "A scenario shows what would follow if its levers were achieved, not whether they can be."
    if summary.tasks:
        task = max(summary.tasks, key=lambda name: summary.tasks[name].required)
        note += f" Cover is that of the largest task, {quoted(task)}."
        own = [side.tasks.get(task) for side in sides]
        columns += [
            Column("Model cover", [estimate(t and probability_of(t), percent) for t in own]),
            Column("Fleet for the target", [estimate(t and size_of(t)) for t in own]),
        ]
    return Panel("Side by side", note, [table(*columns)])


def _described(fleet: Reading, levers: Scenario) -> str:
    parts = [f"as measured from {levers.since}"] if levers.since else []
    if levers.remove_secondary:
        parts.append(f"{levers.remove_secondary * 100:g}% of secondary failures removed")
    for settings, text in (
        (levers.scale_mean, "stays in {place} × {value:g}"),
        (levers.mean_hours, "stays in {place} last {value:g} h"),
        (levers.scale_rate, "rate of {place} × {value:g}"),
        (levers.probability, "probability of {place} = {value:g}"),
    ):
        parts += [text.format(place=quoted(fleet.place(key)), value=value) for key, value in settings.items()]
    return "; ".join(parts)


def _gains(fleet: Reading) -> Panel:
    rows = fleet.summary.scenarios.values()
    estimated = fleet.run.scenarios.values() if fleet.run else ()
    noise = [{True: "Yes", False: "No", None: ""}[scenario.exceeds_noise] for scenario in estimated]
    gains = table(
        Column("Scenario", list(fleet.summary.scenarios), "words"),
        Column("Availability, points", [estimate(s.availability_change, signed(points)) for s in rows]),
        Column("Beyond noise", noise),
        Column("Vehicles freed", [estimate(s.buses_saved, number) for s in rows]),
        Column(f"Gain, {fleet.money_unit('a year')}", [estimate(s.yearly_gain, signed(money)) for s in rows]),
        Column("Its yearly cost", [estimate(s.annual_cost, money) for s in rows]),
        Column("Net gain", [estimate(s.net_yearly_gain, signed(money)) for s in rows]),
    )
    note = "Vehicles freed could go while as many as before are available on average."
    if fleet.has_costs:
        note += " The yearly gain assumes that all are kept, so the two do not add up."
    if any(scenario.before for scenario in estimated):
        note += " A before-and-after change includes all else that changed at the time, such as the season."
    return Panel("What each would gain", note, [gains])
