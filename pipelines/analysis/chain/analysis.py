"""Reduce the stays, estimate the chain, fit its stays and check its assumptions."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import pandas as pd

from ....estimators.chain import PERIODS, ChainEstimate, estimate_chain, shared_periods
from ....estimators.chain.counts_only import without_down_time
from ....estimators.chain.result import TransitionEstimate, long_run_figures
from ....estimators.chain.scenarios import Edge
from ....estimators.checks import Check, check_assumptions
from ....estimators.fitting import DurationFit, control_false_discoveries, fit_state
from ....estimators.fitting.results import fit_figures
from ....models.errors import InputError
from ....models.figures import LongRunFigures
from ....models.findings import Finding
from ....models.instants import EARLIEST_US
from ...config import Config
from ...process import release_memory
from ...reconstruct import Window
from ...run import Run
from ...text.spelling import some
from ...warehouse.closed_sums import closed_before
from ...warehouse.connection import Connection
from ..base import Analysis, Context, Outcome
from ..guards.analysis import GUARDS, Guarded
from ..thresholds import at_least, at_most
from . import tables
from .figures import ChainPart, CheckFigures, FittedTransition, GroupFigures
from .parts import by_group, by_month, monthly_totals
from .reduction import Reducer

# A large log fails every test. This is the effect size from which that matters, in each check's own measure.
_MATTERS_FROM = {
    "exponential": 0.05,
    "first_order": 0.1,
    "independent_durations": 0.2,
    "stable_in_time": 1.25,
    "alike_vehicles": 0.25,
}
# A log of service delays gives such figures; one of workshop stays hardly does.
_BRIEF_HOURS, _NEARLY_ALWAYS = 2, 0.995
_UNFITTED = "No stay was seen from start to end, so the exponential is used unchecked."


@dataclass(frozen=True, kw_only=True)
class Estimated(Outcome[ChainPart]):
    chain: ChainEstimate
    fits: Mapping[Edge, DurationFit]


def estimate(context: Context) -> Estimated:
    run, window, config = context.run, context.window, context.config
    down_time_known = context.earlier(Guarded).figures.down_time_known
    with run.connect() as con:
        reducer = _reducer(con, window)
        by_vehicle, cells, monthly, durations, triples = reducer.reduce(
            reducer.totals(),
            reducer.cells(PERIODS),
            monthly_totals(reducer, window, config),
            reducer.durations(),
            reducer.triples(),
        )
        release_memory()
        if not by_vehicle["hours"].sum():
            raise InputError(
                "No vehicle is observed in the last fleet.window_days. Raise it, or mend fleet.end."
            )
        (totals,) = reducer.resampled([by_vehicle])
        periods = shared_periods(cells, config.states)
        for table, frame in ((tables.TOTALS, totals), (tables.PERIOD_TOTALS, periods)):
            table.clear(con)
            if frame is not None:
                table.insert_columns(con, {str(name): frame[name] for name in frame})
        chain = stored_chain(con, config)
        if not down_time_known:
            chain = without_down_time(chain)
        groups = by_group(con, reducer, by_vehicle, cells, config, down_time_known)
    fits = control_false_discoveries(
        _fit_lengths(run, durations), {(t.source, t.target): t.mean_hours.estimate for t in chain.transitions}
    )
    exponential = {edge: (fit.exponential_p_value, fit.exponential_gap) for edge, fit in fits.items()}
    checks = check_assumptions(cells, triples, config.states, exponential)
    figures = ChainPart(
        **vars(long_run_figures(chain)),
        vehicles_move_together=chain.vehicles_move_together,
        initial=chain.initial,
        observed_availability=chain.observed_availability,
        transitions=tuple(_with_fit(t, fits.get((t.source, t.target))) for t in chain.transitions),
        checks={name: _judged(name, check) for name, check in checks.items()},
        groups=groups,
        months=by_month(monthly, window, config, down_time_known),
    )
    return Estimated(
        figures=figures,
        findings=(*chain.findings, *about_delays(figures), *_about_groups(groups)),
        chain=chain,
        fits=fits,
    )


def stored_chain(con: Connection, config: Config) -> ChainEstimate:
    """The newest run's chain, from the sums that it stored."""
    totals, periods = (con.execute(f"FROM store.{name}").df() for name in ("totals", "period_totals"))
    return estimate_chain(
        totals, config.states, seed=config.run.seed, periods=periods if len(periods) else None
    )


def _reducer(con: Connection, window: Window) -> Reducer:
    # A window that slides has another start each night, so no sum over it would serve again.
    slides = window.estimate_from_us > window.start_us
    closed_us = EARLIEST_US if slides else closed_before(window.end_us)
    return Reducer(con, window.estimate_from_us, window.limit_us, closed_us)


def _fit_lengths(run: Run, durations: pd.DataFrame) -> dict[Edge, DurationFit]:
    by_state = {str(state): frame for state, frame in durations.groupby("state", observed=True)}
    fitted = run.spread(partial(fit_state, seed=run.config.run.seed), list(by_state.values()))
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


def about_delays(figures: LongRunFigures) -> Iterator[Finding]:
    share, down = figures.availability.estimate, figures.mean_down_hours.estimate
    if share is not None and down is not None and down < _BRIEF_HOURS and share > _NEARLY_ALWAYS:
        message = (
            "Failures are so brief that the log seems to hold service delays, and not time in the workshop. "
            "If so, fewer vehicles are ready for service than its availability says."
        )
        yield Finding("delay_log", "note", None, message)


def _about_groups(groups: Mapping[str, GroupFigures]) -> Iterator[Finding]:
    if thin := [name for name, group in groups.items() if group.warnings]:
        message = f"The figures for {some(thin)} rest on little data. The table of groups has the reasons."
        yield Finding("thin_groups", "note", None, message)


def _breaches(config: Config, figures: ChainPart) -> Iterator[str]:
    limits = config.thresholds
    yield from at_least("availability", figures.availability, "least_availability", limits.least_availability)
    yield from at_most(
        "risk_per_hour", figures.risk_per_hour, "most_risk_per_hour", limits.most_risk_per_hour
    )
    yield from at_least(
        "MTBF", figures.mean_hours_between_failures, "least_mtbf_hours", limits.least_mtbf_hours
    )
    yield from at_most("MTTR", figures.mean_down_hours, "most_mttr_hours", limits.most_mttr_hours)


CHAIN = Analysis("estimate", estimate, tables.RELATIONS, tables.rows, _breaches, needs=[GUARDS])
