"""Guess what a table's columns hold, from their names and their first values."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..ingest.clocks import read_clock
from ..ingest.dates import readings
from ..spelling import fold

_HEADER_ROWS = 50
_PROBED = 200
_MOSTLY = 0.8
# Words in English, Polish and German, the likeliest first.
_HINTS = {
    "vehicle": (
        "vehicle|pojazd|fahrzeug",
        "bus|tram|coach|wagen|boczny",
        r"\bveh|unit|\bcar\b|fleet|asset|node|equip",
    ),
    "time": (r"start|open|occur|begin|from|\bod\b|pocz|rozpocz|von", "time|date|czas|dat|zeit|godz|when"),
    "end": (r"\bend|clos|fixed|finish|until|complet|retire|\bto\b|\bdo\b|koniec|zako|\bbis\b",),
    "duration": ("duration|trwani|dauer", "delay|down|lost", r"\bmin|hours|\bhrs|\bsec"),
    "code": (
        r"\bstate|status|\bstan\b|zustand",
        "event|zdarzenie|ereignis|activity",
        "incident|code|kod",
        "type|typ",
    ),
    "component": ("component|podzesp|bauteil|symptom|hardware", r"defect|fault|usterka|system|\bpart\b"),
    "group": ("typ|model|depot|garage|zajezdnia",),
    "id": ("order|zlecen|auftrag|ticket", r"\bwo\b"),
}
_MOST_CODES = 300


@dataclass(frozen=True)
class Column:
    name: str
    values: Sequence[str]

    @property
    def words(self) -> str:
        return fold(re.sub(r"(?<=[a-z])(?=[A-Z])|[_.-]", " ", self.name))

    def mostly(self, test: Callable[[str], object]) -> bool:
        probed = self.values[:: len(self.values) // _PROBED + 1]
        return bool(probed) and sum(bool(test(text)) for text in probed) >= _MOSTLY * len(probed)

    def hint(self, role: str) -> int:
        """Higher for a likelier name; 0 if the name does not suggest the role."""
        hints = _HINTS[role]
        return next(
            (len(hints) - rank for rank, words in enumerate(hints) if re.search(words, self.words)), 0
        )

    @property
    def distinct(self) -> int:
        return len(set(map(fold, self.values)))


def table_columns(rows: Sequence[Sequence[str]]) -> list[Column]:
    """The columns under the first of the top rows that has most distinct words in it."""

    def words(row: Sequence[str]) -> int:
        return len(
            {
                cell
                for cell in row
                if re.search(r"[^\W\d]", cell) and not _is_moment(cell) and not _is_date(cell)
            }
        )

    top = max(range(min(len(rows), _HEADER_ROWS)), key=lambda index: words(rows[index]), default=0)
    return [
        Column(
            name.strip(),
            [row[place].strip() for row in rows[top + 1 :] if place < len(row) and row[place].strip()],
        )
        for place, name in enumerate(rows[top] if rows else ())
        if name.strip()
    ]


def guess_roles(columns: Sequence[Column]) -> dict[str, tuple[Column, ...]]:
    """The config's column keys that the table seems to fill."""
    times = _time_columns(columns)
    if not times:
        return {}
    roles = {
        "time": max(
            times,
            key=lambda t: (
                not t[0].hint("end"),
                t[0].mostly(_is_moment) or t[0] is not t[-1],
                t[0].hint("time"),
            ),
        )
    }
    ends = [t for t in times if t != roles["time"] and any(column.hint("end") for column in t)]
    if ends:
        roles["end"] = ends[0]
    free = [column for column in columns if column.values and not any(column in t for t in times)]

    def take(
        role: str, fits: Callable[[Column], bool], otherwise: Callable[[Column], float] | None = None
    ) -> None:
        fitting = [column for column in free if fits(column)]
        named = max(
            fitting, key=lambda column: (column.hint(role), not column.mostly(_is_number)), default=None
        )
        if named and (named.hint(role) or otherwise):
            chosen = named if named.hint(role) or not otherwise else max(fitting, key=otherwise)
            roles[role] = (chosen,)
            free.remove(chosen)

    def repeats(column: Column) -> float:
        return column.distinct if 2 * column.distinct <= len(column.values) else 0

    if not ends:
        take(
            "duration",
            lambda c: c.mostly(lambda text: _is_number(text) or re.fullmatch(r"\d+:\d\d(:\d\d)?", text)),
        )
    # "Bus type" and "nodes" name no vehicle: among columns with a fitting name, ids are the most varied.
    varied = max((c.distinct for c in free if c.hint("vehicle")), default=0)
    take("vehicle", lambda c: not c.hint("vehicle") or 2 * c.distinct > varied, repeats)
    has_intervals = "end" in roles or "duration" in roles
    if has_intervals:
        take("component", lambda c: c.distinct > 1)
        take(
            "code",
            lambda c: (
                c.distinct <= _MOST_CODES and c.hint("code") > 1 and not re.search("status|same", c.words)
            ),
        )
        take("id", lambda c: c.distinct > _MOSTLY * len(c.values))
    else:
        take("code", lambda c: c.distinct <= _MOST_CODES, lambda c: (c.distinct > 1) / c.distinct)
        take("component", lambda c: True)
    return roles if "vehicle" in roles and (has_intervals or "code" in roles) else {}


def _time_columns(columns: Sequence[Column]) -> list[tuple[Column, ...]]:
    """Each column of times or dates, a date with each clock that follows it before the next date."""
    found: list[tuple[Column, ...]] = []
    dates = [
        c
        for c in columns
        if not c.mostly(_is_moment) and c.mostly(_is_date) and (c.hint("time") or not c.mostly(_is_number))
    ]
    for index, column in enumerate(columns):
        named = column.hint("time") or column.hint("end")
        if column.mostly(_is_moment) or (named and column.mostly(_is_numeric_time)):
            found.append((column,))
        elif (
            dates
            and column.mostly(lambda text: ":" in text and read_clock(text))
            and (named or not column.hint("duration"))
        ):
            date = next((c for c in reversed(columns[:index]) if c in dates), dates[0])
            found.append((date, column))
    return found + [(date,) for date in dates if not any(date in pair for pair in found)]


def date_of(text: str) -> str:
    return text[: max(text.find(":") - 2, 0)] if ":" in text else text


def _is_moment(text: str) -> bool:
    return ":" in text and not text.endswith("00:00:00") and bool(readings(date_of(text)))


def _is_date(text: str) -> bool:
    return bool(readings(text))


def _is_number(text: str) -> bool:
    return re.fullmatch(r"-?[\d.,]+", text) is not None


def _is_numeric_time(text: str) -> bool:
    return re.fullmatch(r"1\d{9}(\d{3})?(\.\d+)?|[34]\d{4}[.,]\d+", text) is not None
