"""Load `fleet.toml`, and check what its tables say of each other."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ...models.definitions import Scenario
from ...models.errors import InputError, explain, read_toml, refuse, suggest
from ..text.spelling import fold
from .schema import BASE_STATE_NEEDED, CONFIG_FORMAT, IGNORE, MAX_STATES, Config
from .workshop import workshop_problems


def load_config(path: Path) -> Config:
    """The validated config, or one InputError that lists every problem."""
    if not path.exists():
        raise InputError(f"{path}: no such file. Name your config, or write one with `roadcall init LOG...`.")
    document = read_toml(path)
    version = document.get("format_version")
    if isinstance(version, int) and version > CONFIG_FORMAT:
        raise InputError(f"{path}: has format {version}, newer than this roadcall knows. Upgrade roadcall.")
    # References are checked on the plain document, so that they are told along with the problems of single keys.
    problems = [*_state_problems(document), *_reference_problems(document), *_size_problems(document)]
    try:
        config = Config.model_validate(document)
    except ValidationError as error:
        refuse(path, explain(error, Config) + problems)
        raise
    refuse(path, problems)
    return _with_events_counted(config)


def _table(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _array(value: object) -> list[Any]:
    return value if isinstance(value, list) else []


def _state_problems(document: dict[str, Any]) -> Iterator[str]:
    states = _table(document.get("states"))
    if len(states) > MAX_STATES:
        yield f"states: there are {len(states)}, and the limit is {MAX_STATES}. Map several codes to one state."
    for name, count in Counter(map(fold, states)).items():
        if count > 1:
            yield f"states: '{name}' is declared {count} times, in different case or spacing. Keep one."
        if name in (IGNORE, "") or "->" in name:
            yield f"states: '{name}' cannot be a state's name. Choose another."
    sources = [_table(source) for source in _array(document.get("sources"))]
    if any(source and source in sources[:number] for number, source in enumerate(sources)):
        yield "sources: two are the same, and their rows would count twice. Remove one."
    for name, count in Counter(str(source["name"]) for source in sources if "name" in source).items():
        if count > 1:
            yield f"sources: {count} have the name '{name}'. Give each its own."
    if (
        sources
        and "base_state" not in _table(document.get("fleet"))
        and all(_is_one_state(s) for s in sources)
    ):
        has_available = any(_table(states.get(str(s["state"]))).get("available", True) for s in sources)
        if len(sources) == 1 or not has_available:
            yield f"fleet.base_state: is missing. {BASE_STATE_NEEDED}"


def _is_one_state(source: dict[str, Any]) -> bool:
    return "state" in source and "code" not in source


def _with_events_counted(config: Config) -> Config:
    """Where no source could ever bring a vehicle back, the rows are events of unknown length."""
    sources = config.sources
    states = [source.state for source in sources if source.state and not source.has_intervals]
    if len(states) < len(sources) or (len(states) > 1 and any(config.states[s].available for s in states)):
        return config
    counted = tuple(source.model_copy(update={"unknown_duration": "count"}) for source in sources)
    return config.model_copy(update={"sources": counted})


def _reference_problems(document: dict[str, Any]) -> Iterator[str]:
    states = _table(document.get("states"))
    if not states:
        return
    references = [("fleet.base_state", _table(document.get("fleet")).get("base_state"))]
    for name, state in states.items():
        references += [(f"states.{name}.next", target) for target in _array(_table(state).get("next"))]
    for number, source in enumerate(map(_table, _array(document.get("sources"))), 1):
        references.append((f"sources[{number}].state", source.get("state")))
        meanings: dict[str, object] = {}
        for code, target in _table(source.get("codes")).items():
            if target != IGNORE:
                references.append((f"sources[{number}].codes.{code}", target))
            if meanings.setdefault(fold(code), target) != target:
                yield f"sources[{number}].codes: '{code}' has two meanings, as case is ignored. Keep one."
    for key, target in references:
        if isinstance(target, str) and target not in states:
            yield f"{key}: unknown state '{target}'. {suggest(target, states)}"
    for name, scenario in _table(document.get("scenarios")).items():
        levers = {key: value for key, value in _table(scenario).items() if isinstance(value, dict)}
        for problem in Scenario.model_construct(None, **levers).unknown_names(states):
            yield f"scenarios.{name}.{problem}"
    yield from workshop_problems(document.get("workshop"), states, _table(document.get("scenarios")))


def _size_problems(document: dict[str, Any]) -> Iterator[str]:
    size = _table(document.get("fleet")).get("size")
    for name, task in _table(document.get("tasks")).items():
        required = _table(task).get("required")
        if isinstance(size, int) and isinstance(required, int) and required > size:
            yield f"tasks.{name}.required: {required} is more than fleet.size, {size}. Mend one of them."
