"""Problems in what a user wrote, and reading TOML so that all of them are told at once."""

import codecs
import difflib
import tomllib
import typing
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

MAX_TOML_BYTES = 16 * 2**20


class InputError(ValueError):
    """Input that the user must mend. The message names the place, the cause and the remedy."""


class TomlTable(BaseModel):
    """A TOML table: immutable, with no unknown keys and no NaN."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, hide_input_in_errors=True)


def suggest(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest known one, or else the choices."""
    names = list(known)
    by_lower = {name.lower(): name for name in names}
    if near := difflib.get_close_matches(word.lower(), by_lower, n=1):
        return f"Did you mean '{by_lower[near[0]]}'?"
    return f"Choose from: {', '.join(names[:30])}{', ...' if len(names) > 30 else ''}."


def refuse(place: object, problems: Sequence[str]) -> None:
    """Raise one InputError that lists every problem, if there is any."""
    if len(problems) == 1:
        raise InputError(f"{place}: {problems[0]}")
    if problems:
        raise InputError(f"{place} has {len(problems)} problems:" + "".join(f"\n  - {f}" for f in problems))


def read_toml(path: Path) -> dict[str, Any]:
    """Parse a TOML file, also as Windows editors save it (with a byte-order mark, or in UTF-16)."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_TOML_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(data) > MAX_TOML_BYTES:
        raise InputError(f"{path}: is over {MAX_TOML_BYTES // 2**20} MB. Name a TOML file, not a log.")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: is not UTF-8 text. Save the file as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path}: is not valid TOML: {error}. Mend that line; text needs straight quotes, "
            "and a Windows path single quotes or forward slashes."
        ) from None


def explain(error: ValidationError, schema: type[BaseModel]) -> list[str]:
    """One sentence per problem that validation found, each beginning with its key."""
    problems = []
    items = error.errors()
    for item in items:
        location = item["loc"]
        if item["type"] == "too_short" and any(
            other["loc"][:-1][: len(location)] == location for other in items
        ):
            continue  # only short because its faulty entries do not count
        key = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in location).lstrip(".")
        if item["type"] == "extra_forbidden":
            cause = f"unknown key. {suggest(str(location[-1]), _keys_at(schema, location[:-1]))}"
        elif item["type"] == "missing":
            cause = "is missing. Add it."
        elif item["type"] == "tuple_type" and isinstance(item["input"], dict):
            cause = f"should be a list of tables. Write [[{key}]], in double brackets."
        elif item["type"] == "value_error":
            cause = item["msg"].removeprefix("Value error, ")
        else:
            cause = f"{item['msg'].replace('Input should', 'should')}, not {_shown(item['input'])}."
        problems.append(f"{key}: {cause}" if key else cause)
    return problems


def _shown(value: object) -> str:
    """A table is not repeated in a message, since it may hold a password."""
    if isinstance(value, dict):
        return "a table"
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        return "a list of tables"
    return f"{value!r:.80}"


def _keys_at(schema: type[BaseModel], location: Sequence[str | int]) -> list[str]:
    """The keys allowed in the table at `location`."""
    parts = list(location)
    while parts:
        name = parts.pop(0)
        annotation = next(f.annotation for n, f in schema.model_fields.items() if name in (n, f.alias))
        while not (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
            if (
                parts
                and isinstance(origin := typing.get_origin(annotation), type)
                and issubclass(origin, Iterable)
            ):
                parts.pop(0)
            annotation = [a for a in typing.get_args(annotation) if a not in (type(None), ...)][-1]
        schema = annotation
    return [field.alias or name for name, field in schema.model_fields.items()]
