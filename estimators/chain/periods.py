"""A `since` scenario: the chain estimated from a day on, against the one before."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ...models.definitions import Scenario, State, Task
from ...models.estimate import Estimate
from ...models.findings import Finding, messages
from ...models.serialising import to_json
from .counts_only import without_down_time
from .figures import PairedChange, ScenarioEstimate
from .fit import estimate_totals
from .result import ChainEstimate
from .scenarios import changes, describe, excludes_zero, no_figures
from .totals import Totals, units_of

_REPLICATES = 1000


def compare_periods(
    before_totals: pd.DataFrame,
    after_totals: pd.DataFrame,
    states: Mapping[str, State],
    scenario: Scenario,
    *,
    tasks: Mapping[str, Task] | None = None,
    fleet_size: int | None = None,
    seed: int = 0,
    by_time: tuple[pd.DataFrame, pd.DataFrame] | None = None,
) -> dict[str, Any]:
    """The later period's figures, the earlier one's under `before`, and the changes.

    A unit has the same weight on both sides, so lasting differences between vehicles cancel. But all vehicles
    share the same days, and resampling them cannot see the noise of a hard winter.

    Parameters
    ----------
    before_totals, after_totals
        Each period's totals, as `estimate_chain` takes them.
    states
        What each state means, by name.
    scenario
        Gives the day, for the messages, and the annual cost.
    tasks, fleet_size
        The tasks to assess in each period, and the vehicles owned.
    seed
        The same seed gives the same bounds.
    by_time
        The same two periods with blocks of time as units. Each change then gets the wider bounds of the two
        analyses.
    """
    return to_json(
        period_scenario(
            (before_totals, after_totals), by_time, states, scenario, tasks or {}, fleet_size, seed
        )
    )


def period_scenario(
    totals: tuple[pd.DataFrame, pd.DataFrame],
    by_time: tuple[pd.DataFrame, pd.DataFrame] | None,
    states: Mapping[str, State],
    scenario: Scenario,
    tasks: Mapping[str, Task],
    fleet_size: int | None,
    seed: int,
    down_time_known: bool = True,
) -> ScenarioEstimate:
    """`compare_periods`, as a typed result. Without `down_time_known`, neither period has figures."""
    before, after = _estimate_both(*totals, states, seed)
    if not down_time_known:
        before, after = without_down_time(before), without_down_time(after)
    change = _changes(before, after, scenario, fleet_size)
    if by_time is not None and down_time_known:
        change = _widest(change, _changes(*_estimate_both(*by_time, states, seed), scenario, fleet_size))

    day = scenario.since or "the date"
    findings: list[Finding] = []
    for side, estimate in ((f"before {day}", before), (f"from {day} on", after)):
        if estimate.observed_availability is None:
            findings.append(
                no_figures(f"since: there is no data {side}. Choose a day within the observation window.")
            )
        else:
            findings += [finding.about(f"since: {side}") for finding in estimate.findings]
    if not down_time_known:
        findings = [no_figures("since: has no figures, as most failures have no duration.")]
    old, new = (describe(e.baseline.figures, e.baseline, tasks, fleet_size) for e in (before, after))
    return ScenarioEstimate(
        **vars(new), **vars(change), before=old, findings=tuple(findings), warnings=messages(findings)
    )


def _estimate_both(
    before: pd.DataFrame, after: pd.DataFrame, states: Mapping[str, State], seed: int
) -> tuple[ChainEstimate, ChainEstimate]:
    units = units_of(before, after)
    old, new = (
        estimate_totals(Totals.of(frame, states, units), states, None, _REPLICATES, seed, stream)
        for stream, frame in enumerate((before, after))
    )
    return old, new


def _changes(
    before: ChainEstimate, after: ChainEstimate, scenario: Scenario, fleet_size: int | None
) -> PairedChange:
    stretch = max(before.baseline.stretch, after.baseline.stretch)
    old, new = before.baseline.figures, after.baseline.figures
    change = changes(old, new, stretch, fleet_size, scenario.annual_cost)
    # A side without failures has replicates that do not vary, which is not to say that it is certain.
    if before.availability.lower is None or after.availability.lower is None:
        unbounded = {name: Estimate(figure.estimate) for name, figure in _estimates(change).items()}
        return replace(change, **unbounded, exceeds_noise=None)
    if before.risk_per_hour.lower is None or after.risk_per_hour.lower is None:
        return replace(change, risk_change=Estimate(change.risk_change.estimate))
    return change


def _estimates(change: PairedChange) -> dict[str, Estimate]:
    return {name: figure for name, figure in vars(change).items() if isinstance(figure, Estimate)}


def _widest(first: PairedChange, second: PairedChange) -> PairedChange:
    others = _estimates(second)
    wide = replace(first, **{name: one.widened(others[name]) for name, one in _estimates(first).items()})
    return replace(wide, exceeds_noise=first.exceeds_noise and excludes_zero(wide.availability_change))
