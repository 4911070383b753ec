"""Failures: by component, after a repair, and by vehicle."""

from collections.abc import Iterable, Sequence

from ....estimators.secondary.result import FailureFigures
from ...analysis.failures.figures import FleetFailures, VehicleFailures
from ...summary import Summary
from ..blocks import Cell, Column, Panel, Section, estimate, table
from ..charts.axes import linear, logarithmic
from ..charts.bars import BarScale
from ..charts.colours import BLUE, GREY, ORANGE, RED
from ..charts.plot import Series, plot
from ..numbers import MISSING, duration, money, number, p_value, percent
from ..reading import period


def failures(summary: Summary) -> Section:
    section, found = Section("failures", "Failures"), summary.failures
    if not found.count:
        section.absent.append(
            "No failure was logged. A failure is an entry into a state with failure = true."
        )
        return section
    if found.components and not found.per_vehicle:
        section.panels.append(_components(summary))
    else:
        section.absent.append(
            "Failures by component need a component column. Without it, any failure soon after another "
            "of the same vehicle may count as secondary."
        )
    if found.after_repair:
        section.panels.append(_after_repair(found))
    section.panels.append(_secondary(found))
    if found.worst_vehicles:
        section.panels.append(_vehicles(found.worst_vehicles))
    return section


def _components(summary: Summary) -> Panel:
    named = dict(sorted(summary.failures.components.items(), key=lambda item: -(item[1].down_hours or 0)))
    rows = named.values()
    scale = BarScale([0, *(c.down_hours for c in rows)])

    def split(component: FailureFigures) -> Cell:
        total, secondary = component.down_hours, component.hours_lost.estimate
        if total is None or secondary is None:
            return Cell(bar=scale.stack((total, GREY)))
        return Cell(bar=scale.stack((total - secondary, BLUE), (secondary, ORANGE)))

    ranking = table(
        Column("Component", list(named), "words"),
        Column("", [split(c) for c in rows], "bar"),
        Column("Hours lost", [number(c.down_hours) for c in rows]),
        Column("Failures", [number(c.count) for c in rows]),
        Column("Secondary share", [estimate(c.secondary_share, percent) for c in rows]),
        Column("Secondary hours", [estimate(c.hours_lost) for c in rows]),
        Column(f"Secondary cost {summary.currency or ''}", [estimate(c.cost_lost, money) for c in rows]),
    )
    note = (
        f"Totals for {period(summary)}. Bars show primary failures first, in blue, then secondary ones, where a "
        "repair did not hold, in orange."
    )
    if any(c.hours_lost.estimate is None for c in rows):
        note += " A grey bar could not be split."
    return Panel("Components by hours lost", note, [ranking])


def _after_repair(found: FleetFailures) -> Panel:
    spans = found.after_repair

    def steps(rates: Iterable[float]) -> list[tuple[float, float]]:
        # A log axis has no zero, so the first span is drawn from a tenth of its end.
        ends = [(span.from_hours or span.to_hours / 10, span.to_hours) for span in spans]
        return [(at, 1000 * rate) for rate, both in zip(rates, ends, strict=True) for at in both]

    observed = steps(span.observed_rate for span in spans)
    baseline = steps(span.baseline_rate for span in spans)
    chart = plot(
        logarithmic("Operating hours since the repair", [at for at, _ in observed]),
        linear("Failures per 1,000 operating hours", [0, *(rate for _, rate in observed + baseline)]),
        Series("Baseline, had the repair held", "dashed", GREY, baseline),
        Series("Observed", "line", RED, observed),
    )
    subject = "a vehicle" if found.per_vehicle else "the repaired component"
    note = f"How often {subject} fails again. The excess over the baseline is what counts as secondary."
    return Panel("The failure rate after a repair", note, [chart], wide=False)


def _secondary(found: FleetFailures) -> Panel:
    chance = found.expected_by_chance
    figures = {
        "Failures": Cell(number(found.count)),
        f"Repeats within {found.window_days:g} days (plain rule)": Cell(
            number(found.secondary_by_rule),
            None if chance is None else f"{number(chance)} by chance alone",
        ),
        "Secondary share (model)": estimate(found.secondary_share, percent),
        "Secondary per primary failure": estimate(found.secondary_per_primary),
        "Median operating time to a secondary": estimate(found.typical_delay_hours, duration),
        "Down time of a primary failure": estimate(found.primary_repair_hours, duration),
        "Down time of a secondary failure": estimate(found.secondary_repair_hours, duration),
        "p-value for no excess": Cell(p_value(found.excess_p_value)),
    }
    figures = {name: cell for name, cell in figures.items() if cell.text != MISSING}
    listed = table(Column("Figure", list(figures), "words"), Column("Value", list(figures.values())))
    note = "The plain rule also counts repeats that chance would bring. The model counts only the excess."
    return Panel("Primary and secondary failures", note, [listed], wide=False)


def _vehicles(worst: Sequence[VehicleFailures]) -> Panel:
    scale = BarScale([0, *(v.down_hours for v in worst)])
    rates = [1000 * v.failures / v.operating_hours if v.operating_hours else None for v in worst]
    ranking = table(
        Column("Vehicle", [Cell(v.vehicle, v.group) for v in worst], "words"),
        Column("", [Cell(bar=scale.stack((v.down_hours, BLUE))) for v in worst], "bar"),
        Column("Hours lost", [number(v.down_hours) for v in worst]),
        Column("Failures", [number(v.failures) for v in worst]),
        Column("Failures per 1,000 operating hours", [number(rate) for rate in rates]),
        Column(
            "Secondary, expected",
            ["" if (n := v.secondary_failures) is None else f"{n:,.1f}" for v in worst],
        ),
        shown=5,
    )
    note = "Some vehicle always comes last, if only by bad luck. The check of alike vehicles names true outliers."
    return Panel("Vehicles that lost most hours", note, [ranking])
