"""From episodes to failures: one for each component that an episode's records name."""

from dataclasses import dataclass

import numpy as np

from ...estimators.arrays import differs_from_previous, in_order, rows_where
from ...models.arrays import Flags, Floats, Ints
from ...models.instants import DAY_US
from ..config import Config
from ..text.spelling import fold, matches
from ..warehouse.connection import Connection
from ..warehouse.store.failures import SPELLINGS
from .episodes import NOWHERE, ORDER_COST_PARTS, Episodes, Records


def write_spellings(con: Connection, config: Config) -> None:
    """Names that differ in case count as the commonest, and related ones as their group."""
    commonest: dict[str, str] = {}
    written: dict[tuple[str, str], list[str]] = {}
    for (name,) in con.execute("""
        SELECT component FROM store.used_rows WHERE component IS NOT NULL
        GROUP BY component ORDER BY count(*) DESC, component""").fetchall():
        logged = commonest.setdefault(fold(name), name)
        groups = (
            group
            for group, patterns in config.failures.related.items()
            if fold(group) == fold(name) or any(matches(pattern, name) for pattern in patterns)
        )
        written.setdefault((next(groups, None) or logged, logged), []).append(name)
    SPELLINGS.clear(con)
    SPELLINGS.insert(
        con,
        (
            {"spelling_id": number, "component": counted, "logged_component": logged, "written": names}
            for number, ((counted, logged), names) in enumerate(sorted(written.items()))
        ),
    )


@dataclass(frozen=True)
class Components:
    """A record's `spelling` is a number of `store.spellings`, or -1 if it names no component.

    `counted_as` gives each spelling's place in `names`, and ends with -1 for none. Spellings and names are both
    in order of the name that counts.
    """

    names: list[str]
    counted_as: Ints

    @classmethod
    def read(cls, con: Connection) -> "Components":
        spelt = con.execute("SELECT component FROM spellings ORDER BY spelling_id").fetchall()
        names, counted_as = np.unique(np.array([name for (name,) in spelt], object), return_inverse=True)
        return cls(names.tolist(), np.append(counted_as, -1))


def failures_of(
    episodes: Episodes,
    records: Records,
    of_record: Ints,
    components: Components,
    config: Config,
    down_time_known: bool,
) -> tuple[dict[str, np.ndarray], Ints]:
    """The columns of `store.failures`, in order of vehicle and episode; and the spelling of each record's own failure.

    Null is NaN or -1. Where `previous_episode` is null, so are the other two columns on the previous episode.
    """
    episode, spelling = _parts(len(episodes.vehicle), records, of_record, components)
    component, own = components.counted_as[spelling], episodes.take(episode)
    parts = np.bincount(episode)[episode]
    owner = _owners(episode, component, records, of_record, components)
    own_cost, shared_cost = _order_costs(episode, records, of_record, owner)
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
        "visit": own.visit,
    }
    # An episode under way when observation began is no failure, but its repair can be one that does not hold.
    seen = rows_where(own.start_seen)
    return {name: column[seen] for name, column in columns.items()}, np.append(spelling, -1)[owner]


def _parts(episodes: int, records: Records, of_record: Ints, components: Components) -> tuple[Ints, Ints]:
    """The episode and spelling of each failure, in order of both.

    An episode has each component that its failure records name; failing that, the first that any record names.
    """
    named = (of_record != NOWHERE) & (records.spelling >= 0)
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


def _owners(
    episode: Ints, component: Ints, records: Records, of_record: Ints, components: Components
) -> Ints:
    """For each record, its episode's failure of the component that it names; or NOWHERE, if there is none."""
    failures = np.full(len(of_record), NOWHERE)
    named = np.flatnonzero((of_record != NOWHERE) & (records.spelling >= 0))
    # Failures are numbered like the cells of a table of episodes and components, and are in that order.
    stride = len(components.counted_as)
    cells, wanted = (
        episode * stride + component,
        of_record[named] * stride + components.counted_as[records.spelling[named]],
    )
    nearest = np.minimum(np.searchsorted(cells, wanted), len(cells) - 1)
    failures[named] = np.where(cells[nearest] == wanted, nearest, NOWHERE)
    return failures


def _order_costs(episode: Ints, records: Records, of_record: Ints, owner: Ints) -> tuple[Floats, Floats]:
    """For each failure, the cost of its own orders, and that of the orders which its episode's failures share.

    The second is NaN if no order of the episode has a cost.
    """
    priced = np.flatnonzero((of_record != NOWHERE) & ~np.isnan(records.cost))
    paid_in, cost, is_own, count = (
        of_record[priced],
        records.cost[priced],
        owner[priced] != NOWHERE,
        len(episode),
    )
    own, shared = (
        np.bincount(owner[priced][is_own], cost[is_own], count),
        np.bincount(paid_in, cost * ~is_own, count),
    )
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
