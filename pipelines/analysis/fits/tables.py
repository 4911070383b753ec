"""Transitions, fits and checks in the warehouse."""

from collections.abc import Iterator

from ...warehouse.declarations import Column, Table
from ...warehouse.results import Row, estimate_cells, estimate_columns, latest_view, result_table
from .figures import FitsPart, FittedTransition

TRANSITIONS = result_table(
    "transition_results",
    "One row is a transition in a run.",
    [
        Column("from_state", "VARCHAR", "The state left."),
        Column("to_state", "VARCHAR", "The state entered."),
        Column("count", "BIGINT", "How often it was seen."),
        *estimate_columns("probability", "Its share of the state's exits."),
        *estimate_columns("mean_hours", "The mean stay before it."),
        Column("family", "VARCHAR", "The family of its stays' distribution in the model."),
        Column("shape", "DOUBLE", "The shape; for the lognormal, sigma."),
        Column("gof_p_value", "DOUBLE", "The bootstrap p-value of the best family's fit."),
        Column("exponential_p_value", "DOUBLE", "The same for the exponential."),
        Column(
            "largest_gap", "DOUBLE", "The largest gap between the observed and fitted distribution functions."
        ),
        Column("verdict", "VARCHAR", "Fits, close enough, poor, or too little data."),
    ],
)
FITS = result_table(
    "fit_results",
    "One row is a family fitted to a transition's stays in a run.",
    [
        Column("from_state", "VARCHAR", "The state left."),
        Column("to_state", "VARCHAR", "The state entered."),
        Column("family", "VARCHAR", "The family."),
        Column("shape", "DOUBLE", "Its fitted shape."),
        Column("mean_hours", "DOUBLE", "Its fitted mean."),
        Column("log_likelihood", "DOUBLE", "The maximum of the log-likelihood."),
        Column("bic", "DOUBLE", "The Bayesian information criterion; the lowest is chosen."),
        Column("reason", "VARCHAR", "Why it could not be fitted."),
    ],
)
CHECKS = result_table(
    "check_results",
    "One row is a check of an assumption in a run.",
    [
        Column("assumption", "VARCHAR", "What is checked."),
        Column("p_value", "DOUBLE", "The test's p-value."),
        Column("passed", "BOOLEAN", "Whether the assumption stands; null if it could not be tested."),
        Column("effect_size", "DOUBLE", "How far off it is."),
        Column("effect", "VARCHAR", "What that number is."),
        Column("meaning", "VARCHAR", "What a failure means for the figures."),
    ],
)
LATEST_TRANSITIONS = latest_view(
    "latest_transitions", "One row is a transition in the newest run.", TRANSITIONS
)
RELATIONS = (TRANSITIONS, FITS, CHECKS, LATEST_TRANSITIONS)


def rows(figures: FitsPart) -> Iterator[tuple[Table, Row]]:
    for transition in figures.transitions:
        yield from _transition_rows(transition)
    for name, check in figures.checks.items():
        row = {
            "assumption": name,
            "p_value": check.p_value,
            "passed": check.passed,
            "effect_size": check.effect_size,
            "effect": check.effect,
            "meaning": check.meaning,
        }
        yield CHECKS, row


def _transition_rows(transition: FittedTransition) -> Iterator[tuple[Table, Row]]:
    edge, fit = {"from_state": transition.source, "to_state": transition.target}, transition.fit
    row = {
        **edge,
        "count": transition.count,
        **estimate_cells("probability", transition.probability),
        **estimate_cells("mean_hours", transition.mean_hours),
        "family": transition.family,
        "shape": transition.shape,
        "gof_p_value": transition.gof_p_value,
        "exponential_p_value": transition.exponential_p_value,
        "largest_gap": fit.largest_gap if fit else None,
        "verdict": transition.verdict,
    }
    yield TRANSITIONS, row
    for candidate in fit.candidates if fit else ():
        yield FITS, edge | vars(candidate)
