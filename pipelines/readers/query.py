"""A user's query on a database: what is asked, and the check that it only reads."""

import re
from dataclasses import dataclass, field

from ...models.errors import InputError

_COMMENT = r"--[^\n]*|/\*.*?\*/"
_QUOTED = r"""'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]"""
_NEWEST = re.compile(r"(?<![:\w]):newest\b")


@dataclass(frozen=True)
class Query:
    """A query, and where to run it.

    Parameters
    ----------
    name
        Its name in messages.
    address
        The database's SQLAlchemy address, in which `${NAME}` stands for an environment variable.
    sql
        One SELECT. It may use the parameter `:newest`.
    timeout_seconds
        How long one try may take, from connecting to the last row.
    """

    name: str
    address: str = field(repr=False)
    sql: str
    timeout_seconds: float = 600

    @property
    def is_incremental(self) -> bool:
        """Whether it asks only for what is newer than the rows stored."""
        return _NEWEST.search(self._bare()) is not None

    def statement(self) -> str:
        """The SQL as SQLAlchemy's `text` takes it: every colon is escaped, but for that of `:newest`."""
        bare = self._bare().rstrip("; \t\r\n")
        if not re.match(r"[\s(;]*(select|with)\b", bare, re.I) or ";" in bare.lstrip("; \t\r\n"):
            raise InputError(
                f"{self.name}: `query` should be one statement that begins with SELECT or WITH, since roadcall "
                "only reads. Put anything else into a view."
            )
        pieces, start = [], len(bare) - len(bare.lstrip("; \t\r\n"))
        for parameter in _NEWEST.finditer(bare):
            pieces.append(self.sql[start : parameter.start()])
            start = parameter.end()
        pieces.append(self.sql[start : len(bare)])
        # The space keeps the parameter apart from a cast that follows it, as in `:newest::date`.
        return ":newest ".join(piece.replace(":", r"\:") for piece in pieces)

    def _bare(self) -> str:
        """The SQL at its own length, with comments blanked and quoted text made plain."""
        return re.sub(
            f"({_COMMENT})|{_QUOTED}",
            lambda found: (" " if found[1] else "'") * len(found[0]),
            self.sql,
            flags=re.S,
        )
