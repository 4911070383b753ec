"""Which change would gain most? For a run, the top of its replayed ranking; for a model file, its best lever."""

from ...analysis.scenarios.figures import RankedChange
from ...summary import Summary
from ...text.numbers import money, points, rough, rough_money, signed
from ..reading import HOURS_PER_YEAR, Reading, quoted
from ..sections.model import gain, lever_name, ranked_levers
from .answer import Answer, Figure, figure

# A smaller part of a vehicle is easier to picture as hours.
_FEWEST_VEHICLES = 0.1


def best_change(fleet: Reading) -> Answer | None:
    return _replayed(fleet, fleet.run) if fleet.run else _modelled(fleet)


def _replayed(fleet: Reading, run: Summary) -> Answer | None:
    # One more vehicle gains one by definition, and is only the yardstick of the others.
    changes = [change for change in run.ranked_changes if not change.adds_vehicles]
    if not changes or (vehicles := changes[0].replayed.vehicles_gained.estimate or 0) <= 0:
        return None
    best, gained = changes[0], changes[0].replayed.vehicles_gained
    if vehicles >= _FEWEST_VEHICLES:
        shown = figure(gained, signed(rough), "vehicles available")
    else:
        shown = figure(gained.scaled(HOURS_PER_YEAR), signed(rough), "vehicle hours a year")
    sentences = _worth(fleet, run, best)
    if best.replayed.rough:
        left_out = "" if best.replayed.through_workshop else ", and workshop queues are left out"
        sentences.append(f"The log gives only its rough size{left_out}.")
    elif not best.replayed.through_workshop:
        sentences.append("Workshop queues are left out.")
    elif len(changes) > 1 and (changes[1].replayed.vehicles_gained.estimate or 0) >= (
        gained.lower or vehicles
    ):
        runner_up = _name(changes[1])
        sentences.append(f"Close behind: {runner_up[0].lower()}{runner_up[1:]}.")
    return Answer(
        anchor="changes",
        question="Which change would free most vehicles?",
        headline=_name(best),
        figure=shown,
        sentences=sentences,
        lines=[f"Best change: {_name(best)}, {shown}{', a rough size only' * best.replayed.rough}"],
    )


def _name(change: RankedChange) -> str:
    return f"Scenario {quoted(change.name)}" if change.is_scenario else change.name


def _worth(fleet: Reading, run: Summary, change: RankedChange) -> list[str]:
    net = change.replayed.net_yearly_gain
    if not net.estimate:
        return []
    is_priced = change.is_scenario and run.scenarios[change.name].levers.annual_cost is not None
    sentence = (
        f"It {'should gain' if net.estimate > 0 else 'would lose'} about {rough_money(abs(net.estimate))} "
        f"{fleet.money_unit('a year')} {'after' if is_priced else 'before'} its own cost"
    )
    is_unsure = net.estimate > 0 and net.lower is not None and net.lower <= 0
    return [sentence + (", but may gain nothing." if is_unsure else ".")]


def _modelled(fleet: Reading) -> Answer | None:
    levers = [effect for effect in ranked_levers(fleet) if gain(effect) > 0]
    if not levers:
        return None
    best, hours = levers[0], fleet.fleet_hours
    if best.cost_change is None:
        shown = Figure(signed(points)(best.availability_change), "points of availability")
    elif hours:
        shown = Figure(signed(rough_money)(gain(best) * hours), fleet.money_unit("a year"))
    else:
        shown = Figure(signed(money)(gain(best)), fleet.money_unit("per vehicle hour"))
    return Answer(
        anchor="model",
        question="Which small change would gain most?",
        headline=lever_name(fleet, best),
        figure=shown,
        sentences=["That is before its own cost, and workshop queues are left out."],
    )
