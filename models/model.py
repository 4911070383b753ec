"""What every kind of model has: states, a fleet, its tasks and scenarios."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

import tomli_w

from .definitions import Edge, Scenario, State, Task
from .errors import InputError, TomlTable, refuse, suggest
from .levers import lever_problems
from .repairs import Repairs

FORMAT_VERSION = 1
MAX_STATES = 500
MAX_HOURS = 1e12
# Printed tables are rounded. The last digits let a sum of exactly 0.999 pass in floating point.
SUM_TOLERANCE = 0.001 + 1e-12

Value = TypeVar("Value")


class FrozenMapping(Mapping[str, Value]):
    """A read-only copy of a mapping. Unlike MappingProxyType, it can be pickled."""

    def __init__(self, items: Mapping[str, Value]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: str) -> Value:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)


@dataclass(frozen=True, kw_only=True)
class Model(ABC):
    """An immutable model of one vehicle. Building one checks it, and raises InputError with every problem.

    `initial` defaults to the first state. `note` is shown wherever the model's figures are.
    """

    name: str
    states: Mapping[str, State]
    initial: str = ""
    fleet_size: int | None = None
    horizons_hours: Sequence[float] = ()
    tasks: Mapping[str, Task] = field(default_factory=dict)
    scenarios: Mapping[str, Scenario] = field(default_factory=dict)
    currency: str | None = None
    repairs: Repairs | None = None
    note: str | None = None

    def __post_init__(self) -> None:
        for key in ("states", "tasks", "scenarios"):
            object.__setattr__(self, key, FrozenMapping(getattr(self, key)))
        object.__setattr__(self, "horizons_hours", tuple(float(h) for h in self.horizons_hours))
        object.__setattr__(self, "initial", self.initial or next(iter(self.states), ""))
        refuse(f"Model '{self.name}'", self._problems())

    def with_scenario(self, scenario: Scenario | str) -> Self:
        """The model under a scenario, or under one of its own by name. The result lists no scenarios.

        Parameters
        ----------
        scenario
            The levers, or a key of `scenarios`.
        """
        label = "Scenario"
        if isinstance(scenario, str):
            if scenario not in self.scenarios:
                remedy = suggest(scenario, self.scenarios) if self.scenarios else "The model has none."
                raise InputError(f"Unknown scenario '{scenario}'. {remedy}")
            label, scenario = f"scenarios.{scenario}", self.scenarios[scenario]
        try:
            return replace(self._levered(scenario), scenarios={})
        except InputError as error:
            raise InputError(f"{label}: {error}") from None

    def to_toml(self) -> str:
        """The text of a model file that loads as this model, at full precision."""
        return tomli_w.dumps(self._document())

    @abstractmethod
    def _levered(self, scenario: Scenario) -> Self: ...

    def _document(self) -> dict[str, Any]:
        document = {
            "format_version": FORMAT_VERSION,
            "name": self.name,
            "note": self.note,
            "currency": self.currency,
            "initial": self.initial,
            "fleet_size": self.fleet_size and int(self.fleet_size),
            "horizons_hours": list(self.horizons_hours),
            "states": {name: _table(state) for name, state in self.states.items()},
            "tasks": {name: _table(task) for name, task in self.tasks.items()},
            "scenarios": {name: _table(scenario) for name, scenario in self.scenarios.items()},
            "repairs": self.repairs and _table(self.repairs),
        }
        return {key: value for key, value in document.items() if value not in (None, [], {})}

    def _unknown(self, place: str, *names: str) -> list[str]:
        return [
            f"{place}: unknown state '{name}'. {suggest(name, self.states)}"
            for name in names
            if name not in self.states
        ]

    @staticmethod
    def _repeated(edges: Iterable[Edge]) -> list[str]:
        return [
            f"transition '{source} -> {target}': is given {count} times. Keep one."
            for (source, target), count in Counter(edges).items()
            if count > 1
        ]

    def _problems(self) -> list[str]:
        if not 0 < len(self.states) <= MAX_STATES:
            return [f"states: should list 1 to {MAX_STATES} states, not {len(self.states)}."]
        problems = self._unknown("initial", self.initial)
        problems += [
            f"horizons_hours: should be from 0 to {MAX_HOURS:g}, not {hours:g}."
            for hours in self.horizons_hours
            if not 0 <= hours <= MAX_HOURS
        ]
        size = self.fleet_size
        if size is not None and not (size >= 1 and float(size).is_integer()):
            problems.append(f"fleet_size: should be a whole number from 1 up, not {size}.")
        for name, task in self.tasks.items():
            if size is None:
                problems.append(f"tasks.{name}: needs the number of vehicles. Add `fleet_size`.")
            elif task.required > size:
                problems.append(
                    f"tasks.{name}: requires {task.required} vehicles of a fleet of {size}. "
                    "Lower `required` or raise `fleet_size`."
                )
        for name, scenario in self.scenarios.items():
            problems += [f"scenarios.{name}.{problem}" for problem in lever_problems(scenario, self.states)]
        if self.repairs:
            problems += self._unknown("repairs", self.repairs.primary, self.repairs.secondary)
        return problems


def _table(table: TomlTable) -> dict[str, Any]:
    return table.model_dump(exclude_defaults=True)
