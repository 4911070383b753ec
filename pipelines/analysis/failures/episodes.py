"""Failure episodes, and the records that lie in each. An episode lasts from a failure until the vehicle is sound.

This and components.py work on sorted arrays. In SQL each look at a neighbouring row sorts all rows again.
"""

from dataclasses import dataclass

import numpy as np

from ....estimators.arrays import Columns, differs_from_previous, latest
from ....models.arrays import Flags, Floats, Ints
from ....models.instants import HOUR_US
from ...reconstruct.steps import NO_STATE

NO_EPISODE = -1
# Costs are added up in whole parts of the currency's unit, so that the order of the rows does not matter.
ORDER_COST_PARTS, _HOURLY_COST_PARTS = 1e4, 1e6


@dataclass(frozen=True)
class StateRules:
    """By state. `cost_per_visit` is NaN where there is none."""

    available: Flags
    failure: Flags
    cost_per_hour: Floats
    cost_per_visit: Floats


@dataclass(frozen=True)
class DownStays(Columns):
    """Stays that are a failure or not available; see down_stays.sql."""

    vehicle: Ints
    position: Ints
    state: Ints
    previous_state: Ints
    start_us: Ints
    end_us: Ints
    start_seen: Flags
    censored: Flags
    operating_us: Ints


@dataclass(frozen=True)
class Episodes(DownStays):
    """Each is its first stay, with the end of its last and the sums of all. `visit_cost` is NaN if none has one."""

    down_hours: Floats
    hourly_cost: Floats
    visit_cost: Floats


@dataclass(frozen=True)
class Records(Columns):
    """See down_records.sql. `cost` is in ORDER_COST_PARTS, or NaN. `spelling` is -1 if no component is named."""

    vehicle: Ints
    start_us: Ints
    end_us: Ints
    place: Ints
    failure: Flags
    spelling: Ints
    cost: Floats


def episodes_of(stays: DownStays, rules: StateRules) -> Episodes:
    """The stays must be in order of vehicle and position, and so are the episodes."""
    is_down = rules.failure | ~rules.available
    # A stretch of down stays begins after a sound stay or a gap, and its episode at its first failure state.
    begins = (stays.previous_state == NO_STATE) | ~is_down[stays.previous_state]
    fails = rules.failure[stays.state]
    inside = fails[latest(begins | fails)]
    opens = inside & (begins | ~np.roll(inside, 1))
    first, rows = np.flatnonzero(opens), np.flatnonzero(inside)
    episode, last = np.cumsum(opens[rows]) - 1, rows[np.roll(opens[rows], -1)]

    def total(values: Floats | Flags) -> Floats:
        return np.bincount(episode, values).astype(float)

    state, length_us = stays.state[rows], (stays.end_us - stays.start_us)[rows].astype(float)
    visit_cost = np.rint(np.nan_to_num(rules.cost_per_visit) * ORDER_COST_PARTS)
    hourly_cost = np.rint(length_us / (HOUR_US / _HOURLY_COST_PARTS) * rules.cost_per_hour[state])
    has_visit_cost = total(~np.isnan(rules.cost_per_visit)[state]) > 0
    return Episodes(
        **vars(stays.take(first)) | {"end_us": stays.end_us[last], "censored": stays.censored[last]},
        down_hours=total(length_us * ~rules.available[state]) / HOUR_US,
        hourly_cost=total(hourly_cost) / _HOURLY_COST_PARTS,
        visit_cost=np.where(has_visit_cost, total(visit_cost[state]) / ORDER_COST_PARTS, np.nan),
    )


def find_episodes(records: Records, episodes: Episodes) -> Ints:
    """The episode of each record, or NO_EPISODE. The records must be in order of vehicle, time and place.

    A record lies in the episode under way at its time; or else, if it lasts, in the next that it reaches; or else
    in one that ends at its time. Episodes that begin at one instant take that instant's failure records in turn.
    """
    count, time_us = len(episodes.vehicle), records.start_us
    if not count:
        return np.full(len(time_us), NO_EPISODE)
    # Complex numbers are ordered by their real part first.
    after = np.searchsorted(
        episodes.vehicle + 1j * episodes.start_us, records.vehicle + 1j * time_us, side="right"
    )
    is_first = differs_from_previous(episodes.vehicle, episodes.start_us)
    last_of_instant = np.flatnonzero(np.roll(is_first, -1))[np.cumsum(is_first) - 1]
    earlier, later = np.maximum(after - 1, 0), last_of_instant[np.minimum(after, count - 1)]
    has_earlier = (after > 0) & (episodes.vehicle[earlier] == records.vehicle)
    has_later = (after < count) & (episodes.vehicle[later] == records.vehicle)

    failures_before = np.cumsum(records.failure) - records.failure
    turn = failures_before - failures_before[latest(differs_from_previous(records.vehicle, time_us))]
    in_turn = np.minimum(latest(is_first)[earlier] + turn * records.failure, earlier)
    return np.select(
        [
            has_earlier & (time_us == episodes.start_us[earlier]),
            has_earlier & (time_us < episodes.end_us[earlier]),
            has_later & (records.end_us > episodes.start_us[later]),
            has_earlier & (time_us == episodes.end_us[earlier]),
        ],
        [in_turn, earlier, later, earlier],
        NO_EPISODE,
    )
