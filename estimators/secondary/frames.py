"""Check the caller's frames and turn them into a history that does not depend on their row order."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...models.arrays import Flags, Floats
from ...models.errors import InputError
from ...models.findings import Finding
from ..arrays import differs_from_previous
from .arrays import Integers, cell_codes, narrow, run_lengths
from .history import History, Rows
from .lags import EDGES

UNNAMED = "(none)"


@dataclass(frozen=True)
class FailureLog:
    """A history with its names. `order[i]` is the caller's row for the history's row i.

    Transition code 0 stands for an unknown one, so `transitions[i]` has the code i + 1.
    """

    history: History
    order: Integers
    components: tuple[str, ...]
    transitions: tuple[tuple[str, str], ...]
    window_hours: float
    by_rule: Flags
    vehicle_clock_hours: Floats
    has_down_hours: bool
    has_cost: bool
    findings: tuple[Finding, ...]


def read_frames(
    failures: pd.DataFrame, exposure: pd.DataFrame, window_hours: float, rng: np.random.Generator
) -> FailureLog:
    """Raise InputError, naming the column and the vehicle, for frames that cannot be right.

    The columns are taken out of `failures`, so that each is freed once it is sorted.
    """
    _require(failures, "failures", "vehicle", "operating_hours")
    _require(exposure, "exposure", "vehicle", "operating_hours")
    exposure = exposure.iloc[np.argsort(exposure["vehicle"].astype(str).to_numpy())]
    vehicle = _vehicle_codes(failures, exposure)
    visit, visit_size = _visits(vehicle, _optional(failures, "episode"))
    vehicle_hours = _hours(exposure, "exposure", "operating_hours")
    hours = _hours(failures, "failures", "operating_hours")
    _check_within(failures, hours, vehicle, vehicle_hours)
    del failures["vehicle"], failures["operating_hours"]
    component, components = _codes(failures, "component", UNNAMED)
    transition, transitions = _transition_codes(failures)
    down, cost = _optional(failures, "down_hours"), _optional(failures, "cost")
    if (down < 0).any():
        raise InputError("failures has negative down_hours. Give 0 or more, or null where unknown.")
    complete = ~np.isnan(down) & (_optional(failures, "down_censored") != 1)
    clock, has_rule = _optional(failures, "clock_hours"), "secondary_by_rule" in failures
    rule = _optional(failures, "secondary_by_rule") == 1

    def ties(rows: Integers) -> list[np.ndarray]:
        episode = _optional(failures.iloc[rows], "episode")
        return [episode, *(column[rows] for column in (clock, rule, down, complete, cost, transition))]

    order = _canonical_order(narrow(cell_codes(component, vehicle, len(exposure))), hours, ties)
    for name in set(failures):
        del failures[name]
    missing = {"down_hours": int(np.isnan(down).sum()), "cost": int(np.isnan(cost).sum())}
    # One at a time, so that only one column is ever held twice.
    hours = hours[order]
    down = np.nan_to_num(down[order], copy=False)
    cost = np.nan_to_num(cost[order], copy=False)
    rows = Rows(
        component[order],
        vehicle[order],
        hours,
        down,
        complete[order],
        cost,
        transition[order],
        visit[order],
        visit_size[order],
    )
    history = History(rows, vehicle_hours, len(components), len(transitions) + 1)

    findings = [
        Finding(
            "failures_without_totals",
            "warning",
            name,
            f"{count:,} of {len(order):,} failures have no {name}; the totals leave them out.",
        )
        for name, count in missing.items()
        if 0 < count < len(order)
    ]
    has_clock = "clock_hours" in exposure
    if has_rule:
        by_rule = rule[order]
    elif has_clock and not np.isnan(clock).any():
        since_repair = np.diff(clock[order], prepend=0.0) - np.roll(down, 1)
        by_rule = ~history.first & (since_repair <= window_hours)
    else:
        by_rule, has_clock = history.gaps_before() <= window_hours, False
    if not has_clock:
        message = "Without clock_hours in both frames, the plain rule's window is in operating hours."
        findings.append(Finding("rule_in_operating_hours", "note", None, message))
    return FailureLog(
        history=_spread_over_resolution(history, rng),
        order=order,
        components=components,
        transitions=transitions,
        window_hours=window_hours,
        by_rule=by_rule,
        vehicle_clock_hours=_hours(exposure, "exposure", "clock_hours") if has_clock else vehicle_hours,
        has_down_hours=len(order) == 0 or missing["down_hours"] < len(order),
        has_cost=missing["cost"] < len(order),
        findings=tuple(findings),
    )


def _require(frame: pd.DataFrame, name: str, *columns: str) -> None:
    for column in columns:
        if column not in frame:
            raise InputError(f"{name} needs a column '{column}'. It has: {', '.join(map(str, frame))}.")
        if missing := frame[column].isna().sum():
            raise InputError(f"{name} has {missing} rows with no {column}. Fill them in or drop them.")


def _optional(frame: pd.DataFrame, column: str) -> Floats:
    """The column as floats, with NaN for null; all NaN if there is no such column."""
    if column not in frame:
        return np.broadcast_to(np.nan, len(frame))
    try:
        if frame[column].dtype.kind in "mM":
            raise TypeError("times would be read as a count of their own unit")
        values = frame[column].to_numpy(dtype=np.float64, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"The column '{column}' should hold numbers, not {frame[column].dtype}.") from error
    if np.isinf(values).any():
        raise InputError(f"The column '{column}' holds an infinite value. Give a number or null.")
    return values


def _hours(frame: pd.DataFrame, name: str, column: str) -> Floats:
    hours = _optional(frame, column)
    # Differences of running sums can fall a rounding error below zero.
    if len(bad := np.flatnonzero(~(hours >= -1e-6))):
        vehicle = frame["vehicle"].iloc[bad[0]]
        raise InputError(f"{name} gives vehicle {vehicle} {hours[bad[0]]} {column}. Give 0 or more.")
    return np.maximum(hours, 0)


def _check_within(failures: pd.DataFrame, hours: Floats, vehicle: Integers, totals: Floats) -> None:
    if len(late := np.flatnonzero(hours > (totals * (1 + 1e-9) + 1e-6)[vehicle])):
        row = late[0]
        raise InputError(
            f"Vehicle {failures['vehicle'].iloc[row]} fails at {hours[row]:g} operating hours, but exposure "
            f"gives it {totals[vehicle[row]]:g} in all. Count both from the start of its observation."
        )


def _vehicle_codes(failures: pd.DataFrame, exposure: pd.DataFrame) -> Integers:
    """Each failure's row of `exposure`."""
    known = pd.Index(exposure["vehicle"].to_numpy(dtype=object))
    if known.has_duplicates:
        raise InputError(
            f"exposure has vehicle {known[known.duplicated()][0]} twice. Give one row a vehicle."
        )
    codes, names = pd.factorize(failures["vehicle"])
    position = known.get_indexer(pd.Index(names.to_numpy(dtype=object)))
    if (position < 0).any():
        raise InputError(f"Vehicle {names[position < 0].tolist()[0]!r} has failures but no row in exposure.")
    return narrow(position)[codes]


def _codes(frame: pd.DataFrame, column: str, null: str) -> tuple[Integers, tuple[str, ...]]:
    """Codes in the order of the names, with `null` as the name of a missing value."""
    if column not in frame:
        return np.zeros(len(frame), np.int8), (null,) if len(frame) else ()
    codes, values = pd.factorize(frame[column])
    texts = [str(value) for value in values] + [null] * bool((codes < 0).any())
    names, position = np.unique(np.array(texts, dtype=object), return_inverse=True)
    return narrow(position)[codes], tuple(names)


def _transition_codes(failures: pd.DataFrame) -> tuple[Integers, tuple[tuple[str, str], ...]]:
    (source, sources), (target, targets) = (_codes(failures, name, "") for name in ("from_state", "to_state"))
    codes, keys = pd.factorize(narrow(cell_codes(source, target, len(targets))), sort=True)
    names = [(sources[key // len(targets)], targets[key % len(targets)]) for key in keys.tolist()]
    known = np.array([all(name) for name in names], dtype=bool)
    return narrow(np.cumsum(known) * known)[codes], tuple(name for name in names if all(name))


def _visits(vehicle: Integers, episode: Floats) -> tuple[Integers, Integers]:
    """Each failure's visit, and its size. Vehicles may share episode numbers; a failure with none is a visit."""
    order = narrow(np.lexsort((episode, vehicle)))
    starts = differs_from_previous(vehicle[order], episode[order])
    visit = np.empty_like(order)
    visit[order] = np.cumsum(starts) - 1
    return visit, narrow(run_lengths(starts))[visit]


def _canonical_order(pair: Integers, hours: Floats, ties: Callable[[Integers], list[np.ndarray]]) -> Integers:
    """Sort by pair, hours and then the `ties` of the rows. Few rows need those, and so only they are looked up."""
    order = narrow(np.lexsort((hours, pair)))
    fresh = differs_from_previous(pair[order], hours[order])
    tied = ~(fresh & np.roll(fresh, -1))
    rows = order[tied]
    order[tied] = rows[np.lexsort([pair[rows], hours[rows], *ties(rows)][::-1])]
    return order


def _spread_over_resolution(history: History, rng: np.random.Generator) -> History:
    """Spread times logged in whole hours or days over their step, where heaps would look like an excess."""
    gaps = history.gaps_before()
    gaps = gaps[~history.first & (gaps > 1e-6)]
    if len(gaps) < 10 or (step := gaps.min()) < EDGES[1]:
        return history
    multiples = np.round(gaps / step)
    if not np.allclose(gaps / step, multiples, rtol=0, atol=1e-3) or multiples.max() < 2:
        return history
    rows, total = history.rows, history.vehicle_hours[history.rows.vehicle]
    start = np.clip(rows.hours - step / 2, 0, total)
    hours = start + rng.random(len(start)) * (np.minimum(rows.hours + step / 2, total) - start)
    hours = hours[np.lexsort((hours, history.pair))]
    return replace(history, rows=replace(rows, hours=hours))
