"""A scenario's levers as changes to a history, where they can be."""

from collections.abc import Mapping

import numpy as np

from ...models.definitions import Scenario, split_transition
from ...models.instants import HOUR_US
from ...models.workshop import Workshop
from .changes import Changes
from .history import History

Move = tuple[str, str]

# Each whole multiple of the logged failures is another copy of the log to play.
MOST_RATE = 10


class NotReplayable(Exception):
    """A lever that a history cannot be played under. The message names it and says why."""


def changes_of(
    scenario: Scenario, history: History, workshop: Workshop | None, moves: Mapping[Move, int]
) -> Changes:
    """What a scenario changes in a history. Raises NotReplayable.

    Parameters
    ----------
    scenario
        The levers. Its states must be those of the history.
    history
        The log.
    workshop
        The workshop that the log was made with, if the replay is to go through it.
    moves
        How often the log has each move from one state to another.
    """
    rates = _probability_factors(scenario, history, moves)
    for key, factor in scenario.scale_rate.items():
        if move := split_transition(key):
            _check_begins_outages("scale_rate", move, history)
            rates[move] = rates.get(move, 1.0) * factor
    for (source, target), factor in rates.items():
        if factor > MOST_RATE:
            raise NotReplayable(
                f"'{source} -> {target}' would be {factor:.3g} times as frequent, and a replay allows {MOST_RATE}."
            )
    changed = workshop and workshop.changed_by(scenario)
    return Changes(
        workshop=None if changed == workshop else changed,
        scale_work=scenario.scale_work or 1.0,
        scale_stays=_stay_factors(scenario, history),
        scale_outages=rates,
        remove_secondary=scenario.remove_secondary or 0.0,
    )


def _is_sound(history: History, name: str) -> bool:
    return history.states[name].available and not history.states[name].failure


def _stay_factors(scenario: Scenario, history: History) -> dict[str, float]:
    for lever, names in (("mean_hours", scenario.mean_hours), ("scale_mean", scenario.scale_mean)):
        for name in names:
            if _is_sound(history, name):
                raise NotReplayable(
                    f"{lever}: the timetable decides how long a vehicle is in '{name}', and a replay keeps the "
                    "timetable. To make failures rarer, use `scale_rate`."
                )
    factors, stays = dict(scenario.scale_mean), history.stays
    for name, hours in scenario.mean_hours.items():
        lengths = (stays.end - stays.start)[history.stays_in([name]) & stays.whole]
        if not lengths.any():
            raise NotReplayable(f"mean_hours: the log has no finished stay in '{name}' that lasted any time.")
        factors[name] = factors.get(name, 1.0) * hours * HOUR_US / float(lengths.mean())
    return factors


def _probability_factors(
    scenario: Scenario, history: History, moves: Mapping[Move, int]
) -> dict[Move, float]:
    """Each new probability over the logged one, for the moves into down time. A state's other exits rescale."""
    given = {move: p for key, p in scenario.probability.items() if (move := split_transition(key))}
    factors = {}
    for source in dict.fromkeys(source for source, _ in given):
        counts = {target: moves.get((source, target), 0) for target in history.states}
        named = {target: p for (origin, target), p in given.items() if origin == source}
        others = sum(count for target, count in counts.items() if target not in named)
        for target, count in counts.items():
            if named.get(target) and not count:
                raise NotReplayable(
                    f"probability: the log has no move from '{source}' to '{target}' to copy."
                )
            if count and not _is_sound(history, target):
                _check_begins_outages("probability", (source, target), history)
                new = named[target] if target in named else max(1 - sum(named.values()), 0) * count / others
                factors[source, target] = new * sum(counts.values()) / count
    return factors


def _check_begins_outages(lever: str, move: Move, history: History) -> None:
    """A replay takes out or adds whole outages, so it can change only the moves by which they begin."""
    source, target = (history.stays_in([name]) for name in move)
    within = source[:-1] & target[1:] & (np.diff(history.stays.outage) == 0)
    if _is_sound(history, move[1]) or within.any():
        raise NotReplayable(
            f"{lever}: a replay can change how often a vehicle fails or goes down, but not how often it goes from "
            f"'{move[0]}' to '{move[1]}'. To shorten down time, use `scale_mean`."
        )
