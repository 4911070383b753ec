"""Tell a list of vehicles from a log, and guess its columns."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from . import words
from .columns import Column
from .tables import Table
from .vehicles import header_score


@dataclass(frozen=True)
class RosterDraft:
    """A table that lists each vehicle once, and its column under each key of the config."""

    table: Table
    columns: dict[str, Column]


def guess_roster(table: Table, known: Collection[str]) -> RosterDraft | None:
    """A roster has no times of day, and a column of unique ids that is named as a vehicle or holds `known` ones."""
    stamps = table.stamps
    if table.topic or any(stamp.has_clock for stamp in stamps):
        return None
    if any(header_score(column) >= 4 and not column.is_unique for column in table.columns):
        return None

    def likeness(column: Column) -> float:
        return header_score(column) + 6 * column.share(lambda text: text in known)

    vehicle = max((c for c in table.columns if c.filled > 0.9 and c.is_unique), key=likeness, default=None)
    if vehicle is None or likeness(vehicle) < 3:
        return None
    dates = [stamp.columns[0] for stamp in stamps]
    years = [c for c in table.columns if c.mostly(lambda text: re.fullmatch(r"(19[5-9]|20\d)\d", text))]
    ends = [c for c in table.columns if c.says(words.LEFT) and (c in dates or not c.values)]
    ends = [c for c in ends if not c.says(words.EXPECTED, "warrant|lease|insur|gwaranc|garantie")]
    bought = [c for c in (*dates, *years) if c.says(words.BOUGHT)]
    labels = [c for c in table.columns if c is not vehicle and c not in (*dates, *years) and c.filled > 0.8]
    found = {
        "vehicle": [vehicle],
        "start": [c for c in dates if c.says(words.JOINED) and c not in ends]
        + [c for c in bought if c in dates],
        "end": ends,
        "group": [c for pattern in words.GROUPS for c in labels if c.says(pattern) and 1 < c.distinct <= 50],
        "built": [c for c in (*years, *dates) if c.says(words.BUILT) and not c.says(words.LEFT)] + bought,
    }
    return RosterDraft(table, {key: columns[0] for key, columns in found.items() if columns})
