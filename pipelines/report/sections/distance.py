"""Mean distance between failures: by month, group, failure state and component."""

from collections.abc import Callable, Sequence

from ....estimators.distance import FailureRate
from ...analysis.distance.figures import DistanceFigures
from ...summary import Summary
from ...text.numbers import MISSING, money, number, percent
from ..blocks import Cell, Column, Panel, Section, Table, estimate, table
from ..charts.axes import Axis, linear
from ..charts.colours import BLUE, GREY
from ..charts.plot import Series, level, plot
from ..reading import Reading, month_name

# With fewer failures a month, a monthly MDBF is noise.
_LEAST_MONTHLY_FAILURES = 3
_MOST_TICKS = 4


def distance(summary: Summary) -> Section:
    section, found = Section("distance", "Distance"), summary.distance
    if not found or not found.observed:
        return section
    reading = Reading(summary)
    section.panels.append(_totals(reading, found))
    monthly = 1 < len(found.by_month) <= found.failures / _LEAST_MONTHLY_FAILURES
    if monthly:
        section.panels.append(_trend(found))
    if len(found.by_group) > 1:
        note = "As logged: an older group may look worse for its age alone."
        section.panels.append(Panel("MDBF by group", note, [_rates(reading, found, "Group", found.by_group)]))
    if len(found.by_state) > 1:
        listed = _rates(reading, found, "Failure state", found.by_state, reading.label)
        section.panels.append(
            Panel("MDBF by failure state", "A failure counts in the state it began in.", [listed])
        )
    if found.by_component:
        ranked = sorted(found.by_component, key=lambda rate: -rate.failures)
        note = "A failure of two components counts for both."
        section.panels.append(Panel("MDBF by component", note, [_rates(reading, found, "Component", ranked)]))
    if monthly:
        listed = _rates(reading, found, "Month", found.by_month[::-1], month_name, shown=3)
        section.panels.append(Panel("MDBF by month, in figures", "The newest first.", [listed]))
    return section


def _mdbf(rate: FailureRate | DistanceFigures) -> Cell:
    if rate.failures:
        return estimate(rate.between_failures)
    return Cell("No failure", f"at least {number(rate.between_failures.lower)}")


def _cost(rate: FailureRate | DistanceFigures) -> str:
    return money(None if rate.cost_per_distance is None else 1000 * rate.cost_per_distance)


def _totals(reading: Reading, found: DistanceFigures) -> Panel:
    unit, readings = found.unit, found.readings
    used = (
        None if round(found.observed) == round(found.total) else f"of {number(found.total)} between readings"
    )
    figures = {
        f"MDBF, {unit}": _mdbf(found),
        f"Distance, {unit}": Cell(number(found.observed), used),
        "Failures in that distance": Cell(
            number(found.failures),
            f"{number(found.failures_left_out)} left out" if found.failures_left_out else None,
        ),
        f"Cost of failures, {reading.money_unit(f'per 1,000 {unit}')}": Cell(_cost(found)),
        "Vehicles": Cell(number(found.vehicles), f"{percent(found.coverage)} of the observed time"),
        "Odometer readings": Cell(
            number(readings.count), f"{number(sum(readings.set_aside.values()))} set aside"
        ),
    }
    figures = {name: cell for name, cell in figures.items() if cell.text != MISSING}
    listed = table(Column("Figure", list(figures), "words"), Column("Value", list(figures.values())))
    note = "Only failures between a vehicle's first and last readings count."
    return Panel("Mean distance between failures (MDBF)", note, [listed], wide=False)


def _trend(found: DistanceFigures) -> Panel:
    months = {12 * int(rate.name[:4]) + int(rate.name[5:]): rate for rate in found.by_month}
    ticks = [(n, month_name(months[n].name)) for n in list(months)[:: -(-len(months) // _MOST_TICKS)]]
    x = Axis("Month", min(months) - 0.5, max(months) + 0.5, ticks)
    figures = {n: rate.between_failures for n, rate in months.items() if rate.failures}
    # One month with few failures must not squeeze the others: its whisker is cut at the top.
    highest = 1.5 * max(figure.estimate or 0 for figure in figures.values())
    y = linear(f"MDBF, {found.unit}", [0, *(min(figure.upper or 0, highest) for figure in figures.values())])
    whiskers = [(n, end) for n, one in figures.items() for end in (one.lower, one.upper or y.high)]
    chart = plot(
        x,
        y,
        level("Whole period", GREY, x, found.between_failures.estimate),
        Series("", "whiskers", BLUE, whiskers),
        Series(
            "Month, with its 95% interval", "dots", BLUE, [(n, one.estimate) for n, one in figures.items()]
        ),
    )
    return Panel(
        "MDBF by month", "Higher is better. A month with no failure has no point.", [chart], wide=False
    )


def _rates(
    reading: Reading,
    found: DistanceFigures,
    title: str,
    rates: Sequence[FailureRate],
    label: Callable[[str], str] = str,
    shown: int = 10,
) -> Table:
    own_distance = any(abs(rate.distance - found.observed) > 1 for rate in rates)
    return table(
        Column(title, [label(rate.name) for rate in rates], "words"),
        Column(f"MDBF, {found.unit}", [_mdbf(rate) for rate in rates]),
        Column("Failures", [number(rate.failures) for rate in rates]),
        Column(f"Distance, {found.unit}", [number(rate.distance) if own_distance else "" for rate in rates]),
        Column(f"Cost, {reading.money_unit(f'per 1,000 {found.unit}')}", [_cost(rate) for rate in rates]),
        shown=shown,
    )
