"""From p-values and gaps to a verdict in words, for one transition or across many."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from ..false_discoveries import q_values
from .results import DurationFit, Evidence, Verdict

Key = TypeVar("Key")

LEVEL = 0.05
FEWEST_TO_TEST = 30
CLOSE_GAP = 0.05
CLOSE_MEAN = 0.10
NOTABLE_RESCALING = 1.25


def control_false_discoveries(
    fits: Mapping[Key, DurationFit], means: Mapping[Key, float | None] | None = None
) -> dict[Key, DurationFit]:
    """The fits with q-values (Benjamini and Hochberg, 1995), and the verdicts and distributions that follow.

    Untested fits do not count.

    Parameters
    ----------
    fits
        The fits, under any keys.
    means
        By the same keys, the hours that a model will scale each shape to, if it has seen more than the fit has.
    """
    fits = {key: _scaled_to(fit, (means or {}).get(key)) for key, fit in fits.items()}
    tested = {key: fit.gof_p_value for key, fit in fits.items() if fit.gof_p_value is not None}
    pairs = zip(tested, q_values(list(tested.values())).tolist(), strict=True)
    adjusted = {key: judged(fits[key], q) for key, q in pairs}
    return {key: adjusted.get(key) or judged(fit, None) for key, fit in fits.items()}


def _scaled_to(fit: DurationFit, hours: float | None) -> DurationFit:
    return (
        replace(fit, evidence=replace(fit.evidence, hours_per_exit=hours)) if fit.evidence and hours else fit
    )


def judged(fit: DurationFit, q_value: float | None) -> DurationFit:
    """The fit with the verdict, reason and distribution for this q-value (None: it was not tested)."""
    evidence = fit.evidence
    if evidence is None:
        return fit
    verdict, reason = _verdict(fit, evidence, q_value)
    distribution, mean = evidence.parametric, evidence.parametric_mean_hours
    if verdict == "poor":
        distribution, mean = evidence.empirical, evidence.empirical_mean_hours
    reason = " ".join([reason, *_cautions(evidence, mean)])
    return replace(
        fit, distribution=distribution, mean_hours=mean, gof_q_value=q_value, verdict=verdict, reason=reason
    )


def _verdict(fit: DurationFit, evidence: Evidence, q_value: float | None) -> tuple[Verdict, str]:
    name, gap = fit.best_family, fit.largest_gap or 0.0
    if fit.count < FEWEST_TO_TEST:
        return "too little data", (
            f"A test needs {FEWEST_TO_TEST} ended stays, not {fit.count}, so the {name} is used unchecked."
        )
    apart = f"differs from the data by up to {100 * gap:.2g} percentage points"
    if q_value is not None and q_value > LEVEL:
        return "fits", f"The {name} {apart}, which chance can explain (q = {q_value:.2g})."
    test = "not tested" if q_value is None else "q < 0.001" if q_value < 0.001 else f"q = {q_value:.2g}"
    # Where only a tenth of stays is seen to end, five points would be half of all that is known.
    if gap > CLOSE_GAP * evidence.seen_share:
        return (
            "poor",
            f"The best family, the {name}, {apart} ({test}), so the empirical distribution is used.",
        )
    if abs(evidence.mean_ratio - 1) > CLOSE_MEAN:
        return "poor", (
            f"The best family, the {name}, misses the long stays: over the hours watched its mean is "
            f"{evidence.mean_ratio:.2f} times the data's ({test}), so the empirical distribution is used."
        )
    if evidence.too_coarse:
        return "too little data", f"The clock is too coarse to test a shape, so the {name} is used unchecked."
    return "close enough", f"The {name} {apart} ({test}), too little to matter."


def _cautions(evidence: Evidence, mean_hours: float) -> list[str]:
    cautions = []
    if evidence.heaped:
        cautions.append("Durations heap on round values, so they were compared at that coarser resolution.")
    if evidence.seen_share < 0.9:
        cautions.append(
            f"The data show only the shortest {100 * evidence.seen_share:.2g}% of stays; "
            "the rest of the shape is extrapolated."
        )
    if not 1 / NOTABLE_RESCALING < mean_hours / evidence.hours_per_exit < NOTABLE_RESCALING:
        cautions.append(
            f"Its mean, {mean_hours:.4g} h, is far from the hours observed per exit, "
            f"{evidence.hours_per_exit:.4g} h: scaled to those, it no longer follows the data."
        )
    return cautions
