"""From a table of failures to their classification and its figures."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...models.errors import InputError
from ...models.estimate import known
from ...models.findings import Finding, messages
from .arrays import divide
from .chance import excess_p_values, flags_by_chance
from .diagnostics import RatesAfterRepair, allowance_for, model_findings
from .figures import Figures, compute_figures, extent, secondary_by_lag, totals, visit_sums
from .fit import Fit, fit_history
from .frames import UNNAMED, FailureLog, read_frames
from .intervals import (
    Allowance,
    Evidence,
    estimates,
    positive_bounds,
    reaching_zero,
    share_bounds,
    share_draws,
)
from .lags import quantile_hours
from .result import FailureFigures, SecondaryFailures, VisitFigures
from .subsampling import Spread, subsample

FEWEST_FAILURES = 30
FEWEST_FOR_A_MEAN = 5
SIGNIFICANCE = 0.05
REPLICATES = 200


def classify_failures(
    failures: pd.DataFrame,
    exposure: pd.DataFrame,
    *,
    window_hours: float = 720.0,
    replicates: int = REPLICATES,
    seed: int = 0,
    estimated_hours: bool = False,
) -> SecondaryFailures:
    """Estimate which failures follow from a faulty repair of the same component on the same vehicle.

    Assumes that primary failures come at a rate per operating hour that differs between vehicles and
    components and may drift slowly, but that a repair leaves unchanged. Any excess over that rate soon after
    a repair is secondary.

    Parameters
    ----------
    failures
        One row a failure: `vehicle`, `operating_hours` (the vehicle's total when it failed) and `component`
        (null if unnamed). Optional: `episode`, shared by failures that came together; `down_hours` and
        `cost`, divided among them; `down_censored`; `from_state` and `to_state`; `clock_hours`;
        `secondary_by_rule`, which is worked out from the times if it is not given.
    exposure
        One row a vehicle, failed or not: `vehicle`, `operating_hours` and, optionally, `clock_hours`.
    window_hours
        The plain rule's window. The model does not use it.
    replicates
        How many draws of each transition's share to return.
    seed
        Fixes the intervals and the draws.
    estimated_hours
        Whether the operating hours were estimated and not logged. The shares' intervals are then wider.
    """
    if not (math.isfinite(window_hours) and window_hours > 0):
        raise InputError(f"window_hours should be a positive number, not {window_hours}.")
    if replicates < 0:
        raise InputError(f"replicates should be 0 or more, not {replicates}.")
    rng = np.random.default_rng(seed)
    log = read_frames(failures.copy(deep=False), exposure, window_hours, rng)
    return classify_log(log, rng, replicates=replicates, estimated_hours=estimated_hours)


def classify_log(
    log: FailureLog, rng: np.random.Generator, *, replicates: int = REPLICATES, estimated_hours: bool
) -> SecondaryFailures:
    """`classify_failures` for frames that have been read, so that a large log need not be held twice."""
    history, counted, visits = log.history, _counted(log), _counted_visits(log)
    findings = (*_naming_findings(log, counted), *log.findings)
    if reason := _reason_not_to_fit(log):
        findings = (*findings, Finding("no_secondary_share", "note", None, reason))
        return _result(log, np.full(len(history), np.nan), counted, visits, findings)

    p_values = excess_p_values(history)
    fit = fit_history(history, proven=bool(p_values[-1] < SIGNIFICANCE))
    figures, spread = compute_figures(history, fit), subsample(history, fit.hats, rng)
    rates = RatesAfterRepair.from_fit(history, fit)
    findings = (*findings, *model_findings(history, fit, rates, estimated_hours=estimated_hours))
    allowance = allowance_for(findings, estimated_hours=estimated_hours)
    described = _describe(log, counted, fit, figures, spread, p_values, allowance)

    by_transition = visit_sums(history, fit.probability)
    evidence = Evidence.from_sums(*by_transition.sum(axis=1, keepdims=True))
    bounds = allowance.widen(share_bounds(figures.visit_share, spread.figures.visit_share, evidence, spread))
    (visit_share,) = estimates(reaching_zero(bounds, p_values[-1:] < SIGNIFICANCE))
    share, evidence = figures.transition_share, Evidence.from_sums(*by_transition)
    draws = allowance.scatter(
        share_draws(share, spread.figures.transition_share, evidence, spread, replicates, rng)
    )
    probability = np.empty(len(history))
    probability[log.order] = fit.probability
    return replace(
        _result(log, probability, described, replace(visits, secondary_share=visit_share), findings),
        transition_shares={
            name: (float(share[code]), draws[:, code].copy()) for code, name in enumerate(log.transitions, 1)
        },
        after_repair=rates.spans(),
        horizon_hours=fit.horizon_hours,
    )


def _reason_not_to_fit(log: FailureLog) -> str | None:
    history = log.history
    if len(history) < FEWEST_FAILURES:
        return f"Too few failures to estimate repeat repairs: {len(history)}, of {FEWEST_FAILURES} needed."
    if not history.gaps_after().any():
        return "Repeat repairs cannot be estimated: no vehicle has operating hours after a failure."
    return None


def _naming_findings(log: FailureLog, counted: list[FailureFigures]) -> list[Finding]:
    if log.components == (UNNAMED,):
        message = "No failure names a component, so repeat repairs are judged per vehicle."
        return [Finding("no_components", "note", None, message)]
    unnamed = counted[log.components.index(UNNAMED)].count if UNNAMED in log.components else 0
    if unnamed > 0.05 * len(log.history):
        message = (
            f"{unnamed:,} of {len(log.history):,} failures name no component. Repeats are judged per "
            f"vehicle, among themselves, as {UNNAMED}."
        )
        return [Finding("failures_without_component", "warning", None, message)]
    return []


def _counted(log: FailureLog) -> list[FailureFigures]:
    """The figures that need no model, for each component and then the fleet."""
    history = log.history
    columns = totals(history), totals(history, log.by_rule), totals(history, history.rows.down_hours)
    return [
        FailureFigures(int(count), int(flagged), float(down) if log.has_down_hours else None)
        for count, flagged, down in zip(*columns, strict=True)
    ]


def _counted_visits(log: FailureLog) -> VisitFigures:
    sizes = log.history.rows.visit_size
    several = round((1 / sizes[sizes > 1]).sum())
    return VisitFigures(int((sizes == 1).sum()) + several, several)


def _describe(
    log: FailureLog,
    counted: list[FailureFigures],
    fit: Fit,
    figures: Figures,
    spread: Spread,
    p_values: Floats,
    allowance: Allowance,
) -> list[FailureFigures]:
    history, rows, samples, p = log.history, log.history.rows, spread.figures, fit.probability
    count, secondary = totals(history), totals(history, p)
    evidence = Evidence.from_sums(count, secondary, totals(history, p * (1 - p)))
    proven = p_values < SIGNIFICANCE
    chance = flags_by_chance(history, 1 - p, log.vehicle_clock_hours, log.window_hours)
    share = reaching_zero(
        allowance.widen(share_bounds(figures.share, samples.share, evidence, spread)), proven
    )

    def lost(values: Floats, part: Floats, part_samples: Floats) -> Floats:
        least, span = extent(history, values)
        # Kish's effective size: a few long repairs hold most of the hours.
        worth = np.maximum(evidence.count * divide(span**2, count * totals(history, values**2), 1.0), 1)
        bounds = share_bounds(np.nan_to_num(part), part_samples, replace(evidence, count=worth), spread)
        return reaching_zero(least + span * allowance.widen(bounds), proven)

    def mean_repair(weight: Floats, mean: Floats, mean_samples: Floats) -> Floats:
        repairs, down = totals(history, weight * rows.down_complete), totals(history, rows.down_hours)
        variation = divide(count * totals(history, rows.down_hours**2), down**2, 1.0) - 1
        error = np.sqrt(np.maximum(variation, 0) / np.maximum(repairs, 1))
        return np.where(
            repairs >= FEWEST_FOR_A_MEAN, positive_bounds(mean, mean_samples, error, spread), np.nan
        )

    lags = secondary_by_lag(fit)
    # The error of a lognormal's median, from its interquartile range.
    quartile_ratio = quantile_hours(lags, 0.75) / quantile_hours(lags, 0.25)
    delay_error = 0.93 * np.log(quartile_ratio) / np.sqrt(np.maximum(secondary, 1))
    delay = positive_bounds(figures.delay_hours, samples.delay_hours, delay_error, spread)
    columns = {
        "expected_by_chance": np.append(chance, chance.sum()).tolist(),
        "excess_p_value": [known(value) for value in p_values],
        "secondary_share": estimates(share),
        "secondary_per_primary": estimates(divide(share, 1 - share)),
        "typical_delay_hours": estimates(delay, proven & (secondary >= FEWEST_FOR_A_MEAN)),
        "primary_repair_hours": estimates(mean_repair(1 - p, figures.primary_hours, samples.primary_hours)),
        "secondary_repair_hours": estimates(
            mean_repair(p, figures.secondary_hours, samples.secondary_hours), proven
        ),
        "hours_lost": estimates(
            lost(rows.down_hours, figures.hours_share, samples.hours_share), log.has_down_hours
        ),
        "cost_lost": estimates(lost(rows.cost, figures.cost_share, samples.cost_share), log.has_cost),
    }
    return [
        replace(one, **{name: column[i] for name, column in columns.items()}) for i, one in enumerate(counted)
    ]


def _result(
    log: FailureLog,
    probability: Floats,
    figures: list[FailureFigures],
    visits: VisitFigures,
    findings: tuple[Finding, ...],
) -> SecondaryFailures:
    named = zip(log.components, figures[:-1], strict=True)
    # Hours that differ only by rounding are a tie.
    ranked = dict(sorted(named, key=lambda item: (-round(item[1].down_hours or 0, 6), -item[1].count)))
    return SecondaryFailures(
        probability,
        figures[-1],
        ranked,
        log.components == (UNNAMED,),
        messages(findings),
        findings=findings,
        by_visit=visits,
    )
