"""What does disruption cost? In money where costs are given, and else in hours."""

from ...summary import Summary
from ...text.numbers import money, plural, rough, rough_money, rough_percent
from ..charts.colours import BLUE
from ..reading import Reading, days_estimated
from .answer import Answer, Figure, figure, largest_parts, since_last_run

_QUESTION = "What does disruption cost?"


def disruption(fleet: Reading) -> Answer | None:
    risk, run, hours = fleet.summary.risk_per_hour, fleet.run, fleet.fleet_hours
    if run and not run.has("estimate"):
        return None
    if not risk.estimate:
        return _in_hours(run) if run else None
    hourly = fleet.money_unit("per vehicle hour")
    if hours:
        shown = figure(risk.scaled(hours), rough_money, fleet.money_unit("a year"))
        sentences = [f"That is {money(risk.estimate)} {hourly}, day and night."]
    else:
        shown = figure(risk, money, hourly)
        sentences = ["Give the fleet's size for the fleet's yearly total."]
    if unpriced := sum(state.unwelcome and not state.is_priced for state in fleet.states.values()):
        sentences.append(f"It leaves out {plural(unpriced, 'unwelcome state')} with no cost.")
    costs = [
        (state.label, (state.risk_part or 0) / risk.estimate, fleet.colours[name])
        for name, state in fleet.states.items()
    ]
    return Answer(
        anchor="risk",
        question=_QUESTION,
        figure=shown,
        sentences=sentences,
        parts=largest_parts(costs, rough_percent),
        footer=since_last_run(run and run.changes and run.changes.risk_per_hour, money, f" {hourly}"),
        lines=[f"Cost of disruption: {shown}"],
    )


def _in_hours(run: Summary) -> Answer | None:
    if not run.down_time_known or not run.failures or not run.failures.down_hours:
        return None
    shown = Figure(rough(run.failures.down_hours), f"vehicle hours in {plural(days_estimated(run), 'day')}")
    hours = {name: component.down_hours or 0 for name, component in run.failures.components.items()}
    total = sum(hours.values()) or 1
    return Answer(
        anchor="failures",
        question=_QUESTION,
        figure=shown,
        sentences=[f"That is the down time of {plural(run.failures.count, 'failure')}."],
        parts=largest_parts([(name, lost / total, BLUE) for name, lost in hours.items()], rough_percent),
        lines=[f"Lost to failures: {shown}"],
    )
