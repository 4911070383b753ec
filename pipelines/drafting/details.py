"""The columns that a log can do without: component, id, cost and odometer."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ...models.arrays import Flags, Floats
from . import words
from .choices import Option
from .columns import Column, Labels, together
from .vehicles import is_meter, rising_share

_CURRENCIES = {
    "EUR": "€|(?<![a-z])eur(?![a-z])",
    "GBP": "£|(?<![a-z])gbp(?![a-z])",
    "PLN": "(?<![a-z])(zł|pln)(?![a-z])",
    "USD": "(?<![a-z])usd(?![a-z])",
    "$": r"\$",
}


def component_options(columns: Sequence[Column]) -> Iterator[Option[Column]]:
    """A component repeats, and its header or its values speak of parts or faults."""
    for column in columns:
        if not 1 < column.distinct <= max(12, len(column.values) / 2) or column.says(
            words.COST, "source|date"
        ):
            continue
        named = max(3 * column.says(words.COMPONENT), 2.5 * column.says(words.FAULT), column.says(words.CODE))
        parts = column.share(lambda text: words.says(text, words.PARTS))
        is_prose = column.share(lambda text: text.count(" ") > 1) > 0.5 and column.distinct > 50
        if (score := named + 3 * parts - 2 * is_prose) >= 1:
            yield Option(column, column.name, score + 0.5 * column.filled)


def id_options(
    columns: Sequence[Column], files: Labels, vehicles: Labels, starts: Floats, closed: Flags
) -> Iterator[Option[Column]]:
    """An id never changes its vehicle, and no file closes it twice. A wrong id would drop rows, so this is strict."""
    for column in columns:
        if column.filled < 0.9 or not column.mostly(lambda text: re.fullmatch(r"\S*\d\S*", text)):
            continue
        if column.says(words.COST, words.ODOMETER, words.PREVIOUS, r"\bref\b|parent|\brow\b|\blp\b|index"):
            continue
        rows = column.labels >= 0
        in_file = together(column.labels, files)[rows & closed]
        with_vehicle = together(column.labels, vehicles)[rows]
        if len(np.unique(in_file)) < len(in_file) or len(np.unique(with_vehicle)) > 1.02 * column.distinct:
            continue
        # 1, 2, 3 counts the rows of this export, and the next export will start at 1 again.
        counts_rows = column.is_numeric and np.nanmin(column.numbers) <= 1
        is_serial = (
            column.is_numeric and (rising_share(column.numbers, np.zeros_like(files), starts) or 0) > 0.95
        )
        is_plain = column.mostly(lambda text: text.isdigit() or re.search(r"[^\d.,$€£]", text))
        score = 2 * column.says(words.ORDER) + column.says(words.IDENTIFIER) + column.says("unique")
        score += (is_serial or not column.is_numeric) - 2 * counts_rows
        if score >= 1 and is_plain:
            yield Option(column, column.name, float(score))


def cost_options(columns: Sequence[Column]) -> Iterator[Option[Column]]:
    """The cost of an order is the greatest of its sums of money. One part alone, beside others, is not offered."""
    money = [
        column
        for column in columns
        if column.is_numeric
        and (column.says(words.COST) or column.mostly(lambda text: re.search("[$€£]|zł", text)))
        and not column.says(words.NOT_COST, words.EXPECTED, words.IDENTIFIER, words.DOWN_TIME)
        and np.nansum(column.numbers) > 0
    ]
    greatest = max((np.nansum(column.numbers) for column in money), default=0)
    for column in money:
        is_total = column.says("total|gesamt|razem|suma") and not column.says(words.PART_OF_COST)
        if len(money) == 1 or not column.says(words.PART_OF_COST):
            yield Option(column, column.name, 2 * is_total + 2 * float(np.nansum(column.numbers) / greatest))


def currency_of(cost: Column) -> str | None:
    """The currency that a column's header or most of its cells name. Many countries write $, so that stays a sign."""
    for currency, pattern in _CURRENCIES.items():
        named = re.compile(pattern, re.IGNORECASE).search
        if named(cost.name) or cost.mostly(named):
            return currency
    return None


def odometer_options(columns: Sequence[Column], vehicles: Labels, starts: Floats) -> Iterator[Option[Column]]:
    """An odometer rises from each row of a vehicle to its next, and reads in thousands."""
    for column in columns:
        if not column.is_numeric or column.says(
            words.UNITS["hours"], "hour|fuel|lit(er|re)|gallon", words.COST
        ):
            continue
        readings = column.numbers[column.numbers > 0]
        if not len(readings) or column.says(words.EXPECTED, words.PREVIOUS):
            continue
        rising, is_large = rising_share(column.numbers, vehicles, starts), np.median(readings) >= 1000
        if column.says(words.ODOMETER) and (is_large if rising is None else rising > 0.75):
            yield Option(column, column.name, 2 + 2 * len(readings) / len(column.cells))
        elif (
            is_large and not column.says(words.IDENTIFIER, words.ORDER) and is_meter(column, vehicles, starts)
        ):
            yield Option(column, column.name, 0.5)


def decimal_mark(columns: Sequence[Column], delimiter: str | None) -> str | None:
    """The decimal mark, if some number such as 1,200 could be read in two ways."""
    numbers = {re.sub(r"[^\d.,]", "", text) for column in columns for text in column.counts}
    unclear = {text for text in numbers if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text)}
    if not unclear:
        return None
    last_marks = [
        found[1] for text in numbers - unclear if (found := re.search(r"([.,])(\d\d?|\d{4,})$", text))
    ]
    return max(".,", key=last_marks.count) if last_marks else "," if delimiter == ";" else "."
