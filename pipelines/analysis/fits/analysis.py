"""Fit each transition's stays, and check the chain's assumptions."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import pandas as pd

from ....estimators.chain.result import TransitionEstimate
from ....estimators.checks import Check, check_assumptions
from ....estimators.fitting import DurationFit, control_false_discoveries, fit_state
from ....estimators.fitting.results import fit_figures
from ....models.definitions import Edge
from ....models.findings import Finding
from ...history import History
from ...text.numbers import number
from ...warehouse.connection import run_sql
from ..base import Analysis, Context, Outcome
from ..chain.analysis import CHAIN, Estimated
from ..chain.reduction import with_state_names
from ..quality.thin_days import thin_days, thin_spans
from . import tables
from .figures import CheckFigures, FitsPart, FittedTransition

# A large log fails every test. This is the effect size from which that matters, in each check's own measure.
_MATTERS_FROM = {
    "exponential": 0.05,
    "first_order": 0.1,
    "independent_durations": 0.2,
    "stable_in_time": 1.25,
    "alike_vehicles": 0.25,
}
_GRAVE_DRIFT = 3
_UNFITTED = "No stay was seen from start to end, so the exponential is used unchecked."


@dataclass(frozen=True, kw_only=True)
class Fitted(Outcome[FitsPart]):
    fits: Mapping[Edge, DurationFit]


def fit_and_check(context: Context) -> Fitted:
    history, estimated = context.history, context.earlier(Estimated)
    seen = estimated.chain.transitions
    durations, triples = (
        with_state_names(run_sql(history.con, f"analysis/fits/{name}").df(), history.config)
        for name in ("durations", "triples")
    )
    fits = control_false_discoveries(
        _fit_lengths(context, durations), {(t.source, t.target): t.mean_hours.estimate for t in seen}
    )
    exponential = {edge: (fit.exponential_p_value, fit.exponential_gap) for edge, fit in fits.items()}
    checks = check_assumptions(estimated.cells, triples, history.config.states, exponential)
    figures = FitsPart(
        transitions=tuple(_with_fit(t, fits.get((t.source, t.target))) for t in seen),
        checks={name: _judged(name, check) for name, check in checks.items()},
    )
    findings = (
        *about_drift(history, figures.checks["stable_in_time"]),
        *(_about_the_model(figures) if history.down_time_known else ()),
    )
    return Fitted(figures=figures, findings=findings, fits=fits)


def _fit_lengths(context: Context, durations: pd.DataFrame) -> dict[Edge, DurationFit]:
    by_state = {str(state): frame for state, frame in durations.groupby("state", observed=True)}
    fitted = context.spread(partial(fit_state, seed=context.config.run.seed), list(by_state.values()))
    pairs = zip(by_state, fitted, strict=True)
    return {(state, to): fit for state, fits in pairs for to, fit in fits.items()}


def _with_fit(seen: TransitionEstimate, fit: DurationFit | None) -> FittedTransition:
    return FittedTransition(
        **vars(seen),
        family=fit.family if fit else "exponential",
        shape=fit.shape if fit else None,
        gof_p_value=fit.gof_p_value if fit else None,
        exponential_p_value=fit.exponential_p_value if fit else None,
        verdict=fit.verdict if fit else "too little data",
        reason=fit.reason if fit else _UNFITTED,
        fit=fit_figures(fit) if fit else None,
    )


def _judged(name: str, check: Check) -> CheckFigures:
    is_large = check.effect_size is None or abs(check.effect_size) >= _MATTERS_FROM[name]
    return CheckFigures(**vars(check), passed=check.passed, matters=check.passed is False and is_large)


def about_drift(history: History, stability: CheckFigures) -> Iterator[Finding]:
    if stability.matters:
        ratio = stability.effect_size
        message = (
            f"The rate of {stability.where or 'a transition'} changed"
            f"{'' if ratio is None else f' {number(ratio)}-fold'} within the period, so the averages may not "
            "describe today."
        )
        if days := thin_days(history):
            message = f"Exports may be missing: {thin_spans(history.config, days)}. {message}"
        severity = "serious" if ratio is None or ratio >= _GRAVE_DRIFT else "warning"
        yield Finding("rates_drift", severity, stability.where, message)
    elif stability.passed is None:
        yield Finding("drift_untested", "warning", None, "The log cannot show whether the fleet is changing.")


def _about_the_model(figures: FitsPart) -> Iterator[Finding]:
    checks = figures.checks
    if checks["alike_vehicles"].matters:
        yield Finding(
            "vehicles_differ", "note", None, "Vehicles differ widely, so the average fits no single one."
        )
    if checks["first_order"].matters or checks["independent_durations"].matters:
        message = "Stays depend on the one before, so the model's short-term figures are rougher."
        yield Finding("stays_depend", "note", None, message)
    if unchecked := sum(transition.verdict == "too little data" for transition in figures.transitions):
        message = f"There is too little data to check {unchecked} of the {len(figures.transitions)} fits."
        yield Finding("fits_unchecked", "note", None, message)


FITS = Analysis(
    "fit", "the fits and the model's checks", fit_and_check, tables.RELATIONS, tables.rows, needs=[CHAIN]
)
