"""The address of a database. It may hold a password, so it is shown and stored only without its login."""

import os
import re
from typing import Annotated
from urllib.parse import quote

from pydantic import PlainSerializer, PlainValidator

from ...models.errors import InputError

HIDDEN = "***"
_VARIABLE = re.compile(r"\$\{(\w+)\}")
_SCHEME = re.compile(r"([\w+]+://)(.*)", re.S)
_EXAMPLE = "postgresql+pg8000://reader:${FLEET_PASSWORD}@server/fleet"


def without_login(address: str) -> str:
    """An address without its user, its password and its options, since an option can be a password too."""
    if _VARIABLE.fullmatch(address):
        return address
    if not (parts := _SCHEME.fullmatch(address)):
        return HIDDEN
    scheme, rest = parts.groups()
    login, at, place = rest.rpartition("@")
    place = re.split(r"[?;]", place)[0]
    # In these two cases it is unclear where the password ends.
    if re.search(r"[?;]", login) or not re.fullmatch(r"(\[.*\]|[^:/]*)(:\d+|:\$\{\w+\})?(/.*)?", place):
        return scheme + HIDDEN
    return f"{scheme}{HIDDEN}@{place}" if at else scheme + place


def with_variables(address: str, name: str) -> str:
    """The address with each `${NAME}` replaced from the environment. `name` is its source's name in messages."""

    def value_of(variable: re.Match[str]) -> str:
        if not (value := os.environ.get(variable[1])):
            raise InputError(
                f"{name}: `database` needs the environment variable {variable[1]}, which is not set. "
                "Set it for the account that runs roadcall."
            )
        in_login_or_option = "@" in address[variable.end() :] or "?" in address[: variable.start()]
        return quote(value, safe="") if in_login_or_option else value

    filled = _VARIABLE.sub(value_of, address)
    if problem := _problem(filled):
        raise InputError(f"{name}: `database` {problem}")
    return filled


def _problem(address: str) -> str | None:
    """What is wrong with an address, in words that repeat no part of it."""
    if not (parts := _SCHEME.fullmatch(address)):
        return f'should be a SQLAlchemy address, such as "{_EXAMPLE}".'
    # Read as it stands, such an address would have a part of the login taken for the server's name.
    misplaced_at = re.match(r"[^:]*:.*@.*@|[^:]*/.*@", parts[2], re.S)
    if misplaced_at and not address.startswith("sqlite"):
        return (
            "has an unclear login. Write it as user:password@server, and any other @ as %40. "
            "A password given as ${NAME} may hold any character."
        )
    return None


class _Private(str):
    """Text whose repr, as in a traceback or a notebook, leaves out the login."""

    __slots__ = ()

    def __repr__(self) -> str:
        return repr(without_login(str(self)))


def _checked(address: object) -> str:
    text = address if isinstance(address, str) else ""
    if not _VARIABLE.fullmatch(text) and (problem := _problem(text)):
        raise ValueError(problem)
    return _Private(text)


Address = Annotated[
    str,
    PlainValidator(_checked, json_schema_input_type=str),
    PlainSerializer(lambda address: without_login(str(address)), return_type=str),
]
