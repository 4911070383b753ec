"""States, tasks and scenarios: the tables that `fleet.toml` and model files share."""

import datetime as dt
from collections.abc import Collection, Mapping
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from .errors import TomlTable, suggest

Number = Annotated[float, Field(strict=True)]
Share = Annotated[float, Field(ge=0, le=1, strict=True)]
Positive = Annotated[float, Field(gt=0, strict=True)]
NonNegative = Annotated[float, Field(ge=0, strict=True)]
Count = Annotated[int, Field(gt=0, le=1_000_000, strict=True)]


class State(TomlTable):
    """What it means for a vehicle to be in a state. The state's name is its key in a mapping."""

    label: str | None = None
    available: bool = True
    operating: bool = False
    failure: bool = False
    unwelcome: bool = False
    cost_per_hour: Number | None = None
    priority: Annotated[int, Field(ge=-10_000, le=10_000)] = 0
    max_hours: Annotated[Positive, Field(le=1e7)] | None = None
    next: tuple[str, ...] | None = None


class Task(TomlTable):
    """A need for `required` vehicles at once, to be met with probability `target` (default: k / N)."""

    required: Count
    target: Annotated[float, Field(gt=0, lt=1, strict=True)] | None = None
    at: dt.time | None = None

    @field_validator("at", mode="before")
    @classmethod
    def _time_of_day(cls, value: object) -> object:
        if isinstance(value, str):
            return value.zfill(5) if len(value) == 4 else value
        if isinstance(value, int | float):
            raise ValueError(f'should be a time of day such as "07:30", not {value}.')
        return value


class Scenario(TomlTable):
    """A what-if: levers on a model, or (`since`) the data from a day on against the data before it."""

    remove_secondary: Share | None = None
    scale_mean: Mapping[str, Positive] = {}
    mean_hours: Mapping[str, Positive] = {}
    scale_rate: Mapping[str, NonNegative] = {}
    probability: Mapping[str, Share] = {}
    annual_cost: Number | None = None
    since: dt.date | None = None

    @model_validator(mode="after")
    def _levers_or_date(self) -> Self:
        tables = self.scale_mean or self.mean_hours or self.scale_rate or self.probability
        if self.since and (tables or self.remove_secondary is not None):
            raise ValueError("has both `since` and levers. Make them two scenarios.")
        return self

    def unknown_names(self, states: Collection[str]) -> list[str]:
        """One problem for each lever that names no state, or no transition between states."""
        problems = []
        for lever in ("scale_mean", "mean_hours", "scale_rate", "probability"):
            for key in getattr(self, lever):
                names = split_transition(key) if lever in ("scale_rate", "probability") else (key,)
                if names is None:
                    problems.append(f"{lever}: '{key}' is no transition. Write it as \"from -> to\".")
                problems += [
                    f"{lever}: unknown state '{name}'. {suggest(name, states)}"
                    for name in names or ()
                    if name not in states
                ]
        return problems


def split_transition(key: str) -> tuple[str, str] | None:
    """The two states of "from -> to", or None if the key has another form."""
    parts = [part.strip() for part in key.split("->")]
    return (parts[0], parts[1]) if len(parts) == 2 else None


def operating_states(states: Mapping[str, State]) -> list[str]:
    """The states where wear accrues: those that say so, or else all available ones."""
    return [n for n, s in states.items() if s.operating] or [n for n, s in states.items() if s.available]
