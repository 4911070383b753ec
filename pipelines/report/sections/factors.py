"""What drives failures: vehicles that fail too often, rate ratios, and wear."""

from collections.abc import Mapping, Sequence

from ....estimators.factors import RateRatio, Wear
from ....estimators.factors.wear import Trend
from ...analysis.factors.figures import Curve
from ...summary import Summary
from ...text.numbers import number, plural
from ..badges import Badge
from ..blocks import Cell, Column, Panel, Section, badge, compared, table
from ..charts.axes import linear
from ..charts.colours import BLUE, GREEN, GREY, INK, ORANGE, PINK, RED
from ..charts.plot import Plot, Point, Series, plot

_COLOURS = (BLUE, ORANGE, GREEN, PINK, RED, INK)
_TRENDS: Mapping[Trend, Badge] = {
    "wears out": Badge("Wears out: fails more with age", "bad"),
    "improves": Badge("Fails less with age", "good"),
    "no sign of wear": Badge("No sign of wear"),
    "cannot tell": Badge("The log cannot tell"),
}


def factors(summary: Summary) -> Section:
    section = Section("factors", "What drives failures")
    if summary.failures and not summary.failures.count:
        return section
    use = "distance" if summary.factor_basis.exposure == "distance" else "operating hours"
    if summary.problem_vehicles.compared:
        section.panels.append(_vehicles(summary, use))
    if summary.factors or summary.factor_basis.confounded:
        section.panels.append(_ratios(summary, use))
    if summary.ageing.wear:
        section.panels.append(_wear(summary))
    for against in ("age", "distance"):
        if curves := [curve for curve in summary.ageing.curves if curve.against == against]:
            is_first = against == summary.ageing.curves[0].against
            (section.panels if is_first else section.folded).append(_curves(summary, curves))
    if not any(curve.against == "age" for curve in summary.ageing.curves):
        section.absent.append(
            "Failures by age need the year that each vehicle was built: `built`, in the roster."
        )
    return section


def _told(summary: Summary) -> set[str]:
    return {one.factor for one in summary.factors}


def _vehicles(summary: Summary, use: str) -> Panel:
    title, found = "Vehicles that fail too often", summary.problem_vehicles
    known = ["group"] * summary.factor_basis.has_groups + ["age"] * ("age" in _told(summary))
    explained = f"{', '.join(known)}{' and ' if known else ''}{use} can explain"
    compared_with = f"the {plural(found.compared, 'vehicle')} that could be compared"
    if not found.vehicles:
        return Panel(title, f"None of {compared_with} fails clearly more than its {explained}.", [])
    rows = found.vehicles
    listed = table(
        Column("Vehicle", [Cell(one.vehicle, one.group) for one in rows], "words"),
        Column("Failures", [number(one.failures) for one in rows]),
        Column("Expected", [number(one.expected) for one in rows]),
        Column("Likely rate, times the usual", [f"{one.shrunk_ratio:.1f}" for one in rows]),
        Column(
            "Component behind it",
            [
                Cell(
                    one.component,
                    f"{plural(one.component_failures or 0, 'failure')}, {one.component_expected:,.1f} expected",
                )
                if one.component
                else ""
                for one in rows
            ],
            "words",
        ),
    )
    shown = f" The worst {len(rows)} are listed." if found.found > len(rows) else ""
    note = (
        f"Vehicles that fail more than their {explained}: {found.found:,} of {compared_with}.{shown} "
        "Up to one in twenty of them is here by bad luck, which the likely rate allows for. A hard route, or "
        "more use than the logs show, also puts a vehicle here."
    )
    return Panel(title, note, [listed])


def _ratios(summary: Summary, use: str) -> Panel:
    def compares(one: RateRatio) -> Cell:
        return (
            Cell("One year older") if one.reference is None else Cell(one.level, f"against {one.reference}")
        )

    rows = [one for one in summary.factors if one.level != one.reference]
    listed = table(
        Column("Factor", [one.factor.capitalize() for one in rows], "words"),
        Column("Comparison", [compares(one) for one in rows], "words"),
        *compared("Rate ratio", [one.rate_ratio for one in rows], 1.0, number),
    )
    notes = [finding.message for finding in summary.findings if finding.code == "factors_confounded"]
    if rows:
        notes.insert(
            0, f"A ratio of 1.2 means 20% more failures for the same {use}, with the other factors equal."
        )
    if "group" in _told(summary) and "age" not in summary.factor_basis.adjusted_for:
        notes.append("Age is not allowed for, so an old group may look like a bad one.")
    return Panel("Group, age and season", " ".join(notes), [listed] if rows else [])


def _wear(summary: Summary) -> Panel:
    rows: Sequence[Wear] = summary.ageing.wear
    listed = table(
        Column("Component", [one.component or "All failures" for one in rows], "words"),
        Column("Failures in the test", [number(one.failures) for one in rows]),
        Column("Trend", [badge(_TRENDS[one.trend]) for one in rows], "words"),
    )
    note = "Older and younger vehicles of the same group are compared at the same time of year."
    if summary.ageing.wear_against == "distance":
        note += " The odometer stands for age."
    if any(pair.other == "age" for pair in summary.factor_basis.confounded):
        note += (
            " Here that compares later years with earlier ones, so a change in logging would look like wear."
        )
    return Panel("What wears out", note, [listed])


def _curves(summary: Summary, curves: Sequence[Curve]) -> Panel:
    fleet, by_age = curves[0], curves[0].against == "age"
    unit = "years" if by_age or not summary.distance else f"thousand {summary.distance.unit}"
    title, scale = (f"Age, {unit}", 1.0) if by_age else (f"Odometer, {unit}", 0.001)
    groups = {curve.group: curve for curve in curves if curve.group}
    components = {curve.component: curve for curve in curves if curve.component}
    charts = [
        _chart(title, scale, named) for named in (groups or {"All vehicles": fleet}, components) if named
    ]
    note = (
        "The failures of an average vehicle, counted from the youngest that was observed, with 95% intervals. "
        "Compare slopes, not heights: a curve that grows steeper means more failures with age."
    )
    if fleet.unobserved > 0.05 * (fleet.points[-1].age - fleet.first_age):
        note += " Where no vehicle was observed, a curve stays flat."
    if components and len(groups) > 1:
        note += " The curves of components mix the groups."
    return Panel(f"Failures as vehicles {'grow older' if by_age else 'run up distance'}", note, charts)


def _chart(title: str, scale: float, curves: Mapping[str, Curve]) -> Plot:
    lines, whiskers = [], []
    for (name, curve), colour in zip(curves.items(), _COLOURS, strict=False):
        points: list[Point] = [(scale * point.age, point.failures.estimate) for point in curve.points]
        lines.append(Series(name, "line", colour, [(scale * curve.first_age, 0), *points]))
        some = curve.points[:: -max(len(curve.points) // 4, 1)]
        ends = [(scale * p.age, end) for p in some for end in (p.failures.lower, p.failures.upper) if end]
        whiskers.append(Series("", "whiskers", colour if len(curves) > 1 else GREY, ends))
    drawn = [point for line in lines for point in line.points]
    tops = [min(y or 0, 1.5 * max(y or 0 for _, y in drawn)) for one in whiskers for _, y in one.points]
    x = linear(title, [x for x, _ in drawn])
    return plot(x, linear("Failures per vehicle", [*(y for _, y in drawn), *tops]), *whiskers, *lines)
