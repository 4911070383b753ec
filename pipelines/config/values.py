"""The kinds of value that the keys of `fleet.toml` take."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from ...models.definitions import Positive


def _as_list(value: object) -> object:
    items = value if isinstance(value, list | tuple) else [value]
    return [str(item) if type(item) is int else item for item in items]


Text = Annotated[str, Field(min_length=1)]
Id = Annotated[Text, BeforeValidator(lambda value: str(value) if type(value) is int else value)]
Texts = Annotated[tuple[str, ...], BeforeValidator(_as_list)]
Names = Annotated[tuple[Text, ...], BeforeValidator(_as_list), Field(min_length=1)]
TimeColumns = Annotated[tuple[Text, ...], BeforeValidator(_as_list), Field(min_length=1, max_length=2)]
Days = Annotated[Positive, Field(le=36_500)]
