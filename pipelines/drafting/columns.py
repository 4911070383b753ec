"""A column of a sample of rows, and what its cells look like."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...models.arrays import Floats
from . import words

Labels = NDArray[np.intp]
"""A number for each row's value, the same for equal values; -1 for an empty cell."""

MOSTLY = 0.8
_PROBED = 200
_CURRENCY = re.compile(r"[\s$€£]|zł|pln|eur|usd", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Column:
    """A header and its cells. An absent value is an empty text."""

    name: str
    cells: Sequence[str]

    @cached_property
    def values(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(self.values)

    @property
    def distinct(self) -> int:
        return len(self.counts)

    @property
    def filled(self) -> float:
        return len(self.values) / max(len(self.cells), 1)

    @property
    def is_unique(self) -> bool:
        """Whether hardly any value comes twice."""
        return self.distinct >= 0.95 * len(self.values)

    @cached_property
    def labels(self) -> Labels:
        numbers = {text: number for number, text in enumerate(self.counts)}
        return np.array([numbers.get(cell, -1) for cell in self.cells], dtype=np.intp)

    @cached_property
    def is_numeric(self) -> bool:
        return self.mostly(lambda text: not np.isnan(read_number(text)))

    @cached_property
    def numbers(self) -> Floats:
        return self.each(read_number)

    def mirrors(self, other: "Column") -> bool:
        """Whether the two columns say the same in other words, as an id and a name do."""
        return np.array_equal(self.labels, other.labels)

    def each(self, read: Callable[[str], float]) -> Floats:
        """What `read` makes of each cell; NaN for an empty one."""
        return np.array([*map(read, self.counts), np.nan])[self.labels]

    def share(self, test: Callable[[str], object]) -> float:
        """The share of values that pass a test, judged on a few hundred from all parts of the column."""
        probed = self.values[:: len(self.values) // _PROBED + 1]
        return sum(bool(test(text)) for text in probed) / max(len(probed), 1)

    def mostly(self, test: Callable[[str], object]) -> bool:
        return self.share(test) >= MOSTLY

    def says(self, *patterns: str) -> bool:
        """Whether the header fits any of the patterns."""
        return words.says(self.name, *patterns)


def read_number(text: str) -> float:
    """A number with either decimal mark and perhaps a currency, or NaN. Good enough to compare columns."""
    digits = _CURRENCY.sub("", text)
    if not re.fullmatch(r"-?[0-9.,]{0,24}[0-9]", digits):
        return np.nan
    if re.fullmatch(r"[1-9]\d{0,2}((,\d{3})+|(\.\d{3}){2,})", digits):
        return float(re.sub("[.,]", "", digits))
    return float(re.sub(r"[.,](?=.*[.,])", "", digits).replace(",", "."))


def together(*parts: Labels) -> Labels:
    """Labels for the combinations of several columns' values; -1 where the first is empty."""
    combined = np.zeros(len(parts[0]), np.intp)
    for part in parts:
        combined = np.unique(combined * (part.max(initial=0) + 2) + part + 1, return_inverse=True)[1]
    return np.where(parts[0] < 0, -1, combined)


def successive_rows(labels: Labels, seconds: Floats) -> tuple[Labels, Labels]:
    """Each row that has a later one with the same label, and the next such row in time."""
    rows = np.flatnonzero((labels >= 0) & ~np.isnan(seconds))
    rows = rows[np.lexsort((seconds[rows], labels[rows]))]
    same = labels[rows[:-1]] == labels[rows[1:]]
    return rows[:-1][same], rows[1:][same]


def share_of(flags: NDArray[np.bool_]) -> float:
    """The share of flags that are set; 0 if there are none."""
    return float(flags.mean()) if len(flags) else 0.0
