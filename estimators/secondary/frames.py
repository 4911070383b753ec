"""Check the caller's frames and turn them into a history that does not depend on their row order."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...models.elimination import Flags, Floats
from ...models.errors import InputError
from ...models.findings import Finding
from .history import History, Integers, Rows, divide, starts_run, sum_by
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
    by_rule: Flags
    vehicle_clock_hours: Floats
    has_down_hours: bool
    has_cost: bool
    findings: tuple[Finding, ...]


def read_frames(
    failures: pd.DataFrame, exposure: pd.DataFrame, window_hours: float, rng: np.random.Generator
) -> FailureLog:
    """Raise InputError, naming the column and the vehicle, for frames that cannot be right."""
    _require(failures, "failures", "vehicle", "operating_hours")
    _require(exposure, "exposure", "vehicle", "operating_hours")
    exposure = exposure.iloc[np.argsort(exposure["vehicle"].astype(str).to_numpy())]
    vehicle = _vehicle_codes(failures, exposure)
    vehicle_hours = _hours(exposure, "exposure", "operating_hours")
    hours = _hours(failures, "failures", "operating_hours")
    _check_within(failures, hours, vehicle_hours[vehicle])
    component, components = _codes(failures, "component", UNNAMED)
    transition, transitions = _transition_codes(failures)
    down, cost, episode = (_optional(failures, name) for name in ("down_hours", "cost", "episode"))
    if (down < 0).any():
        raise InputError("failures has negative down_hours. Give 0 or more, or null where unknown.")
    clock, rule = _optional(failures, "clock_hours"), _optional(failures, "secondary_by_rule")
    complete = ~np.isnan(down) & (_optional(failures, "down_censored") != 1)

    pair = component * len(exposure) + vehicle
    order = _canonical_order(pair, hours, [episode, clock, rule, down, complete, cost, transition])
    # Numbered in the history's order, so that sums over episodes do not depend on the caller's.
    visit = np.empty(len(order), np.intp)
    visit[order] = _episode_codes(vehicle[order], episode[order])
    part = 1 / sum_by(visit, None)[visit]
    rows = Rows(
        component, vehicle, hours, np.nan_to_num(down), complete, np.nan_to_num(cost), transition, part, visit
    )
    history = History(rows.take(order), vehicle_hours, len(components), len(transitions) + 1)

    findings = [
        Finding(
            "failures_without_totals",
            "warning",
            name,
            f"{missing:,} of {len(values):,} failures have no {name}; the totals leave them out.",
        )
        for name, values in (("down_hours", down), ("cost", cost))
        if 0 < (missing := int(np.isnan(values).sum())) < len(values)
    ]
    has_clock = "clock_hours" in exposure
    if "secondary_by_rule" in failures:
        by_rule = rule[order] == 1
    elif has_clock and not np.isnan(clock).any():
        since_repair = np.diff(clock[order], prepend=0.0) - np.roll(history.rows.down_hours, 1)
        by_rule = ~history.first & (since_repair <= window_hours)
    else:
        by_rule, has_clock = history.gap_before <= window_hours, False
    if not has_clock:
        message = "Without clock_hours in both frames, the plain rule's window is in operating hours."
        findings.append(Finding("rule_in_operating_hours", "note", None, message))
    return FailureLog(
        history=_spread_over_resolution(history, rng),
        order=order,
        components=components,
        transitions=transitions,
        by_rule=by_rule,
        vehicle_clock_hours=_hours(exposure, "exposure", "clock_hours") if has_clock else vehicle_hours,
        has_down_hours=len(down) == 0 or not np.isnan(down).all(),
        has_cost=not np.isnan(cost).all(),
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


def _check_within(failures: pd.DataFrame, hours: Floats, totals: Floats) -> None:
    if len(late := np.flatnonzero(hours > totals * (1 + 1e-9) + 1e-6)):
        row = late[0]
        raise InputError(
            f"Vehicle {failures['vehicle'].iloc[row]} fails at {hours[row]:g} operating hours, but exposure "
            f"gives it {totals[row]:g} in all. Count both from the start of its observation."
        )


def _vehicle_codes(failures: pd.DataFrame, exposure: pd.DataFrame) -> Integers:
    known = pd.Index(exposure["vehicle"].to_numpy(dtype=object))
    if known.has_duplicates:
        raise InputError(
            f"exposure has vehicle {known[known.duplicated()][0]} twice. Give one row a vehicle."
        )
    codes, names = pd.factorize(failures["vehicle"])
    position = known.get_indexer(pd.Index(names.to_numpy(dtype=object)))
    if (position < 0).any():
        raise InputError(f"Vehicle {names[position < 0].tolist()[0]!r} has failures but no row in exposure.")
    return position[codes]


def _codes(frame: pd.DataFrame, column: str, null: str) -> tuple[Integers, tuple[str, ...]]:
    """Codes in the order of the names, with `null` as the name of a missing value."""
    if column not in frame:
        return np.zeros(len(frame), np.intp), (null,) if len(frame) else ()
    codes, values = pd.factorize(frame[column])
    texts = [str(value) for value in values] + [null] * bool((codes < 0).any())
    names, position = np.unique(np.array(texts, dtype=object), return_inverse=True)
    return position[codes], tuple(names)


def _transition_codes(failures: pd.DataFrame) -> tuple[Integers, tuple[tuple[str, str], ...]]:
    (source, sources), (target, targets) = (_codes(failures, name, "") for name in ("from_state", "to_state"))
    codes, keys = pd.factorize(source * len(targets) + target, sort=True)
    names = [(sources[key // len(targets)], targets[key % len(targets)]) for key in keys]
    known = np.array([all(name) for name in names], dtype=bool)
    return (np.cumsum(known) * known)[codes], tuple(name for name in names if all(name))


def _episode_codes(vehicle: Integers, episode: Floats) -> Integers:
    """Two vehicles may use the same episode number. A failure with none is an episode of its own."""
    numbers = pd.factorize(episode)[0]
    own = -1 - np.arange(len(vehicle))
    return pd.factorize(np.where(numbers < 0, own, numbers * (vehicle.max(initial=0) + 1) + vehicle))[0]


def _canonical_order(pair: Integers, hours: Floats, ties: list[Floats | Flags | Integers]) -> Integers:
    """Sort by pair, hours and then `ties`. One key is many times faster than all, which only ties need."""
    key = pair + hours / (2 * hours.max(initial=1.0))
    order = np.argsort(key)
    fresh = starts_run(key[order])
    tied = ~(fresh & np.roll(fresh, -1))
    rows = order[tied]
    order[tied] = rows[np.lexsort([column[rows] for column in reversed([pair, hours, *ties])])]
    return order


def _spread_over_resolution(history: History, rng: np.random.Generator) -> History:
    """Spread times logged in whole hours or days over their step, where heaps would look like an excess."""
    gaps = history.gap_before[~history.first]
    gaps = gaps[gaps > 1e-6]
    if len(gaps) < 10 or (step := gaps.min()) < EDGES[1]:
        return history
    multiples = np.round(gaps / step)
    if not np.allclose(gaps / step, multiples, rtol=0, atol=1e-3) or multiples.max() < 2:
        return history
    rows, total = history.rows, history.vehicle_hours[history.rows.vehicle]
    start = np.clip(rows.hours - step / 2, 0, total)
    hours = start + rng.random(len(start)) * (np.minimum(rows.hours + step / 2, total) - start)
    hours = hours[np.argsort(history.pair + divide(hours, 2 * total, 0.0), kind="stable")]
    return replace(history, rows=replace(rows, hours=hours))
