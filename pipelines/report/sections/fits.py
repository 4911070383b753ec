"""The model for the auditor: its assumptions, its transitions and the fit of each."""

from collections.abc import Mapping, Sequence

from ....estimators.fitting.results import FitFigures, Verdict
from ....models.figures import ModelSummary, TransitionFigures
from ...analysis.fits.figures import CheckFigures, FittedTransition
from ...summary import Summary
from ...text.numbers import duration, number, p_value, percent
from ..badges import Badge, Tone
from ..blocks import Cell, Column, Panel, Section, Table, badge, estimate, table
from ..charts.axes import for_durations, linear
from ..charts.colours import BLUE, GREY, INK
from ..charts.plot import Plot, Series, plot
from ..reading import Reading

_SHOWN, _MOST_DRAWN = 2, 40
_ASSUMPTIONS = {
    "exponential": "Stays are exponential (only a Markov model needs this)",
    "first_order": "The next state depends on this one only",
    "independent_durations": "Successive stays are independent",
    "stable_in_time": "Rates are stable in time",
    "alike_vehicles": "Vehicles are alike",
}
_TONES: Mapping[Verdict, Tone] = {"fits": "good", "close enough": "good", "poor": "care"}


def fits(summary: Summary | ModelSummary) -> Section:
    fleet = Reading(summary)
    if isinstance(summary, ModelSummary):
        panels = [_transitions(fleet, summary.transitions)] if summary.transitions else []
        absent = ["Checks, fits and groups need a run on a fleet's logs."]
        return Section("fits", "Transitions", panels, absent=absent)
    section = Section("fits", "Checks and fits")
    if not summary.down_time_known:
        return section
    section.panels.append(_checks(fleet, summary.checks))
    transitions = sorted(summary.transitions, key=lambda t: -t.count)
    if transitions:
        section.panels.append(_transitions(fleet, transitions))
    plotted = [(t, t.fit) for t in transitions if t.fit and len(t.fit.plot.hours) > 1]
    drawn = [_fit(fleet, transition, fit) for transition, fit in plotted[:_MOST_DRAWN]]
    section.panels += drawn[:_SHOWN]
    section.folded += drawn[_SHOWN:]
    if len(plotted) > _MOST_DRAWN:
        section.absent.append(
            f"Only the {_MOST_DRAWN} most frequent transitions have charts. summary.json has every fit."
        )
    return section


def _outcome(check: CheckFigures) -> Cell:
    if check.passed is None:
        return Cell("Not testable", tone="none")
    if check.passed:
        return Cell("No sign against", tone="good")
    return Cell("Fails", tone="care") if check.matters else Cell("Fails, slightly", tone="none")


def _meaning(fleet: Reading, check: CheckFigures) -> Cell:
    if check.passed is None:
        return Cell("The data cannot test this.")
    where = f" at {fleet.place(check.where)}" if check.where else ""
    size = f"Effect {number(check.effect_size)}{where}: {check.effect}."
    if check.passed:
        return Cell("", size)
    if check.outliers:
        size += f" These vehicles make some move unusually fast or slowly: {', '.join(check.outliers)}."
    return Cell(check.meaning, size)


def _checks(fleet: Reading, checks: Mapping[str, CheckFigures]) -> Panel:
    outcomes = table(
        Column("Assumption", [_ASSUMPTIONS.get(name) or str(name) for name in checks], "words"),
        Column("Outcome", [_outcome(check) for check in checks.values()], "words"),
        Column("p-value", [p_value(check.p_value) for check in checks.values()]),
        Column("What it means", [_meaning(fleet, check) for check in checks.values()], "prose"),
    )
    note = "Tested at the 5% level. A large log can fail on a tiny difference, so read the effect's size too."
    return Panel("Assumptions", note, [outcomes])


def _verdict(transition: FittedTransition) -> Badge:
    return Badge(transition.verdict.capitalize(), _TONES.get(transition.verdict, "none"))


def _transitions(fleet: Reading, rows: Sequence[TransitionFigures]) -> Panel:
    fitted = [t for t in rows if isinstance(t, FittedTransition)]
    families = [Cell(t.family, None if t.shape is None else f"shape {number(t.shape)}") for t in rows]
    listed = table(
        Column("Transition", [fleet.arrow(t.source, t.target) for t in rows], "words"),
        Column("Count", [number(t.count) for t in fitted]),
        Column("Probability", [estimate(t.probability, percent) for t in rows]),
        Column("Mean stay before", [estimate(t.mean_hours, duration) for t in rows]),
        Column("Distribution used", families),
        Column("Fit p-value", [p_value(t.gof_p_value) for t in fitted]),
        Column("Best family's fit", [badge(_verdict(t)) for t in fitted], "words"),
        shown=14,
    )
    note = "Long-run figures need only the probabilities and the means."
    if fitted:
        note += " A poor fit never moves them, and the empirical distribution then stands in for the curves over time."
    return Panel("Transitions", note, [listed])


def _fit(fleet: Reading, transition: FittedTransition, fit: FitFigures) -> Panel:
    points, family = fit.plot, f"Fitted {fit.best_family}"
    parts: list[Plot | Table] = [
        plot(
            for_durations("Length of stay, hours", points.hours),
            linear("Stays ended by then", [0, 1], share=True),
            Series(family, "line", BLUE, zip(points.hours, points.fitted, strict=False)),
            Series("Observed", "dots", INK, zip(points.hours, points.observed, strict=True)),
        )
    ]
    if quantiles := [*points.qq_fitted, *points.qq_observed]:
        x, y = (for_durations(f"{side} quantile, hours", quantiles) for side in ("Fitted", "Observed"))
        pairs = zip(points.qq_fitted, points.qq_observed, strict=True)
        diagonal = Series("A perfect fit", "dashed", GREY, [(x.low, x.low), (x.high, x.high)])
        parts.append(plot(x, y, diagonal, Series("Q-Q plot", "dots", INK, pairs)))
    if tried := fit.candidates:
        parts.append(
            table(
                Column("Family tried", [Cell(c.family, c.reason) for c in tried], "words"),
                Column("Shape", [number(c.shape) for c in tried]),
                Column("Mean", [duration(c.mean_hours) for c in tried]),
                Column("Log-likelihood", [number(c.log_likelihood) for c in tried]),
                Column("BIC", [number(c.bic) for c in tried]),
                shown=0,
            )
        )
    note = f"{transition.reason} Stays: {fit.count:,} ended, {fit.censored:,} censored."
    return Panel(fleet.arrow(transition.source, transition.target), note, parts, badge=_verdict(transition))
