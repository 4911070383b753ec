"""A `since` scenario: the chain estimated from a day on, against the one before."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ...models.definitions import Scenario, State, Task
from .fit import estimate_totals
from .result import ChainEstimate
from .scenarios import changes, describe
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
    share the same days, and resampling them cannot see the noise of a hard winter. `by_time` gives the same
    two periods with blocks of time as units; each change then gets the wider bounds of the two analyses.
    """
    before, after = _estimate_both(before_totals, after_totals, states, seed)
    result = _changes(before, after, scenario, fleet_size)
    if by_time is not None:
        result = _widest(result, _changes(*_estimate_both(*by_time, states, seed), scenario, fleet_size))

    day = scenario.since or "the date"
    warnings = []
    for side, estimate in ((f"before {day}", before), (f"from {day} on", after)):
        if estimate.observed_availability is None:
            warnings.append(f"since: there is no data {side}. Choose a day within the observation window.")
        else:
            warnings += [f"since: {side}: {warning}" for warning in estimate.warnings]
    old, new = (describe(e.baseline.figures, e.baseline, tasks or {}, fleet_size) for e in (before, after))
    return new | result | {"before": old, "warnings": warnings}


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
) -> dict[str, Any]:
    stretch = max(before.baseline.stretch, after.baseline.stretch)
    old, new = before.baseline.figures, after.baseline.figures
    result = changes(old, new, stretch, fleet_size, scenario.annual_cost)
    # A side without failures has replicates that do not vary, which is not to say that it is certain.
    unbounded = []
    if before.availability.lower is None or after.availability.lower is None:
        unbounded = [key for key, value in result.items() if isinstance(value, dict)]
        result["exceeds_noise"] = None
    elif before.risk_per_hour.lower is None or after.risk_per_hour.lower is None:
        unbounded = ["risk_change"]
    return result | {key: result[key] | {"lower": None, "upper": None} for key in unbounded}


def _widest(first: dict[str, Any], second: dict[str, Any]) -> dict[str, Any]:
    result = dict(first)
    for key, value in first.items():
        if isinstance(value, dict) and None not in (value["lower"], second[key]["lower"]):
            result[key] = value | {
                "lower": min(value["lower"], second[key]["lower"]),
                "upper": max(value["upper"], second[key]["upper"]),
            }
    change = result["availability_change"]
    return result | {"exceeds_noise": first["exceeds_noise"] and (change["lower"] > 0 or change["upper"] < 0)}
