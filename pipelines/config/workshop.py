"""What `[workshop]` and the workshop's levers say of the other tables of `fleet.toml`."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ...models.definitions import WORKSHOP_LEVERS
from ...models.errors import suggest


def needs_workshop(levers: Iterable[str]) -> str:
    """The problem with workshop levers where the config has no workshop."""
    return (
        f"{', '.join(levers)}: needs [workshop] in the config, with its `bays`, `hours` and `days`, and a log that "
        "tells waiting from work: name the state of the wait for a bay under `queue`, and that in a bay under `work`."
    )


def workshop_problems(
    workshop: object, states: Mapping[str, Any], scenarios: Mapping[str, Any]
) -> Iterator[str]:
    """The problems of tables that are not yet validated. Those of a single key are left to validation."""
    if workshop is None:
        for name, scenario in scenarios.items():
            if isinstance(scenario, dict) and (levers := [key for key in WORKSHOP_LEVERS if key in scenario]):
                yield f"scenarios.{name}.{needs_workshop(levers)}"
    if not isinstance(workshop, dict):
        return
    named = {key: _names(workshop.get(key)) for key in ("work", "queue")}
    for key, names in named.items():
        for name in names:
            if name not in states:
                yield f"workshop.{key}: unknown state '{name}'. {suggest(name, states)}"
            elif isinstance(states[name], dict) and states[name].get("available", True):
                yield (
                    f"workshop.{key}: a vehicle in '{name}' counts as available. "
                    "Give that state `available = false`, or take it off this list."
                )
    for name in named["work"]:
        if name in named["queue"]:
            yield f"workshop: '{name}' is in both `work` and `queue`. Keep it in one."


def _names(value: object) -> list[str]:
    return [name for name in (value if isinstance(value, list) else [value]) if isinstance(name, str)]
