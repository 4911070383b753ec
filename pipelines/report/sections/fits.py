"""The model for the auditor: its assumptions, its transitions and the fit of each."""

from ..answers.trust import matters
from ..blocks import Cell, Column, Panel, Section, Table, estimate, table
from ..charts.axes import for_durations, linear
from ..charts.colours import BLUE, GREY, INK
from ..charts.plot import Plot, Series, plot
from ..numbers import duration, number, p_value, percent
from ..reading import Json, Reading

_SHOWN, _MOST_DRAWN = 2, 40
_ASSUMPTIONS = {
    "exponential": "Stays are exponential (only a Markov model needs this)",
    "first_order": "The next state depends on this one only",
    "independent_durations": "Successive stays are independent",
    "stable_in_time": "Rates are stable in time",
    "alike_vehicles": "Vehicles are alike",
}
_TONES = {"fits": "good", "close enough": "good", "poor": "care"}


def fits(fleet: Reading) -> Section:
    section = Section("fits", "Checks and fits" if fleet.is_run else "The model")
    if fleet["checks"]:
        section.panels.append(_checks(fleet))
    transitions = sorted(fleet["transitions"], key=lambda t: -t.get("count", 0))
    if transitions:
        section.panels.append(_transitions(fleet, transitions))
    plotted = [t for t in transitions if t.get("fit") and t["fit"]["plot"]["hours"]]
    drawn = [_fit(fleet, transition) for transition in plotted[:_MOST_DRAWN]]
    section.panels += drawn[:_SHOWN]
    section.folded += drawn[_SHOWN:]
    if len(plotted) > _MOST_DRAWN:
        section.absent.append(
            f"Only the {_MOST_DRAWN} most frequent transitions have charts. summary.json has every fit."
        )
    if not fleet.is_run:
        section.absent.append("Checks, fits and groups need a run on a fleet's logs.")
    return section


def _outcome(name: str, check: Json) -> Cell:
    if check["passed"] is None:
        return Cell("Not testable", tone="none")
    if check["passed"]:
        return Cell("No sign against", tone="good")
    return Cell("Fails", tone="care") if matters(name, check) else Cell("Fails, slightly", tone="none")


def _finding(fleet: Reading, check: Json) -> Cell:
    if check["passed"] is None:
        return Cell("The data cannot test this.")
    where = f" at {fleet.place(check['where'])}" if check["where"] else ""
    size = f"Effect {number(check['effect_size'])}{where}: {check['effect']}."
    if check["passed"]:
        return Cell("", size)
    outliers = f" Outliers: {', '.join(check['outliers'])}." if check.get("outliers") else ""
    return Cell(check["meaning"] + outliers, size)


def _checks(fleet: Reading) -> Panel:
    checks = fleet["checks"]
    outcomes = table(
        Column("Assumption", [_ASSUMPTIONS.get(name) or str(name) for name in checks], "words"),
        Column("Outcome", [_outcome(name, check) for name, check in checks.items()], "words"),
        Column("p-value", [p_value(check["p_value"]) for check in checks.values()]),
        Column("What it means", [_finding(fleet, check) for check in checks.values()], "prose"),
    )
    note = "Tested at the 5% level. A large log fails a test on a trifle, so read the size of the effect too."
    return Panel("Assumptions", note, [outcomes])


def _verdict(transition: Json) -> Cell:
    verdict = transition.get("verdict", "")
    return Cell(verdict.capitalize(), tone=_TONES.get(verdict, "none") if verdict else None)


def _transitions(fleet: Reading, rows: list[Json]) -> Panel:
    families = [
        Cell(t["family"], None if t["shape"] is None else f"shape {number(t['shape'])}") for t in rows
    ]
    listed = table(
        Column("Transition", [fleet.arrow(t["from"], t["to"]) for t in rows], "words"),
        Column("Count", [number(t.get("count")) for t in rows]),
        Column("Probability", [estimate(t["probability"], percent) for t in rows]),
        Column("Mean stay before", [estimate(t["mean_hours"], duration) for t in rows]),
        Column("Distribution used", families),
        Column("Fit p-value", [p_value(t.get("gof_p_value")) for t in rows]),
        Column("Best family's fit", [_verdict(t) for t in rows], "words"),
        shown=14,
    )
    note = "Long-run figures need only the probabilities and the means."
    if fleet.is_run:
        note += " A poor fit never moves them, and the empirical distribution then stands in for the curves over time."
    return Panel("Transitions", note, [listed])


def _fit(fleet: Reading, transition: Json) -> Panel:
    fit = transition["fit"]
    points, family = fit["plot"], f"Fitted {fit['best_family']}"
    parts: list[Plot | Table] = [
        plot(
            for_durations("Length of stay, hours", points["hours"]),
            linear("Stays ended by then", [0, 1], share=True),
            Series(family, "line", BLUE, zip(points["hours"], points["fitted"], strict=False)),
            Series("Observed", "dots", INK, zip(points["hours"], points["observed"], strict=True)),
        )
    ]
    if quantiles := [*points["qq_fitted"], *points["qq_observed"]]:
        x, y = (for_durations(f"{side} quantile, hours", quantiles) for side in ("Fitted", "Observed"))
        pairs = zip(points["qq_fitted"], points["qq_observed"], strict=True)
        diagonal = Series("A perfect fit", "dashed", GREY, [(x.low, x.low), (x.high, x.high)])
        parts.append(plot(x, y, diagonal, Series("Q-Q plot", "dots", INK, pairs)))
    if tried := fit["candidates"]:
        parts.append(
            table(
                Column("Family tried", [Cell(c["family"], c["reason"]) for c in tried], "words"),
                Column("Shape", [number(c["shape"]) for c in tried]),
                Column("Mean", [duration(c["mean_hours"]) for c in tried]),
                Column("Log-likelihood", [number(c["log_likelihood"]) for c in tried]),
                Column("BIC", [number(c["bic"]) for c in tried]),
                shown=0,
            )
        )
    note = f"{transition['reason']} Stays: {fit['count']:,} ended, {fit['censored']:,} censored."
    return Panel(fleet.arrow(transition["from"], transition["to"]), note, parts, badge=_verdict(transition))
