"""The tables of `fleet.toml` that say where the logs are and how to read them."""

import codecs
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from ...models.definitions import Positive, Share
from ...models.errors import TomlTable
from .addresses import Address
from .values import Names, Text, Texts, TimeColumns

VEHICLE_MARK = "{vehicle}"

Delivery = Literal["add", "replace", "window", "open"]
MeterUnit = Literal["km", "mi", "m"]


class Log(TomlTable):
    """What sources and the roster share: where the files or the database are, and how cells are written."""

    path: Names = ()
    database: Address | None = None
    query: Text | None = None
    timeout_seconds: Annotated[Positive, Field(le=86_400)] = 600
    vehicle: Names = ()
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

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if self.path and (self.database or self.query):
            raise ValueError("has both `path` and a `database` or `query`. Keep one.")
        if not self.path and not (self.database and self.query):
            raise ValueError("needs `path`, or else both `database` and `query`.")
        return self


class Source(Log):
    name: Text | None = None
    delivery: Delivery | None = None
    vehicle_from_path: Text | None = None
    time: TimeColumns
    duration: Text | None = None
    duration_unit: Literal["seconds", "minutes", "hours", "days"] | None = None
    unknown_duration: Literal["reject", "count"] = "reject"
    code: Text | tuple[Text, ...] | None = None
    codes: Mapping[str, str] = {}
    state: str | None = None
    component: Text | None = None
    id: Text | None = None
    cost: Text | None = None
    odometer: Text | None = None
    odometer_unit: MeterUnit | None = None
    decimal: Literal[".", ","] | None = None
    max_rejected_share: Share = 0.2

    def label(self, number: int) -> str:
        """What messages call it, if it is the config's source of this number, counted from 1."""
        return self.name or f"sources[{number}]"

    @property
    def has_intervals(self) -> bool:
        return bool(self.end or self.duration) or self.unknown_duration == "count" or self.delivery == "open"

    @field_validator("vehicle_from_path")
    @classmethod
    def _names_the_vehicle(cls, pattern: str) -> str:
        if VEHICLE_MARK not in pattern:
            raise ValueError(f'should hold {VEHICLE_MARK}, as in "bus_{VEHICLE_MARK}.csv".')
        return pattern

    @model_validator(mode="after")
    def _one_vehicle(self) -> Self:
        if bool(self.vehicle) == bool(self.vehicle_from_path):
            raise ValueError("needs either `vehicle` (a column) or `vehicle_from_path`.")
        if self.vehicle_from_path and not self.path:
            raise ValueError("has `vehicle_from_path`, but a query has no path. Name a `vehicle` column.")
        return self

    @property
    def meter(self) -> str | None:
        """The column of its odometer readings."""
        return self.odometer

    @property
    def meter_unit(self) -> MeterUnit | None:
        return self.odometer_unit

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        rules = [
            (not self.code and not self.state, "needs `code` (a column) or `state` (one for all rows)."),
            (self.code and self.state, "has both `code` and `state`. Keep one."),
            (self.codes and not self.code, "has `codes` but no `code`. Name the column that holds them."),
            (self.end and self.duration, "has both `end` and `duration`. Keep one."),
            (self.duration_unit and not self.duration, "has `duration_unit` but no `duration` column."),
            (self.odometer_unit and not self.odometer, "has `odometer_unit` but no `odometer` column."),
        ]
        if broken := [message for is_broken, message in rules if is_broken]:
            raise ValueError(" It also ".join(broken))
        return self


class Odometers(Source):
    """A source whose rows are odometer readings, and have no state."""

    reading: Text
    unit: MeterUnit | None = None

    def label(self, number: int) -> str:
        return self.name or f"odometers ({self.path[0] if self.path else self.reading})"

    @property
    def meter(self) -> str:
        return self.reading

    @property
    def meter_unit(self) -> MeterUnit | None:
        return self.unit

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        own = {
            "name",
            "delivery",
            "time",
            "id",
            "decimal",
            "max_rejected_share",
            "vehicle_from_path",
            "reading",
            "unit",
        }
        own |= Log.model_fields.keys() - {"end", "group"}
        if others := sorted(self.model_dump(exclude_defaults=True).keys() - own):
            raise ValueError(f"has `{others[0]}`, which only [[sources]] can have. Remove it.")
        return self


class Roster(Log):
    vehicle: Names = Field(default=...)
    start: TimeColumns | None = None
    built: Text | None = None
