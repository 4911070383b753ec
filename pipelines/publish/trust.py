"""Can a run's figures be trusted? The most severe of its findings, and of the doubts below, decides."""

from collections.abc import Iterable, Iterator

from ...models.findings import Finding, Severity, by_severity
from ..analysis.order import Figures
from ..analysis.quality.findings import thin_spans
from ..config import Config
from ..summary import Trust, TrustLevel
from ..text.numbers import number, percent, plural

_LEVELS: dict[Severity, TrustLevel] = {"note": "sound", "warning": "care", "serious": "doubtful"}
# These tell of the fleet or of the night, and cast no doubt on a figure.
_NO_DOUBT = ("threshold_breached", "no_new_data")
_FEW_STAYS = 10
# Both as shares of the down time: half the interval's width, and the model's distance from the log.
_WIDE_INTERVAL, _LARGE_GAP = 0.5, 0.2
_GRAVE_DRIFT = 3


def judge_trust(config: Config, figures: Figures, findings: Iterable[Finding]) -> Trust:
    reasons = by_severity(
        [
            *_about_evidence(figures),
            *(
                finding
                for finding in findings
                if finding.severity != "note" and finding.code not in _NO_DOUBT
            ),
            *_about_assumptions(config, figures),
        ]
    )
    return Trust(_LEVELS[reasons[0].severity] if reasons else "sound", reasons)


def _about_evidence(figures: Figures) -> Iterator[Finding]:
    share, observed = figures.availability, figures.observed_availability
    if not figures.down_time_known:
        if figures.failures.count < _FEW_STAYS:
            message = f"The data are too thin: {plural(figures.failures.count, 'failure')}."
            yield Finding("thin_data", "serious", None, message)
        return
    if share.estimate is None:
        yield Finding(
            "no_model", "serious", None, "The data give no model, so only counted figures are shown."
        )
        return
    down = 1 - share.estimate
    stays = sum(state.visits for state in figures.states.values() if not state.available)
    if stays < _FEW_STAYS or share.lower is None or share.upper is None:
        yield Finding(
            "thin_data", "serious", None, f"The data are too thin: {plural(stays, 'stay')} out of action."
        )
    elif (share.upper - share.lower) / 2 > _WIDE_INTERVAL * down:
        ends = f"{percent(1 - share.upper)} to {percent(1 - share.lower)}"
        yield Finding(
            "thin_data", "warning", None, f"The data are thin: down time could be anywhere from {ends}."
        )
    if observed is not None and abs(observed - share.estimate) > _LARGE_GAP * max(down, 1 - observed, 1e-9):
        message = f"The model misses the availability logged, {percent(observed)}."
        yield Finding("model_misses_availability", "serious", None, message)


def _about_assumptions(config: Config, figures: Figures) -> Iterator[Finding]:
    stability = figures.checks["stable_in_time"]
    if stability.matters:
        ratio = stability.effect_size
        message = (
            f"The rate of {stability.where or 'a transition'} changed"
            f"{'' if ratio is None else f' {number(ratio)}-fold'} within the period, so the averages may not "
            "describe today."
        )
        if days := figures.quality.thin_days:
            message = f"Exports may be missing: {thin_spans(config, days)}. {message}"
        severity = "serious" if ratio is None or ratio >= _GRAVE_DRIFT else "warning"
        yield Finding("rates_drift", severity, stability.where, message)
    elif stability.passed is None:
        yield Finding("drift_untested", "warning", None, "The log cannot show whether the fleet is changing.")
    if config.fleet.base_state and not config.roster:
        message = "With no roster, any vehicle that was never logged is missed."
        yield Finding("no_roster", "warning", None, message)
    only_orders = config.fleet.base_state and all(source.has_intervals for source in config.sources)
    if only_orders and figures.tasks and figures.down_time_known and not config.workshop:
        message = (
            "Only the down time that the orders show is counted. If they leave out waiting for a bay or for parts, "
            "more vehicles are needed."
        )
        yield Finding("orders_only", "warning", None, message)
    if figures.down_time_known:
        yield from _about_the_model(figures)


def _about_the_model(figures: Figures) -> Iterator[Finding]:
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
