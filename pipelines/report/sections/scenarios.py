"""Scenarios beside the fleet as it is."""

from collections.abc import Mapping

from ....estimators.chain.figures import ChainFigures
from ....models.definitions import Scenario
from ....models.figures import ModelScenario, ModelSummary
from ...analysis.scenarios.figures import Replayed, ScenarioFigures
from ...summary import Summary
from ...text.numbers import money, number, percent, plural, points, signed
from ..blocks import Cell, Column, Panel, Section, compared, estimate, table
from ..reading import Reading, quoted
from .replays import cautions, cover_columns, largest_task, rough_column
from .tasks import probability_of, size_of

_Side = Summary | ModelSummary | ChainFigures | ModelScenario
_IF_ACHIEVED = "A scenario shows what would follow if its levers were achieved, not whether they can be."


def scenarios(summary: Summary | ModelSummary) -> Section:
    section, fleet = Section("scenarios", "Scenarios"), Reading(summary)
    if not summary.scenarios:
        section.absent.append("Scenarios need a table such as `[scenarios.M2]`, with the levers to try.")
        return section
    replayed = {name: one for name, one in fleet.run.scenarios.items() if one.replayed} if fleet.run else {}
    if fleet.run and replayed:
        section.panels.append(_replays(fleet, fleet.run, replayed))
    modelled = [_side_by_side(fleet)] if _modelled(fleet) else []
    if any(scenario.availability_change.estimate is not None for scenario in summary.scenarios.values()):
        modelled.append(_gains(fleet))
    # The model's figures are details, unless some scenario has no others.
    answered = sum(not one.replayed.withheld for one in replayed.values() if one.replayed)
    (section.folded if answered == len(summary.scenarios) else section.panels).extend(modelled)
    return section


def _replays(fleet: Reading, run: Summary, named: Mapping[str, ScenarioFigures]) -> Panel:
    rows = [scenario.replayed or Replayed() for scenario in named.values()]
    reasons = [" ".join(f.message for f in s.findings if f.code == "not_replayed") for s in named.values()]
    per_year = fleet.money_unit("a year")
    listed = table(
        Column("Scenario", [Cell(name, _described(fleet, s.levers)) for name, s in named.items()], "words"),
        Column("Availability, points", [estimate(row.availability_change, signed(points)) for row in rows]),
        rough_column(rows),
        *cover_columns(run, rows, with_status=True),
        Column("Workshop load", [percent(row.load) for row in rows]),
        Column(f"Gain, {per_year}", [estimate(row.yearly_gain, signed(money)) for row in rows]),
        Column("Its yearly cost", [money(scenario.levers.annual_cost) for scenario in named.values()]),
        Column("Net gain", [estimate(row.net_yearly_gain, signed(money)) for row in rows]),
        Column("Withheld", [reason and f"It {reason}" for reason in reasons], "prose"),
    )
    note = f"{_IF_ACHIEVED} {cautions(run, rows)}"
    return Panel("Replayed on the fleet's own history", note, [listed])


def _modelled(fleet: Reading) -> list[str]:
    """The scenarios that the model can have figures for: it has no workshop."""
    if not fleet.run:
        return list(fleet.summary.scenarios)
    return [name for name, scenario in fleet.run.scenarios.items() if not scenario.levers.workshop_levers]


def _sides(fleet: Reading) -> list[tuple[Cell, _Side]]:
    if isinstance(fleet.summary, ModelSummary):
        tried = [(Cell(name), scenario) for name, scenario in fleet.summary.scenarios.items()]
        return [(Cell("The model as given"), fleet.summary), *tried]
    rows: list[tuple[Cell, _Side]] = [(Cell("M1", "The fleet as measured"), fleet.summary)]
    for name in _modelled(fleet):
        scenario = fleet.summary.scenarios[name]
        if scenario.availability.estimate is None and scenario.replayed:
            continue  # the table of replays has it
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
            f"Cost of disruption, {fleet.money_unit('per vehicle hour')}",
            [estimate(s.risk_per_hour, money) for s in sides],
        ),
    ]
    note = f"{_IF_ACHIEVED} The model is of one average vehicle, with no queue and no timetable."
    if task := largest_task(summary):
        note += f" Cover is that of the largest task, {quoted(task)}."
        own = [side.tasks.get(task) for side in sides]
        columns += [
            Column("Model cover", [estimate(t and probability_of(t), percent) for t in own]),
            Column("Fleet for the target", [estimate(t and size_of(t)) for t in own]),
        ]
    return Panel("Side by side in the model", note, [table(*columns)])


def _described(fleet: Reading, levers: Scenario) -> str:
    parts = [f"as measured from {levers.since}"] if levers.since else []
    if levers.remove_secondary:
        parts.append(f"{levers.remove_secondary * 100:g}% of repeat repairs prevented")
    for settings, text in (
        (levers.scale_mean, "stays in {place} × {value:g}"),
        (levers.mean_hours, "stays in {place} last {value:g} h"),
        (levers.scale_rate, "rate of {place} × {value:g}"),
        (levers.probability, "probability of {place} = {value:g}"),
    ):
        parts += [text.format(place=quoted(fleet.place(key)), value=value) for key, value in settings.items()]
    workshop = {
        plural(levers.bays or 0, "bay"): levers.bays,
        f"hands-on work × {levers.scale_work or 1:g}": levers.scale_work,
        f"workshop open {levers.workshop_hours}": levers.workshop_hours,
        f"workshop open on {', '.join(levers.workshop_days or ())}": levers.workshop_days,
    }
    return "; ".join([*parts, *(text for text, setting in workshop.items() if setting)])


def _gains(fleet: Reading) -> Panel:
    names = _modelled(fleet)
    rows = [fleet.summary.scenarios[name] for name in names]
    estimated = [fleet.run.scenarios[name] for name in names] if fleet.run else []
    noise = [{True: "Yes", False: "No", None: ""}[scenario.exceeds_noise] for scenario in estimated]
    gains = table(
        Column("Scenario", names, "words"),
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
    return Panel("What each would gain in the model", note, [gains])
