"""Which column holds the state or the kind of work, and what each of its codes means."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...models.arrays import Floats
from . import words
from .choices import Option
from .columns import Column, Labels, share_of, successive_rows
from .states import AVAILABLE_KINDS, kind_of
from .words import Work

_MOST_CODES = 300


def state_options(columns: Sequence[Column], vehicles: Labels, starts: Floats) -> Iterator[Option[Column]]:
    """Columns that may give a vehicle's state: it changes from row to row, and some of its values mean "in order"."""
    earlier, later = successive_rows(vehicles, starts)
    for column in _categories(columns):
        if column.filled < 0.8 or column.says(words.PREVIOUS) or _is_order_status(column):
            continue
        up = column.share(lambda text: kind_of(text) in AVAILABLE_KINDS)
        known = column.share(kind_of)
        repeats = share_of(column.labels[earlier] == column.labels[later])
        by_chance = sum((rows / len(column.values)) ** 2 for rows in column.counts.values())
        alternates = len(later) >= 20 and by_chance > 0.15 and repeats < 0.3 * by_chance
        score = 2 * column.says(words.STATE) + 2 * alternates + (0.15 < up < 1) * (1 + 2 * known)
        score -= 2 * column.says(words.COMPONENT, words.FAULT)
        score -= 2 * (column.says(words.WORK_TYPE) and not column.says(words.STATE) and not up)
        # Rows that are all failures, whatever their header, never bring a vehicle back.
        if len(later) >= 20:
            score -= 2 * (not up and not alternates) + 3 * (repeats > 0.9)
        yield Option(column, column.name, score)


def work_options(columns: Sequence[Column], vehicles: Labels, starts: Floats) -> Iterator[Option[Column]]:
    """Columns that tell failures from planned work or other stops."""
    for column in _categories(columns):
        if _is_order_status(column) or column.says(words.COMPONENT, words.VEHICLE, "shop|locat|vendor|dept"):
            continue
        if any(words.says(code, r"\bam\b") for code in column.counts):
            continue  # its PM is the afternoon
        meanings = work_of_codes(column, vehicles, starts)
        rows = [meanings.get(cell) for cell in column.cells]
        planned, failures = rows.count("planned") / len(rows), rows.count("failure") / len(rows)
        is_named = column.says(words.WORK_TYPE, words.STATE)
        if 0 < planned < 1 and (planned + failures > 0.5 or (is_named and column.filled > 0.5)):
            score = 1 + 2 * (planned + failures) + is_named
        elif is_named and 0 < failures < 1 and column.share(lambda text: words.says(text, words.PARTS)) < 0.2:
            score = 1.25 + failures + column.says("incident|breakdown")
        elif (
            1 < column.distinct <= 12
            and column.says(words.WORK_TYPE)
            and column.says(words.ORDER, words.WORK)
        ):
            score = 0.6  # worth a question, but its codes explain nothing
        else:
            continue
        yield Option(column, column.name, score - 0.5 * np.log10(column.distinct))


def work_of_codes(column: Column, vehicles: Labels, starts: Floats) -> dict[str, Work]:
    """The codes whose meaning shows: by their words, as the yes and no of a header, or by coming at even steps."""
    codes = [*column.counts, *([""] if column.filled < 1 else [])]
    if (flagged := words.work_named(column.name)) and all(words.says(c, words.YES, words.NO) for c in codes):
        other: Work = "planned" if flagged == "failure" else "failure"
        if flagged == "planned" or column.says("break|fail|sched|plan|awari|ausfall"):
            return {code: flagged if words.says(code, words.YES) else other for code in codes}
    meanings: dict[str, Work] = {code: work for code in codes if (work := words.work_named(code))}
    if "planned" not in meanings.values() and column.distinct <= 12:
        even = {
            code: has_even_steps(np.where(column.labels == label, vehicles, -1), starts)
            for label, code in enumerate(column.counts)
        }
        if False in even.values():
            for code in filter(even.get, even):
                meanings.setdefault(code, "planned")
    return meanings


def has_even_steps(vehicles: Labels, starts: Floats) -> bool | None:
    """Whether each vehicle's rows come by the calendar, as inspections do; None if too few tell.

    The middle half of the steps between failures spans about 1.6 times their median.
    """
    earlier, later = successive_rows(vehicles, starts)
    if len(later) < 20:
        return None
    low, middle, high = np.quantile(starts[later] - starts[earlier], [0.25, 0.5, 0.75])
    return bool(high - low < 0.4 * middle)


def cancelling_column(columns: Sequence[Column]) -> Column | None:
    """The status column, if it marks some orders as cancelled."""
    for column in _categories(columns):
        is_status = column.says(words.STATE) or _is_order_status(column)
        if is_status and any(words.says(code, words.CANCELLED) for code in column.counts):
            return column
    return None


def _categories(columns: Sequence[Column]) -> list[Column]:
    """Columns of few values. Of a code's number and its name, only the name."""
    few = [c for c in columns if 0 < c.distinct <= min(_MOST_CODES, max(6, len(c.cells) / 3))]
    names = [column for column in few if not column.is_numeric]
    quantities = (words.TIME, words.DOWN_TIME, words.OTHER_TIME, words.COST, words.ODOMETER)
    return [c for c in few if c in names or not (c.says(*quantities) or any(map(c.mirrors, names)))]


def _is_order_status(column: Column) -> bool:
    return column.share(lambda text: words.says(text, words.ORDER_STATUS, words.CANCELLED)) > 0.6
