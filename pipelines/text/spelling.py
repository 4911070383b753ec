"""When two spellings of a header, code or id are the same one."""

import fnmatch
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))
_SPREADSHEET_TEXT = re.compile(r'="(.*)"')
_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0")


def tidy(text: str) -> str:
    """An id or code without what saving adds: outer spaces, a formula's quotes, a whole number's ".0"."""
    text = " ".join(unicodedata.normalize("NFKC", text).translate(_INVISIBLE).split())
    wrapped = _SPREADSHEET_TEXT.fullmatch(text) or _WHOLE_NUMBER.fullmatch(text)
    return wrapped[1] if wrapped else text


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """The form in which headers and codes are compared."""
    return tidy(text).casefold()


def matches(pattern: str, text: str) -> bool:
    """Whether a code fits a pattern, where `*` is any text and `?` any one character."""
    return fnmatch.fnmatchcase(fold(text), fold(pattern).replace("[", "[[]"))


def present_ids(renamed: Mapping[str, str]) -> dict[str, str]:
    """Each old id's last one, through any chain of renamings. Raises ValueError for a circle."""
    steps = {tidy(old): tidy(new) for old, new in renamed.items() if tidy(old) != tidy(new)}
    present = {}
    for old, new in steps.items():
        chain = [old]
        while new in steps:
            if new in chain:
                raise ValueError(
                    f"goes in a circle: {' -> '.join([*chain, new])}. Give each old id its newest one."
                )
            chain.append(new)
            new = steps[new]
        present[old] = new
    return present


def natural_key(text: str) -> list[str | int]:
    """Sorts "day2" before "day10"."""
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"([0-9]{1,18})", text))]


def line_of(file: str, sheet: str | None, line: int) -> str:
    """A row's place, for a message."""
    return f"{file}, sheet '{sheet}', row {line}" if sheet else f"{file}, line {line}"


def some(names: Iterable[object], most: int = 5) -> str:
    """The first few names, for a message."""
    listed = [str(name) for name in names]
    return ", ".join(listed[:most]) + (f" and {len(listed) - most:,} more" if len(listed) > most else "")
