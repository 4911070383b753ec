"""From steps to stays: cut to the time in which each vehicle is observed, and joined to the stays that are kept."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...estimators.arrays import differs_from_previous, expand_ranges, latest, rows_where
from ...models.arrays import Flags, Ints
from ...models.instants import EARLIEST_US, LATEST_US
from .steps import NO_STATE, Steps


@dataclass(frozen=True)
class StateRules:
    """By state. `max_us` is the longest stay that is not silence; LATEST_US where there is no limit."""

    operating: Flags
    failure: Flags
    out_of_action: Flags
    max_us: Ints


@dataclass(frozen=True)
class Assignments:
    """`store.assignments`, in order of vehicle and time."""

    vehicle: Ints
    start_us: Ints
    end_us: Ints
    limit_us: Ints


@dataclass(frozen=True)
class Restarts:
    """By vehicle: when its new stays begin, and what its last kept stay hands on to them. -1 is none."""

    restart_us: Ints
    kept_stays: Ints
    operating_us: Ints
    previous_state: Ints
    previous_us: Ints
    visit: Ints


@dataclass(frozen=True)
class _Observed:
    """Stays, in order of vehicle and time."""

    vehicle: Ints
    state: Ints
    next_state: Ints
    start_us: Ints
    end_us: Ints
    start_seen: Flags
    silent: Flags


def stays_of(
    steps: Steps, assignments: Assignments, restarts: Restarts, rules: StateRules
) -> dict[str, object]:
    """The new rows of `store.stays`, as columns."""
    stays = _observe(steps, assignments, restarts, rules)
    vehicle, length_us = stays.vehicle, stays.end_us - stays.start_us
    is_first = differs_from_previous(vehicle)
    first, own = latest(is_first), vehicle[is_first]

    was_left = stays.next_state != NO_STATE
    previous_state = np.roll(np.where(was_left, stays.state, NO_STATE), 1)
    previous_us = np.roll(np.where(was_left & stays.start_seen, length_us, -1), 1)
    previous_state[is_first], previous_us[is_first] = restarts.previous_state[own], restarts.previous_us[own]
    added_us = length_us * rules.operating[stays.state]
    # The running sum may wrap around in a vast fleet. Its differences are still right.
    before_us = np.cumsum(added_us) - added_us
    position = (np.arange(1, len(vehicle) + 1) - first + restarts.kept_stays[vehicle]).astype(np.int32)

    # A visit begins when a vehicle goes out of action, or is first seen so. A new stay may go on with a kept one's.
    opens_visit = (previous_state == NO_STATE) | ~rules.out_of_action[previous_state]
    visit = np.where(opens_visit, position, restarts.visit[vehicle])[latest(opens_visit | is_first)]
    return {
        "vehicle_id": vehicle,
        "position": position,
        "state_id": stays.state,
        "next_id": pa.array(stays.next_state, mask=~was_left),
        "start_us": stays.start_us,
        "end_us": stays.end_us,
        "start_seen": stays.start_seen,
        "silent": stays.silent,
        "previous_id": pa.array(previous_state, mask=previous_state == NO_STATE),
        "previous_us": pa.array(previous_us, mask=previous_us < 0),
        "operating_us": before_us - before_us[first] + restarts.operating_us[vehicle],
        "visit": pa.array(visit, mask=~rules.out_of_action[stays.state]),
    }


def _observe(steps: Steps, assignments: Assignments, restarts: Restarts, rules: StateRules) -> _Observed:
    # A step into the state that the vehicle is already in merges with the stay before.
    enters = rows_where(differs_from_previous(steps.vehicle, steps.state))
    vehicle, entry_us, state = steps.vehicle[enters], steps.start_us[enters], steps.state[enters]
    is_last = np.roll(differs_from_previous(vehicle), -1)
    exit_us = np.where(is_last, LATEST_US, np.roll(entry_us, -1))
    exit_state = np.where(is_last, NO_STATE, np.roll(state, -1))

    # Each new stay is paired with each of its vehicle's assignments. Nearly every vehicle has one.
    counts = np.bincount(assignments.vehicle, minlength=len(restarts.restart_us))
    pairs = counts[vehicle] * ((state != NO_STATE) & (entry_us >= restarts.restart_us[vehicle]))
    stay, assigned = slice(None), (np.cumsum(counts) - counts)[vehicle]
    if (pairs != 1).any():
        stay, assigned = expand_ranges(assigned, pairs)

    entry_us, exit_us, state = entry_us[stay], exit_us[stay], state[stay]
    from_us, limit_us = assignments.start_us[assigned], assignments.limit_us[assigned]
    silence_us = np.where(entry_us == EARLIEST_US, from_us, entry_us) + rules.max_us[state]
    start_seen, end_us = entry_us >= from_us, np.minimum(exit_us, assignments.end_us[assigned])
    silent = silence_us < end_us
    next_state = np.where((exit_us < limit_us) & ~silent, exit_state[stay], NO_STATE)
    inside = rows_where((entry_us < limit_us) & (start_seen | (exit_us > from_us)) & (silence_us > from_us))
    return _Observed(
        vehicle[stay][inside],
        state[inside],
        next_state[inside],
        np.maximum(entry_us, from_us)[inside],
        np.minimum(end_us, silence_us)[inside],
        start_seen[inside],
        silent[inside],
    )
