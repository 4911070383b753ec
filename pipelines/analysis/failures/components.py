"""From episodes to failures: one for each component that an episode's records name."""

from dataclasses import dataclass

import numpy as np

from ....estimators.arrays import differs_from_previous, in_order, rows_where
from ....models.arrays import Flags, Floats, Ints
from ....models.instants import DAY_US
from ...config import Config
from ...text.spelling import fold, matches
from ...warehouse.connection import Connection, look_up
from .episodes import NO_EPISODE, ORDER_COST_PARTS, Episodes, Records
from .tables import SPELLINGS


@dataclass(frozen=True)
class Components:
    """The components' names. A record's `spelling` is a number of `store.spellings`, or -1 if it names none.

    `counted_as` gives each spelling's place in `names`, and ends with -1 for none. Spellings and names are both
    in order of the name that counts.
    """

    names: list[str]
    counted_as: Ints


def look_up_components(con: Connection, config: Config) -> Components:
    """Make `components` and fill `store.spellings`.

    Names that differ in case count as the commonest, and related ones as their group.
    """
    commonest: dict[str, str] = {}
    meanings: dict[str, tuple[str, str]] = {}
    for (name,) in con.execute("""
        SELECT component FROM store.used_rows WHERE component IS NOT NULL
        GROUP BY component ORDER BY count(*) DESC, component""").fetchall():
        logged = commonest.setdefault(fold(name), name)
        groups = (
            group
            for group, patterns in config.failures.related.items()
            if fold(group) == fold(name) or any(matches(pattern, name) for pattern in patterns)
        )
        meanings[name] = next(groups, None) or logged, logged
    numbers = {meaning: number for number, meaning in enumerate(sorted(set(meanings.values())))}
    rows = [(name, numbers[meaning]) for name, meaning in meanings.items()]
    look_up(con, "components", "component VARCHAR, spelling INTEGER", rows)
    SPELLINGS.clear(con)
    SPELLINGS.insert(
        con,
        (
            {"spelling_id": number, "component": counted, "logged_component": logged}
            for (counted, logged), number in numbers.items()
        ),
    )
    names, counted_as = np.unique(np.array([name for name, _ in numbers], object), return_inverse=True)
    return Components(names.tolist(), np.append(counted_as, -1))


def failures_of(
    episodes: Episodes,
    records: Records,
    of_record: Ints,
    components: Components,
    config: Config,
    down_time_known: bool,
) -> dict[str, np.ndarray]:
    """The columns of `store.failures` but the probability, in order of vehicle and episode.

    Null is NaN or -1. Where `previous_episode` is null, so are the other two columns on the previous episode.
    """
    episode, spelling = _parts(len(episodes.vehicle), records, of_record, components)
    component, own = components.counted_as[spelling], episodes.take(episode)
    parts = np.bincount(episode)[episode]
    own_cost, shared_cost = _order_costs(episode, component, records, of_record, components)
    order_cost = own_cost + (np.nan_to_num(shared_cost) + np.nan_to_num(own.visit_cost)) / parts
    order_cost[np.isnan(shared_cost) & np.isnan(own.visit_cost)] = np.nan
    down_states = (state for state in config.states.values() if state.failure or not state.available)
    by_the_hour = down_time_known and any(state.cost_per_hour is not None for state in down_states)
    previous, repeats = _previous(own.vehicle, component)
    rule_us = round(config.failures.window_days * DAY_US)
    columns = {
        "vehicle_id": own.vehicle,
        "episode": own.position,
        "spelling_id": spelling.astype(np.int32),
        "from_id": own.previous_state,
        "state_id": own.state,
        "start_us": own.start_us,
        "end_us": own.end_us,
        "censored": own.censored,
        "operating_us": own.operating_us,
        "down_hours": own.down_hours / parts if down_time_known else np.full(len(parts), np.nan),
        "cost": own.hourly_cost / parts + np.nan_to_num(order_cost) if by_the_hour else order_cost,
        "order_cost": order_cost,
        "previous_episode": np.where(repeats, own.position[previous], -1),
        "previous_start_us": own.start_us[previous],
        "gap_operating_us": own.operating_us - own.operating_us[previous],
        "secondary_by_rule": repeats & (own.start_us - own.end_us[previous] <= rule_us),
    }
    # An episode under way when observation began is no failure, but its repair can be one that does not hold.
    seen = rows_where(own.start_seen)
    return {name: column[seen] for name, column in columns.items()}


def _parts(episodes: int, records: Records, of_record: Ints, components: Components) -> tuple[Ints, Ints]:
    """The episode and spelling of each failure, in order of both.

    An episode has each component that its failure records name; failing that, the first that any record names.
    """
    named = (of_record != NO_EPISODE) & (records.spelling >= 0)
    failed, others = np.flatnonzero(named & records.failure), np.flatnonzero(named & ~records.failure)
    first_named = np.full(episodes, -1)
    mentioned, first = np.unique(of_record[others], return_index=True)
    first_named[mentioned] = records.spelling[others[first]]
    rest = np.flatnonzero(np.bincount(of_record[failed], minlength=episodes) == 0)
    episode, spelling = (
        np.append(of_record[failed], rest),
        np.append(records.spelling[failed], first_named[rest]),
    )
    order = np.argsort(episode * len(components.counted_as) + spelling, kind="stable")
    order = order[differs_from_previous(episode[order], components.counted_as[spelling[order]])]
    return episode[order], spelling[order]


def _order_costs(
    episode: Ints, component: Ints, records: Records, of_record: Ints, components: Components
) -> tuple[Floats, Floats]:
    """For each failure, the cost of its component's orders, and that of its episode's orders for no such component.

    The second is NaN if no order of the episode has a cost.
    """
    priced = np.flatnonzero((of_record != NO_EPISODE) & ~np.isnan(records.cost))
    paid_in, paid_for, cost = (
        of_record[priced],
        components.counted_as[records.spelling[priced]],
        records.cost[priced],
    )
    stride, count = len(components.counted_as), len(episode)
    keys, wanted = episode * stride + component, paid_in * stride + paid_for
    failure = np.minimum(np.searchsorted(keys, wanted), count - 1)
    is_own = (paid_for >= 0) & (keys[failure] == wanted)
    own, shared = np.bincount(failure, cost * is_own, count), np.bincount(paid_in, cost * ~is_own, count)
    shared = np.where(np.bincount(paid_in, minlength=count) > 0, shared, np.nan)
    return own / ORDER_COST_PARTS, shared[episode] / ORDER_COST_PARTS


def _previous(vehicle: Ints, component: Ints) -> tuple[Ints, Flags]:
    """For each failure, the last one of the same vehicle and component, and whether there is any."""
    order = in_order(component)
    previous, repeats = np.empty_like(order), np.empty(len(order), bool)
    previous[order], repeats[order] = (
        np.roll(order, 1),
        ~differs_from_previous(component[order], vehicle[order]),
    )
    return previous, repeats
