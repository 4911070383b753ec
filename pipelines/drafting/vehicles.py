"""Which column names the vehicle. A vehicle comes again and again, its records seldom overlap, and its meter rises."""

import re
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from ...models.arrays import Floats
from ..text.spelling import fold
from . import words
from .choices import Option
from .columns import Column, Labels, share_of, successive_rows, together

_NO_VEHICLE = {"noid", "no id", "unknown", "unk", "?", "brak", "unbekannt", "tbd", "various"}
_FEW_PAIRS = 10


def header_score(column: Column) -> float:
    """How much a header suggests a vehicle; negative if it suggests something else."""
    if column.says(words.NOT_VEHICLE, words.PREVIOUS, words.COMPONENT, words.DOWN_TIME):
        return -2.0
    named = 4.0 if column.says(words.VEHICLE) else 3.0 if column.says(words.ASSET) else 0.0
    return named + (0.5 if column.says(words.IDENTIFIER) else -0.5 if column.says("name|nazwa") else 0.0)


def vehicle_options(
    columns: Sequence[Column], starts: Floats, lengths: Floats, known: Collection[str]
) -> Iterator[Option[tuple[Column, ...]]]:
    """Each column that could name the vehicle, with its score. `known` are the vehicles of other files."""
    for column in columns:
        if column.filled < 0.3 or _is_measured(column) or column.mostly(lambda text: len(text) > 60):
            continue
        if any(column.mirrors(other) and header_score(other) > header_score(column) for other in columns):
            continue
        others = [other for other in columns if other is not column]
        score = header_score(column) + _shape_score(column)
        score += _history_score(column.labels, others, starts, lengths)
        score += 3 * (
            column.distinct > 2 and sum(text in known for text in column.counts) > 0.7 * column.distinct
        )
        scope = _scope(column, others, starts, lengths) if header_score(column) > 1 else None
        if scope:
            yield Option((scope, column), f"{scope.name} + {column.name}", score + 0.75)
        yield Option((column,), column.name, score)


def placeholders(vehicle: Column) -> list[str]:
    """Ids that mean no vehicle. 0000 or 9999 is one only if it has far more rows, or another length, than the rest."""
    round_ids = [text for text in vehicle.counts if re.fullmatch(r"0+|9{3,}", text)]
    rest = {text: rows for text, rows in vehicle.counts.items() if text not in round_ids}
    found = [text for text in rest if fold(text) in _NO_VEHICLE]
    for text in round_ids if rest else ():
        alike = sum(rows for other, rows in rest.items() if len(other) == len(text))
        is_busy = vehicle.counts[text] > 3 * np.quantile(list(rest.values()), 0.9)
        # Where the numbering starts at 1, it may as well start at 0.
        counts_from_zero = int(text) == 0 and all(str(n).zfill(len(text)) in rest for n in (1, 2))
        if not counts_from_zero and (is_busy or alike < 0.02 * len(vehicle.values)):
            found.append(text)
    return sorted(found)


def rising_share(numbers: Floats, labels: Labels, starts: Floats) -> float | None:
    """How often a number rises from one row of a label to its next, if enough rows tell."""
    earlier, later = successive_rows(np.where(numbers > 0, labels, -1), starts)
    steps = numbers[later] - numbers[earlier]
    steps = steps[steps != 0]
    return share_of(steps > 0) if len(steps) >= max(_FEW_PAIRS, 0.1 * len(later)) else None


def is_meter(column: Column, labels: Labels, starts: Floats) -> bool:
    """Whether a column rises for each label, but not from row to row as a serial number does."""
    if not column.is_numeric or column.distinct < _FEW_PAIRS:
        return False
    within = rising_share(column.numbers, labels, starts) or 0
    return within > 0.9 and (rising_share(column.numbers, np.zeros_like(labels), starts) or 1) < 0.75


def _is_measured(column: Column) -> bool:
    return (
        column.share(lambda text: re.fullmatch(r"[-$€£]?[\d,]*[.,]\d+|-\d+|\d+:\d\d.*|\d+ days? .*", text))
        > 0.3
    )


def _shape_score(column: Column) -> float:
    """A fleet has many ids, which repeat, hold digits and are of one length."""
    if column.distinct == 1:
        return -2.0
    if column.is_unique and len(column.values) >= _FEW_PAIRS:
        return -2.5
    usual_length = np.median([len(text) for text in column.values])
    return (
        min(np.log10(column.distinct), 1.5)
        + column.share(lambda text: re.search(r"\d", text))
        + 0.5 * column.share(lambda text: len(text) == usual_length)
        - column.share(lambda text: text.count(" ") > 1)
        - 3 * (1 - column.filled)
    )


def _history_score(labels: Labels, others: Sequence[Column], starts: Floats, lengths: Floats) -> float:
    """Points for rows that, grouped by these labels, read as the histories of vehicles."""
    earlier, later = successive_rows(labels, starts)
    if len(later) < _FEW_PAIRS:
        return 0.0
    seen, by_chance = _overlaps(labels, starts, lengths), _overlaps(_shuffled(labels), starts, lengths)
    score = 2.0 * (by_chance >= 5 and seen < 0.5 * by_chance) - 2.0 * (seen > 0.5 * len(later))
    score += 2.5 * any(is_meter(other, labels, starts) for other in others)
    # One row of a vehicle tells something of its next: the depot stays, and "in" follows "out".
    few = [other.labels for other in others if 1 < other.distinct <= min(12, len(later) / 10)]
    chance_earlier, chance_later = successive_rows(_shuffled(labels), starts)
    gains = [
        _foreseen(other[earlier], other[later]) - _foreseen(other[chance_earlier], other[chance_later])
        for other in few
    ]
    return score + 1.5 * (max(gains, default=0) > 0.2)


def _shuffled(labels: Labels) -> Labels:
    return np.random.default_rng(0).permutation(labels)


def _overlaps(labels: Labels, starts: Floats, lengths: Floats) -> int:
    earlier, later = successive_rows(labels, starts)
    return int((starts[earlier] + lengths[earlier] > starts[later]).sum())


def _foreseen(before: Labels, after: Labels) -> float:
    """The share of values that are the usual one after the value before them."""
    size = max(before.max(initial=0), after.max(initial=0)) + 2
    moves = np.bincount((before + 1) * size + after + 1, minlength=size * size).reshape(size, size)
    return moves.max(axis=1).sum() / max(len(after), 1)


def _scope(number: Column, others: Sequence[Column], starts: Floats, lengths: Floats) -> Column | None:
    """A column such as the depot, within each of which the same numbers name other vehicles.

    Then records overlap only across its values, or the two together fix a third column that neither fixes alone.
    """

    def changes(labels: Labels, column: Column) -> float:
        earlier, later = successive_rows(labels, starts)
        return share_of(column.labels[earlier] != column.labels[later])

    for scope in others:
        if not scope.says(words.VEHICLE_SCOPE) or scope.filled < 0.98 or changes(number.labels, scope) < 0.1:
            continue
        both = together(number.labels, scope.labels)
        if len(np.unique(both)) > 0.5 * len(both):
            continue
        by_chance = _overlaps(together(number.labels, _shuffled(scope.labels)), starts, lengths)
        keeps_apart = by_chance >= 10 and _overlaps(both, starts, lengths) < 0.1 * by_chance
        fixes_a_third = any(
            changes(both, third) < 0.1 * alone
            for third in others
            if (alone := min(changes(number.labels, third), changes(scope.labels, third))) > 0.02
        )
        # "System" is also a word for a component, and the orders of one visit differ in that.
        if fixes_a_third or (keeps_apart and not scope.says(words.COMPONENT)):
            return scope
    return None
