"""Which one change would gain most, of those that a depot can make."""

from ....models.estimate import Estimate
from ....models.figures import LeverEffect
from ..numbers import points, rough, rough_money, signed
from ..reading import Reading
from ..sections.model import gain, lever_name, ranked_levers
from .answer import Answer, Figure, figure


def _gain_interval(effect: LeverEffect, hours: float) -> Estimate:
    if effect.cost_change is None:
        bounds = (effect.availability_change_interval or Estimate()).scaled(hours)
    else:
        bounds = (effect.cost_change_interval or Estimate()).scaled(-hours)
    return Estimate(gain(effect) * hours, bounds.lower, bounds.upper)


def best_change(fleet: Reading) -> Answer | None:
    levers = [effect for effect in ranked_levers(fleet) if gain(effect) > 0]
    if not levers:
        return None
    best, hours = levers[0], fleet.fleet_hours
    if best.cost_change is not None:
        unit = fleet.money_unit("a year" if hours else "per vehicle hour")
        shown = figure(_gain_interval(best, hours or 1), signed(rough_money), unit)
    elif hours:
        shown = figure(_gain_interval(best, hours), signed(rough), "available vehicle hours a year")
    else:
        shown = Figure(signed(points)(best.availability_change), "points of availability")
    return Answer(
        anchor="model",
        question="Which change would gain most?",
        headline=lever_name(fleet, best),
        figure=shown,
        sentences=["That is before what the change costs, and it leaves out workshop queues."],
        lines=[f"Best change: {lever_name(fleet, best)}, {shown}"],
    )
