"""The tables and keys of `fleet.toml`."""

import datetime as dt
import difflib
import re
import zoneinfo
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from ...models.definitions import Count, NonNegative, Scenario, Share, State, Task
from ...models.errors import TomlTable
from ...models.workshop import Workshop
from ..text.spelling import present_ids
from .sources import Odometers, Roster, Source
from .values import Days, Id, Names, Text

CONFIG_FORMAT = 1
MAX_STATES = 200
IGNORE = "ignore"
BASE_STATE_NEEDED = 'These logs need the state that a vehicle is in between its records, such as "service".'


class Fleet(TomlTable):
    name: str = "Fleet"
    timezone: str = "UTC"
    currency: str | None = None
    distance_unit: Literal["km", "mi"] = "km"
    base_state: str | None = None
    start: dt.datetime | None = None
    end: dt.datetime | None = None
    window_days: Days | None = None
    size: Count | None = None
    renamed: Mapping[Text, Id] = {}
    presence: Literal["throughout", "first_to_last"] = "throughout"
    horizons_hours: tuple[Annotated[NonNegative, Field(le=1e6)], ...] = Field(
        default=(1, 8, 24), max_length=1000
    )

    @property
    def zone(self) -> zoneinfo.ZoneInfo:
        return zoneinfo.ZoneInfo(self.timezone)

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            zoneinfo.ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            near = difflib.get_close_matches(name, zoneinfo.available_timezones(), n=1)
            hint = f"Did you mean '{near[0]}'?" if near else 'Write it like "America/Toronto".'
            raise ValueError(f"unknown time zone '{name}'. {hint}") from None
        return name

    @field_validator("start", "end", mode="before")
    @classmethod
    def _no_bare_number(cls, value: object) -> object:
        if isinstance(value, int | float):
            raise ValueError(f"should be a date such as 2026-01-01, not {value}.")
        return value

    @field_validator("renamed")
    @classmethod
    def _no_circle(cls, renamed: Mapping[str, str]) -> Mapping[str, str]:
        present_ids(renamed)
        return renamed

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        bounds = [t.replace(tzinfo=t.tzinfo or self.zone) for t in (self.start, self.end) if t]
        if len(bounds) == 2 and bounds[0] >= bounds[1]:
            raise ValueError("`end` is not after `start`. The end is exclusive: give the day after the last.")
        return self


class Failures(TomlTable):
    window_days: Days = 30
    related: Mapping[str, Names] = {}
    merge_within_hours: Annotated[NonNegative, Field(le=720)] | None = None


class Thresholds(TomlTable):
    least_availability: Share | None = None
    most_risk_per_hour: NonNegative | None = None
    least_mdbf: NonNegative | None = None
    least_mtbf_hours: NonNegative | None = None
    most_mttr_hours: NonNegative | None = None
    tasks_met: bool = False
    most_shortfall_probability: Share | None = None
    feeds_running: bool = False


class RunSettings(TomlTable):
    keep_runs: Count = 90
    on_bad_file: Literal["stop", "skip"] = "stop"
    memory_limit: str = "2GB"
    seed: Annotated[int, Field(ge=0, lt=2**31)] = 0

    @property
    def database_memory(self) -> str:
        """A third of the limit. The rest is for Python, and for what DuckDB does not count."""
        unit = self.memory_limit.lstrip("0123456789.")
        return f"{float(self.memory_limit.removesuffix(unit)) / 3:.4f}{unit}"

    @field_validator("memory_limit")
    @classmethod
    def _a_size(cls, text: str) -> str:
        if not re.fullmatch(r"\d+(\.\d+)? ?[MGT]i?B", text, re.IGNORECASE):
            raise ValueError(f'should be a size such as "4GB", not "{text}".')
        return text


class Config(TomlTable):
    format_version: Annotated[int, Field(ge=1)] = CONFIG_FORMAT
    fleet: Fleet = Fleet()
    states: Mapping[str, State] = Field(min_length=1)
    sources: tuple[Source, ...] = Field(min_length=1, max_length=100)
    odometers: tuple[Odometers, ...] = Field(default=(), max_length=100)
    roster: Roster | None = None
    failures: Failures = Failures()
    workshop: Workshop | None = None
    tasks: Mapping[str, Task] = {}
    scenarios: Mapping[str, Scenario] = {}
    thresholds: Thresholds = Thresholds()
    run: RunSettings = RunSettings()

    @property
    def logs(self) -> tuple[Source, ...]:
        """All that is delivered night by night: the sources, and then the odometer readings."""
        return self.sources + self.odometers

    @property
    def knows_membership(self) -> bool:
        """Whether it says when each vehicle belonged to the fleet."""
        return bool(self.roster) or self.fleet.presence == "first_to_last"

    @property
    def has_order_costs(self) -> bool:
        return any(source.cost for source in self.sources)

    @property
    def intervals_are_history(self) -> bool:
        """Whether the intervals give every state, so that the time between them is not observed."""
        return self.fleet.base_state is None and all(source.has_intervals for source in self.sources)

    @property
    def base_id(self) -> int | None:
        """The base state's number in the warehouse: its place among the states."""
        return None if self.fleet.base_state is None else list(self.states).index(self.fleet.base_state)
