"""Failures: by component, and after a repair."""

from collections.abc import Iterable

from ....estimators.secondary.result import FailureFigures
from ...analysis.failures.figures import FleetFailures
from ...summary import Summary
from ...text.numbers import MISSING, duration, money, number, p_value, percent
from ..blocks import Cell, Column, Panel, Section, estimate, table
from ..charts.axes import linear, logarithmic
from ..charts.bars import BarScale
from ..charts.colours import BLUE, GREY, ORANGE, RED
from ..charts.plot import Series, plot
from ..reading import period

_HOURS = {"operating": "operating hours", "activity": "hours of fleet activity"}


def failures(summary: Summary) -> Section:
    section, found = Section("failures", "Failures"), summary.failures
    if not found:
        return section
    if not found.count:
        section.absent.append(
            "No failure was logged. A failure is an entry into a state with `failure = true`."
        )
        return section
    if found.components and not found.per_vehicle:
        section.panels.append(_components(summary, found))
    else:
        section.absent.append(
            "Failures by component need a `component` column. Without it, any failure soon after another "
            "of the same vehicle may count as a repeat repair."
        )
    if found.after_repair:
        section.panels.append(_after_repair(found))
    section.panels.append(_secondary(found))
    return section


def _components(summary: Summary, found: FleetFailures) -> Panel:
    has_hours = found.down_hours is not None
    named = dict(sorted(found.components.items(), key=lambda item: -_size(item[1])))
    rows = named.values()
    scale = BarScale([0, *map(_size, rows)])

    def split(component: FailureFigures) -> Cell:
        total, share = _size(component), component.secondary_share.estimate
        secondary = component.hours_lost.estimate if has_hours or share is None else share * total
        if secondary is None:
            return Cell(bar=scale.stack((total, GREY)))
        return Cell(bar=scale.stack((total - secondary, BLUE), (secondary, ORANGE)))

    ranking = table(
        Column("Component", list(named), "words"),
        Column("", [split(c) for c in rows], "bar"),
        Column("Hours lost", [number(c.down_hours) for c in rows]),
        Column("Failures", [number(c.count) for c in rows]),
        Column("Repeat repairs", [estimate(c.secondary_share, percent) for c in rows]),
        Column("Hours lost to repeats", [estimate(c.hours_lost) for c in rows]),
        Column(
            f"Cost of repeats{f', {summary.currency}' if summary.currency else ''}",
            [estimate(c.cost_lost, money) for c in rows],
        ),
    )
    note = f"Totals for {period(summary)}."
    if found.secondary_share.estimate is not None:
        note += " Bars show new failures in blue, then repeat repairs in orange."
    return Panel(f"Components by {'hours lost' if has_hours else 'failures'}", note, [ranking])


def _size(component: FailureFigures) -> float:
    return component.count if component.down_hours is None else component.down_hours


def _after_repair(found: FleetFailures) -> Panel:
    spans = found.after_repair

    def steps(rates: Iterable[float]) -> list[tuple[float, float]]:
        # A log axis has no zero, so the first span is drawn from a tenth of its end.
        ends = [(span.from_hours or span.to_hours / 10, span.to_hours) for span in spans]
        return [(at, 1000 * rate) for rate, both in zip(rates, ends, strict=True) for at in both]

    observed = steps(span.observed_rate for span in spans)
    baseline = steps(span.baseline_rate for span in spans)
    hours = _HOURS[found.clock]
    chart = plot(
        logarithmic(f"{hours.capitalize()} since the repair", [at for at, _ in observed]),
        linear(f"Failures per 1,000 {hours}", [0, *(rate for _, rate in observed + baseline)]),
        Series("Baseline, had the repair held", "dashed", GREY, baseline),
        Series("Observed", "line", RED, observed),
    )
    subject = "a vehicle" if found.per_vehicle else "the repaired component"
    note = f"How often {subject} fails again. The excess over the baseline is what counts as repeat repairs."
    if found.clock == "activity":
        note += (
            " The log does not say when vehicles run, so hours count by how often the fleet fails in them."
        )
    return Panel("The failure rate after a repair", note, [chart], wide=False)


def _secondary(found: FleetFailures) -> Panel:
    chance, visits = found.expected_by_chance, found.by_visit
    by_visit = {
        "Visits": Cell(
            number(visits.count), f"{number(visits.with_several_components)} with several components"
        ),
        "Repeat repairs, share of visits (model)": estimate(visits.secondary_share, percent),
    }
    figures = {
        "Failures": Cell(number(found.count)),
        f"Repeats within {found.window_days:g} days (plain rule)": Cell(
            number(found.secondary_by_rule),
            None if chance is None else f"{number(chance)} by chance alone",
        ),
        "Repeat repairs, share of failures (model)": estimate(found.secondary_share, percent),
        **(by_visit if visits.with_several_components else {}),
        "Repeat repairs for each new failure": estimate(found.secondary_per_primary),
        f"Median {_HOURS[found.clock]} until a repeat": estimate(found.typical_delay_hours),
        "Down time of a new failure": estimate(found.primary_repair_hours, duration),
        "Down time of a repeat repair": estimate(found.secondary_repair_hours, duration),
        "p-value for no excess": Cell(p_value(found.excess_p_value)),
    }
    figures = {name: cell for name, cell in figures.items() if cell.text != MISSING}
    listed = table(Column("Figure", list(figures), "words"), Column("Value", list(figures.values())))
    note = "The plain rule also counts repeats that chance would bring. The model counts only the excess."
    if chance is None:
        note = "The plain rule also counts repeats that chance would bring. This log is too short to tell how many."
    if found.secondary_evidence in ("none", "ambiguous"):
        note += (
            " Here there may be no repeat repairs at all, so go by the intervals and not by the estimates."
        )
    return Panel("New failures and repeat repairs", note, [listed], wide=False)
