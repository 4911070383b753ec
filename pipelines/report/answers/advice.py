"""Which one change would gain most, of those that a depot can make."""

from ....models.estimate import Estimate
from ....models.figures import LeverEffect
from ..badges import Badge
from ..numbers import money, number, points, signed, with_interval
from ..reading import Reading, quoted
from .answer import Answer, Figure, figure

_CLOSE = 0.9


def lever_name(fleet: Reading, effect: LeverEffect) -> str:
    cut = f"{1 - effect.factor:.0%}"
    if effect.lever == "scale_mean":
        return f"{cut} shorter stays in {quoted(fleet.label(effect.name))}"
    if sum(other.lever == "scale_rate" for other in fleet.summary.sensitivity) == 1:
        return f"{cut} fewer failures"
    source, target = (quoted(fleet.label(state)) for state in fleet.edges[effect.name])
    return f"{cut} fewer failures from {source} to {target}"


def is_actionable(fleet: Reading, effect: LeverEffect) -> bool:
    """Fewer failures or shorter down time. Less time in service or in reserve improves nothing."""
    if effect.lever == "scale_rate":
        return True
    state = fleet.states[effect.name]
    return not state.available or state.failure or state.unwelcome


def gain(effect: LeverEffect) -> float:
    """The fall in net cost per vehicle hour or, without costs, the rise in availability."""
    return (effect.availability_change or 0.0) if effect.cost_change is None else -effect.cost_change


def _gain_interval(effect: LeverEffect, hours: float) -> Estimate:
    if effect.cost_change is None:
        bounds = (effect.availability_change_interval or Estimate()).scaled(hours)
    else:
        bounds = (effect.cost_change_interval or Estimate()).scaled(-hours)
    return Estimate(gain(effect) * hours, bounds.lower, bounds.upper)


def ranked_levers(fleet: Reading) -> list[LeverEffect]:
    return sorted((e for e in fleet.summary.sensitivity if is_actionable(fleet, e)), key=gain, reverse=True)


def best_change(fleet: Reading) -> Answer:
    question = "Which one change would gain most?"
    levers = [effect for effect in ranked_levers(fleet) if gain(effect) > 0]
    if not levers:
        reason = (
            "No cut in failures or down time shows a gain."
            if fleet.summary.sensitivity
            else "There is no model to try changes on."
        )
        return Answer("risk", question, [reason], badge=Badge("Not known"))
    best = levers[0]
    rise = signed(points)(best.availability_change)
    sentences = ["The best of the small changes tried, before what it costs to achieve."]
    if best.cost_change is not None:
        unit = fleet.money_unit("a year" if fleet.fleet_hours else "per vehicle hour")
        shown = figure(_gain_interval(best, fleet.fleet_hours or 1), signed(money), unit)
        sentences.append(f"It moves availability by {rise} points.")
    elif fleet.fleet_hours:
        shown = figure(
            _gain_interval(best, fleet.fleet_hours), signed(number), "available vehicle hours a year"
        )
        sentences.append(f"That is {rise} points of availability.")
    else:
        shown = Figure(rise, "points of availability")
    if len(levers) > 1 and gain(levers[1]) >= _CLOSE * gain(best):
        sentences.append(f"About as good: {lever_name(fleet, levers[1])}.")
    return Answer(
        "risk", question, [*sentences, *_best_scenario(fleet)], [shown], headline=lever_name(fleet, best)
    )


def _best_scenario(fleet: Reading) -> list[str]:
    # A `since` scenario describes the past, so it is no change to make.
    past = {name for name, scenario in fleet.run.scenarios.items() if scenario.before} if fleet.run else set()
    planned = {
        name: scenario
        for name, scenario in fleet.summary.scenarios.items()
        if name not in past and scenario.availability_change.estimate is not None
    }
    if not planned:
        return []
    priced = all(scenario.net_yearly_gain.estimate is not None for scenario in planned.values())
    gains = {name: s.net_yearly_gain if priced else s.availability_change for name, s in planned.items()}
    name = max(gains, key=lambda n: gains[n].estimate or 0)
    result = gains[name]
    if priced:
        paid = "after" if planned[name].annual_cost.estimate else "before"
        amount = f"{with_interval(result, signed(money))} {fleet.money_unit('a year')}, {paid} its own cost"
    else:
        amount = f"{with_interval(result, signed(points))} points of availability"
    subject = "Scenario" if len(planned) == 1 else "The best scenario,"
    sentence = f"{subject} {quoted(name)}{'' if len(planned) == 1 else ','} gives {amount}"
    if (result.estimate or 0) <= 0:
        return [sentence + ": no gain."]
    if result.lower is not None and result.lower <= 0:
        return [sentence + ", which may be no gain at all."]
    return [sentence + "."]
