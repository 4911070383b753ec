"""Failure episodes, and the records that lie in each. An episode is a visit, from its first failure state on.

This and components.py work on sorted arrays. In SQL each look at a neighbouring row sorts all rows again.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...estimators.arrays import differs_from_previous, in_order, latest
from ...models.arrays import Flags, Floats, Ints
from ...models.instants import HOUR_US
from .batches import OfVehicles

NOWHERE = -1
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
class DownStays(OfVehicles):
    """The stays of visits."""

    position: Ints
    state: Ints
    previous_state: Ints
    start_us: Ints
    end_us: Ints
    start_seen: Flags
    censored: Flags
    operating_us: Ints
    visit: Ints
    opens_visit: Flags


@dataclass(frozen=True)
class Episodes(DownStays):
    """Each is its first stay, with the end of its last and the sums of all. `visit_cost` is NaN if none has one."""

    down_hours: Floats
    hourly_cost: Floats
    visit_cost: Floats


@dataclass(frozen=True)
class Records(OfVehicles):
    """See down_records.sql. `cost` is in ORDER_COST_PARTS, or NaN. `spelling` is -1 if no component is named."""

    start_us: Ints
    end_us: Ints
    place: Ints
    failure: Flags
    spelling: Ints
    cost: Floats
    file_id: Ints
    position: Ints


def visits_of(stays: DownStays) -> DownStays:
    """Each visit's first stay, with the end of its last. The stays must be in order of vehicle and position."""
    last = np.roll(stays.opens_visit, -1)
    return replace(stays.take(np.flatnonzero(stays.opens_visit)), end_us=stays.end_us[last])


def episodes_of(stays: DownStays, rules: StateRules) -> Episodes:
    """The stays must be in order of vehicle and position, and so are the episodes."""
    begins, fails = stays.opens_visit, rules.failure[stays.state]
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


def find_spans(records: Records, spans: DownStays) -> Ints:
    """The episode or the visit of each record, or NOWHERE. The records must be in order of vehicle, time and place.

    A record lies in the one under way at its time; or else, if it lasts, in the next that it reaches; or else
    in one that ends at its time. Those that begin at one instant take that instant's failure records in turn.
    """
    count, time_us = len(spans.vehicle), records.start_us
    if not count:
        return np.full(len(time_us), NOWHERE)
    # Sorted together, a span comes before a record of the same instant.
    order = in_order(np.append(spans.vehicle, records.vehicle), np.append(spans.start_us, time_us))
    after = np.cumsum(order < count)[order >= count]
    is_first = differs_from_previous(spans.vehicle, spans.start_us)
    last_of_instant = np.flatnonzero(np.roll(is_first, -1))[np.cumsum(is_first) - 1]
    earlier, later = np.maximum(after - 1, 0), last_of_instant[np.minimum(after, count - 1)]
    has_earlier = (after > 0) & (spans.vehicle[earlier] == records.vehicle)
    has_later = (after < count) & (spans.vehicle[later] == records.vehicle)

    failures_before = np.cumsum(records.failure) - records.failure
    turn = failures_before - failures_before[latest(differs_from_previous(records.vehicle, time_us))]
    in_turn = np.minimum(latest(is_first)[earlier] + turn * records.failure, earlier)
    return np.select(
        [
            has_earlier & (time_us == spans.start_us[earlier]),
            has_earlier & (time_us < spans.end_us[earlier]),
            has_later & (records.end_us > spans.start_us[later]),
            has_earlier & (time_us == spans.end_us[earlier]),
        ],
        [in_turn, earlier, later, earlier],
        NOWHERE,
    )
