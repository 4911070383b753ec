"""Typed results as plain JSON types, and back. A result's field names are its keys."""

import datetime as dt
from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import Field, PlainSerializer, TypeAdapter

Result = TypeVar("Result")

# For `Annotated[X | None, OMITTED_IF_NONE]`: the key is then absent, and not null.
OMITTED_IF_NONE = Field(exclude_if=lambda content: content is None)
# Written with its offset in digits, as +00:00.
Instant = Annotated[dt.datetime, PlainSerializer(dt.datetime.isoformat, return_type=str)]
FromState = Annotated[str, Field(alias="from")]
ToState = Annotated[str, Field(alias="to")]


@cache
def adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def to_json(result: object) -> dict[str, Any]:
    """A frozen dataclass as dicts, lists, numbers and text."""
    return adapter(type(result)).dump_python(result, mode="json", by_alias=True)


def from_json(kind: type[Result], content: object) -> Result:
    """The inverse of `to_json`. Unknown keys are passed over; missing or mistyped ones raise ValidationError."""
    return adapter(kind).validate_python(content)
