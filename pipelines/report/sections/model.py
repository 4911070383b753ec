"""The papers' model of one average vehicle: its graph, its levers, and its figures over time."""

from ....models.figures import LeverEffect, ModelSummary, TransitionFigures
from ...analysis.fits.figures import FittedTransition
from ...summary import Summary
from ...text.numbers import duration, money, percent, points, signed, with_interval
from ..blocks import Cell, Column, Panel, Section, table
from ..charts.axes import linear, logarithmic
from ..charts.bars import BarScale
from ..charts.colours import BLUE, GREY, RED
from ..charts.graph import graph
from ..charts.plot import Plot, Series, level, plot
from ..reading import Reading, quoted
from .time_use import largest_first

_MOST_BOXES, _MOST_ARROWS = 12, 24


def model(summary: Summary | ModelSummary) -> Section:
    section, fleet = Section("model", "The semi-Markov model"), Reading(summary)
    if fleet.run and not fleet.run.down_time_known:
        return section
    if any(t.probability.estimate for t in summary.transitions):
        section.panels.append(_graph(fleet))
    if ranked_levers(fleet):
        # Where the changes were replayed on the log, those gains are the answer, and these a detail.
        is_replayed = fleet.run and fleet.run.ranked_changes
        (section.folded if is_replayed else section.panels).append(_levers(fleet))
    if summary.curve:
        section.panels.append(_over_time(fleet))
    else:
        section.absent.append(
            "Availability and reliability over time need a solvable model with transitions."
        )
    return section


def _graph(fleet: Reading) -> Panel:
    kept = set(largest_first(fleet)[:_MOST_BOXES])
    known = [t for t in fleet.summary.transitions if t.probability.estimate]

    def flow(t: TransitionFigures) -> float:
        if isinstance(t, FittedTransition):
            return t.count
        return (fleet.states[t.source].embedded_probability or 0) * (t.probability.estimate or 0)

    drawn = sorted((t for t in known if {t.source, t.target} <= kept), key=flow, reverse=True)[:_MOST_ARROWS]
    labels = {name: state.label for name, state in fleet.states.items() if name in kept}
    chart = graph(labels, fleet.colours, {(t.source, t.target): t.probability.estimate or 0 for t in drawn})
    note = "Each arrow starts with the probability that a stay ends that way."
    if len(drawn) < len(known) or len(kept) < len(fleet.states):
        note += (
            f" Drawn: the {len(kept)} largest of {len(fleet.states)} states and {len(drawn)} of "
            f"{len(known):,} transitions. The table of transitions has them all."
        )
    return Panel("How vehicles move between states", note, [chart])


def lever_name(fleet: Reading, effect: LeverEffect) -> str:
    cut = f"{1 - effect.factor:.0%}"
    if effect.lever == "scale_mean":
        return f"{cut} shorter stays in {quoted(fleet.label(effect.name))}"
    if sum(other.lever == "scale_rate" for other in fleet.summary.sensitivity) == 1:
        return f"{cut} fewer failures"
    source, target = (quoted(fleet.label(state)) for state in fleet.edges[effect.name])
    return f"{cut} fewer failures from {source} to {target}"


def _is_actionable(fleet: Reading, effect: LeverEffect) -> bool:
    """Fewer failures or shorter down time. Less time in service or in reserve improves nothing."""
    if effect.lever == "scale_rate":
        return True
    state = fleet.states[effect.name]
    return not state.available or state.failure or state.unwelcome


def gain(effect: LeverEffect) -> float:
    """The fall in net cost per vehicle hour or, without costs, the rise in availability."""
    return (effect.availability_change or 0.0) if effect.cost_change is None else -effect.cost_change


def ranked_levers(fleet: Reading) -> list[LeverEffect]:
    return sorted((e for e in fleet.summary.sensitivity if _is_actionable(fleet, e)), key=gain, reverse=True)


def _levers(fleet: Reading) -> Panel:
    levers = ranked_levers(fleet)
    scale = BarScale([0, *map(gain, levers)])
    gains = [None if e.cost_change is None else gain(e) * (fleet.fleet_hours or 1) for e in levers]
    ranking = table(
        Column("Change", [lever_name(fleet, e) for e in levers], "words"),
        Column("", [Cell(bar=scale.stack((gain(e), BLUE if gain(e) > 0 else RED))) for e in levers], "bar"),
        Column(
            f"Gain, {fleet.money_unit('a year' if fleet.fleet_hours else 'per vehicle hour')}",
            [signed(money)(x) for x in gains],
        ),
        Column("Availability, points", [signed(points)(e.availability_change) for e in levers]),
        Column(
            f"Cost of disruption, {fleet.money_unit('per vehicle hour')}",
            [signed(money)(e.risk_change) for e in levers],
        ),
    )
    note = "Each change on its own, before what it costs to achieve."
    if fleet.has_costs:
        note += " The gain assumes that every hour won is worked and earns, which a timetable seldom allows."
    if fleet.run:
        note += " The model has no workshop queue, so a depot's real gains can be far from these."
    return Panel("What a small improvement would gain in the model", note, [ranking])


def _availability_chart(fleet: Reading) -> Plot:
    limit = fleet.summary.availability.estimate
    # A summary of the first release has only the even steps.
    steps = fleet.summary.fine_curve or fleet.summary.curve[1:]
    curve = [(point.hours, point.availability) for point in steps]
    x = logarithmic("Hours from the start", [hours for hours, _ in curve])
    y = linear("Availability", [limit, *(share for _, share in curve)], share=True)
    return plot(x, y, level("Long run", GREY, x, limit), Series("Available then", "line", BLUE, curve))


def _over_time(fleet: Reading) -> Panel:
    charts = [_availability_chart(fleet)]
    reliable = [(row.hours, row.reliability) for row in fleet.summary.curve if row.reliability is not None]
    if reliable:
        x, y = (
            linear("Hours from the start", [hours for hours, _ in reliable]),
            linear("Reliability", [0, 1], share=True),
        )
        charts.append(plot(x, y, Series("No failure yet", "line", RED, reliable)))
    rows = fleet.summary.transient
    horizons = table(
        Column("After", [f"{row.hours:,g} h" for row in rows], "words"),
        Column("Available", [percent(row.availability) for row in rows]),
        Column("No failure yet", [percent(row.reliability) for row in rows]),
    )
    note = f"For a vehicle that has just entered {quoted(fleet.label(fleet.summary.initial))}."
    if fleet.summary.mean_hours_to_failure.estimate is not None:
        note += f" On average it first fails after {with_interval(fleet.summary.mean_hours_to_failure, duration)}."
    note += (
        " These curves depend on the shapes of the stays, so they are less sure than the long-run figures."
    )
    return Panel("Availability and reliability over time", note, [*charts, horizons] if rows else charts)
