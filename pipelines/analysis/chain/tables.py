"""The estimated chain in the warehouse."""

from collections.abc import Iterator

from ...warehouse.declarations import Column, Table
from ...warehouse.results import Row, estimate_cells, estimate_columns, latest_view, result_table
from .figures import ChainPart, FittedTransition

_SUMS = [
    Column("state", "VARCHAR", "The state."),
    Column("next_state", "VARCHAR", "The next state; null for censored stays."),
    Column("count", "BIGINT", "How many stays."),
    Column("hours", "DOUBLE", "Their hours."),
    Column("hours_squared", "DOUBLE", "The sum of their squared hours."),
    Column("order_cost", "DOUBLE", "The cost of the orders in the state; null if none gives one."),
]
TOTALS = Table(
    "store.totals",
    "One row is the reduced input of the newest run, which scenarios are tried on.",
    [Column("unit", "VARCHAR", "A vehicle, or a block of time."), *_SUMS],
)
PERIOD_TOTALS = Table(
    "store.period_totals",
    "One row is the same input in a long period, split at its edges. It is empty unless vehicles are down together.",
    [Column("unit", "INTEGER", "The period, from 0."), *_SUMS],
)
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
GROUPS = result_table(
    "group_results",
    "One row is a group of vehicles in a run.",
    [
        Column("group_name", "VARCHAR", "The group."),
        Column("vehicles", "INTEGER", "Its vehicles."),
        *estimate_columns("availability", "Its availability."),
        *estimate_columns("risk_per_hour", "Its risk per vehicle hour."),
    ],
)
MONTHS = result_table(
    "month_results",
    "One row is a calendar month in a run.",
    [
        Column("month", "VARCHAR", "The local month, as 2026-01."),
        *estimate_columns("availability", "The model's availability, estimated on that month alone."),
        Column(
            "observed_availability", "DOUBLE", "The share of that month's observed hours that were available."
        ),
        *estimate_columns("risk_per_hour", "Risk per vehicle hour."),
    ],
)
LATEST_TRANSITIONS = latest_view(
    "latest_transitions", "One row is a transition in the newest run.", TRANSITIONS
)
RELATIONS = (TOTALS, PERIOD_TOTALS, TRANSITIONS, FITS, CHECKS, GROUPS, MONTHS, LATEST_TRANSITIONS)


def rows(figures: ChainPart) -> Iterator[tuple[Table, Row]]:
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
    for name, group in figures.groups.items():
        row = {
            "group_name": name,
            "vehicles": group.vehicles,
            **estimate_cells("availability", group.availability),
            **estimate_cells("risk_per_hour", group.risk_per_hour),
        }
        yield GROUPS, row
    for month in figures.months:
        row = {
            "month": month.month,
            **estimate_cells("availability", month.availability),
            "observed_availability": month.observed_availability,
            **estimate_cells("risk_per_hour", month.risk_per_hour),
        }
        yield MONTHS, row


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
