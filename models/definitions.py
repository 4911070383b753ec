"""States, tasks and scenarios: the tables that `fleet.toml` and model files share."""

import datetime as dt
from collections.abc import Collection, Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from .errors import TomlTable, suggest
from .week import WEEKDAYS, DailyHours, Weekdays

Number = Annotated[float, Field(strict=True)]
Share = Annotated[float, Field(ge=0, le=1, strict=True)]
Positive = Annotated[float, Field(gt=0, strict=True)]
NonNegative = Annotated[float, Field(ge=0, strict=True)]
Count = Annotated[int, Field(gt=0, le=1_000_000, strict=True)]
# A transition, as the states that it leads from and to.
Edge = tuple[str, str]
WORKSHOP_LEVERS = ("bays", "scale_work", "workshop_hours", "workshop_days")


def _some_bays(bays: object) -> object:
    if type(bays) is int and bays < 1:
        raise ValueError(f"should be 1 or more, not {bays}. With no bays, nothing would ever be repaired.")
    return bays


Bays = Annotated[Count, BeforeValidator(_some_bays)]


class Priced:
    """For a state, as it is declared or published, with `cost_per_hour` and `cost_per_visit`."""

    @property
    def is_priced(self: Any) -> bool:
        return self.cost_per_hour is not None or self.cost_per_visit is not None


class State(TomlTable, Priced):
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
    cost_per_visit: Number | None = None


class Task(TomlTable):
    """A need for `required` vehicles at once, to be met with probability `target` (default: k / N).

    It arises at the time `at`, or all day; and on `days`, or on all of them, but for `except_dates`.
    """

    required: Count
    target: Annotated[float, Field(gt=0, lt=1, strict=True)] | None = None
    at: dt.time | None = None
    days: Weekdays | None = None
    except_dates: tuple[dt.date, ...] = ()

    def arises_on(self, day: dt.date) -> bool:
        """Whether it is one of the task's days."""
        return WEEKDAYS[day.weekday()] in (self.days or WEEKDAYS) and day not in self.except_dates

    @field_validator("at", mode="before")
    @classmethod
    def _time_of_day(cls, value: object) -> object:
        if isinstance(value, str):
            return value.zfill(5) if len(value) == 4 else value
        if isinstance(value, int | float):
            raise ValueError(f'should be a time of day such as "07:30", not {value}.')
        return value

    @field_validator("except_dates", mode="before")
    @classmethod
    def _dates(cls, value: object) -> object:
        dates = value if isinstance(value, list | tuple) else [value]
        if numbers := [date for date in dates if isinstance(date, int | float)]:
            raise ValueError(f"should hold dates such as 2026-12-25, not {numbers[0]}.")
        return dates


class Scenario(TomlTable):
    """A what-if: levers on a fleet, or (`since`) the data from a day on against the data before it.

    The levers from `bays` on act on the workshop. Only a replay of a fleet's history can answer them.
    """

    remove_secondary: Share | None = None
    scale_mean: Mapping[str, Positive] = {}
    mean_hours: Mapping[str, Positive] = {}
    scale_rate: Mapping[str, NonNegative] = {}
    probability: Mapping[str, Share] = {}
    annual_cost: Number | None = None
    since: dt.date | None = None
    bays: Bays | None = None
    scale_work: Positive | None = None
    workshop_hours: DailyHours | None = None
    workshop_days: Weekdays | None = None

    @property
    def workshop_levers(self) -> list[str]:
        """The names of the workshop's levers that are set."""
        return [lever for lever in WORKSHOP_LEVERS if getattr(self, lever) is not None]

    @model_validator(mode="after")
    def _levers_or_date(self) -> Self:
        tables = self.scale_mean or self.mean_hours or self.scale_rate or self.probability
        if self.since and (tables or self.workshop_levers or self.remove_secondary is not None):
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


def split_transition(key: str) -> Edge | None:
    """The two states of "from -> to", or None if the key has another form."""
    parts = [part.strip() for part in key.split("->")]
    return (parts[0], parts[1]) if len(parts) == 2 else None


def operating_states(states: Mapping[str, State]) -> list[str]:
    """The states where wear accrues: those that say so, or else all available ones."""
    return [n for n, s in states.items() if s.operating] or [n for n, s in states.items() if s.available]
