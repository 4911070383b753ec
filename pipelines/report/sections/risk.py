"""Risk and profit by state, the levers that move them, and the figures over time."""

from ....models.figures import ModelSummary
from ...summary import Summary
from ..answers.advice import gain, lever_name, ranked_levers
from ..blocks import Cell, Column, Panel, Section, estimate, table
from ..charts.axes import linear
from ..charts.bars import BarScale
from ..charts.colours import BLUE, GREY, RED
from ..charts.plot import Series, level, plot
from ..numbers import duration, money, percent, plural, points, signed, with_interval
from ..reading import Reading, quoted

_SETTLED, _FEWEST_POINTS = 0.02, 8


def risk(summary: Summary | ModelSummary) -> Section:
    section, fleet = Section("risk", "Risk and what moves it"), Reading(summary)
    if not fleet.has_costs:
        section.absent.append("Risk and profit need a cost_per_hour on the states.")
    elif fleet.summary.cost_per_hour.estimate is not None:
        section.panels += [_totals(fleet), _by_state(fleet)]
    if ranked_levers(fleet):
        section.panels.append(_levers(fleet))
    if fleet.summary.curve:
        section.panels.append(_over_time(fleet))
    else:
        section.absent.append(
            "Availability and reliability over time need a solvable model with transitions."
        )
    return section


def _totals(fleet: Reading) -> Panel:
    earns = any((state.cost_per_hour or 0) < 0 for state in fleet.states.values())
    figures = [
        fleet.summary.risk_per_hour,
        fleet.summary.profit_per_hour if earns else fleet.summary.cost_per_hour,
    ]
    yearly = [estimate(f.scaled(fleet.fleet_hours), money) if fleet.fleet_hours else "" for f in figures]
    names = [
        Cell("Risk", "The cost of the unwelcome states"),
        Cell("Profit", "Earnings less all costs, risk included")
        if earns
        else Cell("All costs", "Risk included"),
    ]
    totals = table(
        Column("Figure", names, "words"),
        Column(fleet.money_unit("per vehicle hour"), [estimate(f, money) for f in figures]),
        Column(fleet.money_unit("a year, whole fleet"), yearly),
    )
    note = "A vehicle hour is any hour of one vehicle, parked or not, and a year has 8,760 of them."
    if unpriced := sum(state.cost_per_hour is None for state in fleet.states.values()):
        note += f" Left out: {plural(unpriced, 'state')} with no cost given."
    if fleet.model and (spread := fleet.model.yearly_cost):
        note += (
            f" A year's net cost for {plural(spread.vehicles, 'vehicle')} averages {fleet.money(spread.mean)}"
            f" (a negative cost is a profit). By chance alone, nine years in ten lie between "
            f"{fleet.money(spread.p05)} and {fleet.money(spread.p95)}."
        )
    return Panel("Risk and profit" if earns else "Risk and cost", note, [totals])


def _by_state(fleet: Reading) -> Panel:
    states = dict(sorted(fleet.states.items(), key=lambda item: -abs(item[1].cost_part or 0)))
    rows = states.values()
    parts = [None if s.cost_per_hour is None else s.cost_part for s in rows]
    scale = BarScale([0, *parts])
    by_state = table(
        Column("State", [Cell(s.label, colour=fleet.colours[n]) for n, s in states.items()], "words"),
        Column("", [Cell(bar=scale.stack((x, BLUE if (x or 0) < 0 else RED))) for x in parts], "bar"),
        Column("Cost of an hour in it", [money(s.cost_per_hour) for s in rows]),
        Column("Part of net cost", [money(x) for x in parts]),
        Column("Part of risk", [money(s.risk_part) if s.unwelcome else "" for s in rows]),
    )
    note = (
        f"Parts are {fleet.money_unit('per vehicle hour')}: a state's hourly cost times its share of time. "
        "Negative costs, to the left, are earnings."
    )
    return Panel("Cost by state", note, [by_state])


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
            f"Risk, {fleet.money_unit('per vehicle hour')}", [signed(money)(e.risk_change) for e in levers]
        ),
    )
    note = (
        "Each change on its own, before what it costs to achieve. Shorter stays in "
        "service or in reserve are left out, as they improve nothing."
    )
    if fleet.has_costs:
        note += " The gain assumes that the hours won are used, and earn, like the others."
    return Panel("What a small improvement would gain", note, [ranking])


def _until_settled(
    curve: list[tuple[float, float | None]], limit: float | None
) -> list[tuple[float, float | None]]:
    """The curve without most of its flat end, which would squeeze the part that moves."""
    if limit is None:
        return curve
    gaps = [abs((share or 0) - limit) for _, share in curve]
    moving = [i for i, gap in enumerate(gaps) if gap > _SETTLED * max(gaps)]
    return curve[: max(_FEWEST_POINTS, 2 * max(moving, default=0))]


def _over_time(fleet: Reading) -> Panel:
    curve, limit = fleet.summary.curve, fleet.summary.availability.estimate
    # The horizons fill in the first hours, which the curve's even steps can pass over.
    moments = sorted(
        [*curve, *(r for r in fleet.summary.transient if r.hours < curve[-1].hours)],
        key=lambda r: r.hours,
    )
    available = _until_settled([(row.hours, row.availability) for row in moments], limit)
    x = linear("Hours from the start", [hours for hours, _ in available])
    y = linear("Availability", [limit, *(share for _, share in available)], share=True)
    charts = [
        plot(x, y, level("Long run", GREY, x, limit), Series("Available then", "line", BLUE, available))
    ]
    reliable = [(row.hours, row.reliability) for row in moments if row.reliability is not None]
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
