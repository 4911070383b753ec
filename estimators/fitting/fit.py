"""The two ways in: one array of durations, or all the stays of one state."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ...models.distributions import Distribution
from ...models.errors import InputError, suggest
from .candidates import FEWEST_FOR_A_SHAPE, choose
from .cells import Cells, count_cells
from .families import FAMILIES
from .goodness import bootstrap
from .observed import compare, empirical
from .resolution import Resolution, detect_resolution
from .results import Candidate, DurationFit, Evidence
from .tally import Tally, checked, checked_flags
from .verdicts import FEWEST_TO_TEST, judged

if TYPE_CHECKING:
    import pandas as pd

ALL_FAMILIES = tuple(FAMILIES)
# With fewer, the smallest p-value is above 5% and everything "fits".
FEWEST_REPLICATES = 19


def fit_durations(
    hours: ArrayLike,
    censored: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    *,
    resolution: float | None = None,
    families: Sequence[str] = ALL_FAMILIES,
    replicates: int = 200,
    seed: int = 0,
) -> DurationFit:
    """Fit each family by maximum likelihood, choose by BIC, and test the choice.

    Parameters
    ----------
    hours
        The lengths of the stays.
    censored
        Marks the stays that were cut off.
    counts
        How many stays each row stands for.
    resolution
        The step, in hours, to which durations were rounded: None detects it and 0 means exact.
    families
        The families to try.
    replicates
        The size of the bootstrap. With 0 the test is skipped, and the verdict rests on the gaps alone.
    seed
        The same seed gives the same p-values.
    """
    names = tuple(dict.fromkeys([families] if isinstance(families, str) else families))
    for name in names or [""]:
        if name not in FAMILIES:
            raise InputError(f"families: '{name}' is no family that can be fitted. {suggest(name, FAMILIES)}")
    if resolution is not None and not 0 <= resolution < np.inf:
        raise InputError(
            f"resolution must be a step in hours, 0 for exact or None to detect, not {resolution}."
        )
    _check_replicates(replicates)
    values, weights = checked(hours, counts)
    is_cut = checked_flags(censored, values.size)
    ended, cut = Tally.of(values[~is_cut], weights[~is_cut]), Tally.of(values[is_cut], weights[is_cut])
    given = Resolution(float(resolution)) if resolution else None
    grid = detect_resolution(ended) if resolution is None else given
    return _fit_exit(ended, [], cut, grid, names, replicates, seed)


def fit_state(frame: "pd.DataFrame", *, replicates: int = 200, seed: int = 0) -> dict[str, DurationFit]:
    """Fit every exit of one state, from the columns `next_state`, `hours` and optionally `count`.

    A null `next_state` is a right-censored stay, which may have been bound for any exit. A state that was
    never left has no exits, and gives an empty dict. The order of the rows does not matter.

    Parameters
    ----------
    frame
        The state's stays.
    replicates, seed
        As in `fit_durations`.
    """
    if missing := [name for name in ("next_state", "hours") if name not in frame.columns]:
        raise InputError(f"The frame needs the column '{missing[0]}'; it has {list(frame.columns)}.")
    _check_replicates(replicates)
    hours, counts = checked(frame["hours"], frame["count"] if "count" in frame.columns else None)
    codes, names = frame["next_state"].factorize()
    cut = Tally.of(hours[codes < 0], counts[codes < 0])
    tallies = {str(name): Tally.of(hours[codes == i], counts[codes == i]) for i, name in enumerate(names)}
    exits = {name: tallies[name] for name in sorted(tallies) if tallies[name].total}
    fits = {}
    for name, ended in exits.items():
        others = [tally for tally in exits.values() if tally is not ended]
        # Exits can come from different logs, each with its own clock.
        fits[name] = _fit_exit(ended, others, cut, detect_resolution(ended), ALL_FAMILIES, replicates, seed)
    return fits


def _check_replicates(replicates: int) -> None:
    if replicates and replicates < FEWEST_REPLICATES:
        raise InputError(f"replicates must be 0 (no test) or at least {FEWEST_REPLICATES}, not {replicates}.")


def _fit_exit(
    ended: Tally,
    others: list[Tally],
    censored: Tally,
    grid: Resolution | None,
    names: Sequence[str],
    replicates: int,
    seed: int,
) -> DurationFit:
    step = grid.hours if grid else None
    fit = DurationFit(Distribution(), None, ended.total, censored.total, "too little data", "", step)
    if not ended.total or ended.hours[-1] == 0:
        cause = "Every ended stay was logged as zero" if ended.total else "No stay was seen to end"
        candidates = tuple(Candidate(name, reason=f"{cause}.") for name in names)
        return replace(fit, reason=f"{cause}, so the exponential is assumed.", candidates=candidates)
    cells = count_cells(ended, others, censored, step)
    if (
        ended.total >= FEWEST_FOR_A_SHAPE
        and ended.hours[-1] - ended.hours[0] <= 1e-7 * ended.hours[-1]
        and not censored.hours[censored.hours > ended.hours[-1]].size
    ):
        return _constant(fit, float(ended.hours[-1]), names)

    heaped = bool(grid and grid.heaped)
    choice = choose(cells, names, heaped=heaped)
    cells, best = choice.cells, choice.best
    tested = replicates > 0 and ended.total >= FEWEST_TO_TEST
    exponential_test = bootstrap(choice.exponential, cells, replicates, seed) if tested else None
    fit = replace(
        fit,
        candidates=choice.candidates,
        exponential_p_value=exponential_test.anderson_darling if exponential_test else None,
        exponential_gap=compare(choice.exponential, cells).largest_gap,
    )
    if best is None:
        distribution, mean = empirical(cells, choice.exponential.share)
        verdict = "poor" if ended.total >= FEWEST_TO_TEST else "too little data"
        reason = "None of the families could be fitted, so the empirical distribution is used."
        return replace(fit, distribution=distribution, mean_hours=mean, verdict=verdict, reason=reason)

    test = exponential_test
    if tested and best is not choice.exponential:
        test = bootstrap(best, cells, replicates, seed)
    comparison = compare(best, cells)
    evidence = Evidence(
        best.family.distribution(best.theta),
        float(best.family.mean(best.theta) * cells.unit),
        *empirical(cells, best.share),
        seen_share=float(comparison.observed[-1]),
        mean_ratio=comparison.mean_ratio,
        hours_per_exit=_hours_per_exit(cells, best.share),
        heaped=heaped,
        too_coarse=tested and test is None,
    )
    fit = replace(
        fit,
        best_family=best.family.name,
        gof_p_value=test.anderson_darling if test else None,
        ks_p_value=test.kolmogorov_smirnov if test else None,
        largest_gap=comparison.largest_gap,
        plot=comparison.plot(),
        evidence=evidence,
    )
    return judged(fit, fit.gof_p_value)


def _constant(fit: DurationFit, hours: float, names: Sequence[str]) -> DurationFit:
    return replace(
        fit,
        distribution=Distribution(family="empirical", quantiles=(1.0, 1.0)),
        mean_hours=hours,
        verdict="poor",
        reason=f"All {fit.count} stays lasted {hours:.4g} h, as in no family, so that value is used.",
        candidates=tuple(Candidate(name, reason="All durations are equal.") for name in names),
    )


def _hours_per_exit(cells: Cells, share: float) -> float:
    """Hours watched over stays ended. A censored stay counts by its chance of being bound for this exit."""
    own, other, unseen = (part[0] for part in cells.incidence)
    passed = np.cumsum(own) - own
    lasting = 1 - passed - (np.cumsum(other) - other)
    bound_here = np.clip((share - passed) / np.maximum(lasting, max(unseen, 1e-12)), 0, 1)
    left = np.append(0, cells.edges)
    middle = (left + np.append(cells.edges, cells.edges[-1])) / 2
    hours = cells.ended[0] @ middle + (cells.censored[0] * bound_here) @ left
    return float(hours * cells.unit / cells.ended.sum())
