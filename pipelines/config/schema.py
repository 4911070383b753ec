"""The tables and keys of `fleet.toml`."""

import codecs
import datetime as dt
import difflib
import re
import zoneinfo
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from ...models.definitions import Count, NonNegative, Positive, Scenario, Share, State, Task
from ...models.faults import Table

CONFIG_FORMAT = 1
MAX_STATES = 200
IGNORE = "ignore"


def _as_list(value: object) -> object:
    items = value if isinstance(value, list | tuple) else [value]
    return [str(item) if type(item) is int else item for item in items]


Text = Annotated[str, Field(min_length=1)]
Texts = Annotated[tuple[str, ...], BeforeValidator(_as_list)]
Names = Annotated[tuple[Text, ...], BeforeValidator(_as_list), Field(min_length=1)]
TimeColumns = Annotated[tuple[Text, ...], BeforeValidator(_as_list), Field(min_length=1, max_length=2)]
Days = Annotated[Positive, Field(le=36_500)]


class Fleet(Table):
    name: str = "Fleet"
    timezone: str = "UTC"
    currency: str | None = None
    base_state: str | None = None
    start: dt.datetime | None = None
    end: dt.datetime | None = None
    window_days: Days | None = None
    size: Count | None = None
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

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        bounds = [t.replace(tzinfo=t.tzinfo or self.zone) for t in (self.start, self.end) if t]
        if len(bounds) == 2 and bounds[0] >= bounds[1]:
            raise ValueError("`end` is not after `start`. The end is exclusive: give the day after the last.")
        return self


class Log(Table):
    """What sources and the roster share: where the files are and how they are written."""

    path: Names
    vehicle: Names
    end: TimeColumns | None = None
    group: Text | None = None
    missing: Texts = ()
    aliases: Mapping[str, Names] = {}
    encoding: str | None = None
    delimiter: str | None = None
    sheets: Names | None = None
    time_format: Text | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            "a".encode(name)
        except (LookupError, ValueError):
            raise ValueError(f"unknown encoding '{name}'. Try utf-8, utf-16, cp1250 or cp1252.") from None
        return codecs.lookup(name).name

    @field_validator("time_format")
    @classmethod
    def _strptime(cls, text: str) -> str:
        if "%" not in text:
            raise ValueError(f'should be a strptime format such as "%d.%m.%Y %H.%M", not "{text}".')
        return text

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, text: str) -> str:
        text = "\t" if text in ("tab", "\\t") else text
        if len(text) != 1 or text in '"\r\n\0' or not text.isascii():
            raise ValueError('should be one character, such as ";" or "\\t".')
        return text


class Source(Log):
    time: TimeColumns
    duration: Text | None = None
    duration_unit: Literal["seconds", "minutes", "hours", "days"] | None = None
    code: Text | None = None
    codes: Mapping[str, str] = {}
    state: str | None = None
    component: Text | None = None
    id: Text | None = None
    decimal: Literal[".", ","] | None = None
    max_rejected_share: Share = 0.2

    @property
    def has_intervals(self) -> bool:
        return bool(self.end or self.duration)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        rules = [
            (not self.code and not self.state, "needs `code` (a column) or `state` (one for all rows)."),
            (self.code and self.state, "has both `code` and `state`. Keep one."),
            (self.codes and not self.code, "has `codes` but no `code`. Name the column that holds them."),
            (self.end and self.duration, "has both `end` and `duration`. Keep one."),
            (self.duration_unit and not self.duration, "has `duration_unit` but no `duration` column."),
        ]
        if broken := [message for is_broken, message in rules if is_broken]:
            raise ValueError(" It also ".join(broken))
        return self


class Roster(Log):
    start: TimeColumns | None = None


class Failures(Table):
    window_days: Days = 30
    related: Mapping[str, Names] = {}


class Thresholds(Table):
    least_availability: Share | None = None
    most_risk_per_hour: NonNegative | None = None
    tasks_met: bool = False


class RunSettings(Table):
    keep_runs: Count = 90
    memory_limit: str = "2GB"
    seed: Annotated[int, Field(ge=0, lt=2**31)] = 0

    @property
    def database_memory(self) -> str:
        """Half of the limit. The rest is for Python, and for what DuckDB does not count."""
        unit = self.memory_limit.lstrip("0123456789.")
        return f"{float(self.memory_limit.removesuffix(unit)) / 2}{unit}"

    @field_validator("memory_limit")
    @classmethod
    def _a_size(cls, text: str) -> str:
        if not re.fullmatch(r"\d+(\.\d+)? ?[MGT]i?B", text, re.IGNORECASE):
            raise ValueError(f'should be a size such as "4GB", not "{text}".')
        return text


class Config(Table):
    format_version: Annotated[int, Field(ge=1)] = CONFIG_FORMAT
    fleet: Fleet = Fleet()
    states: Mapping[str, State] = Field(min_length=1)
    sources: tuple[Source, ...] = Field(min_length=1, max_length=100)
    roster: Roster | None = None
    failures: Failures = Failures()
    tasks: Mapping[str, Task] = {}
    scenarios: Mapping[str, Scenario] = {}
    thresholds: Thresholds = Thresholds()
    run: RunSettings = RunSettings()

    @property
    def base_id(self) -> int | None:
        """The base state's number in the warehouse: its place among the states."""
        return None if self.fleet.base_state is None else list(self.states).index(self.fleet.base_state)
