"""Guess what a table's columns hold, from their names and their first values."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..ingest.clocks import read_clock, read_clocks
from ..ingest.dates import readings
from ..spelling import fold

_HEADER_ROWS = 50
_PROBED = 200
_MOSTLY, _NEARLY_ALL = 0.8, 0.98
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
    cells: Sequence[str]

    @cached_property
    def values(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def words(self) -> str:
        return fold(re.sub(r"(?<=[a-z])(?=[A-Z])|[_.-]", " ", self.name))

    def mostly(self, test: Callable[[str], object]) -> bool:
        probed = self.values[:: len(self.values) // _PROBED + 1]
        return bool(probed) and sum(bool(test(text)) for text in probed) >= _MOSTLY * len(probed)

    def hint(self, role: str) -> int:
        """Higher for a likelier name; 0 if the name does not suggest the role."""
        hints = _HINTS[role]
        if re.search(r"\b(old|prev|previous|prior|poprzedni)\b", self.words):
            return 0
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
            [row[place].strip() if place < len(row) else "" for row in rows[top + 1 :]],
        )
        for place, name in enumerate(rows[top] if rows else ())
        if name.strip()
    ]


def guess_roles(columns: Sequence[Column]) -> dict[str, tuple[Column, ...]]:
    """The config's column keys that the table seems to fill."""
    times = _time_columns(columns)
    if not times or any(_is_date(date_of(time[0].name)) for time in times):
        return {}  # a date among the names: there is no header

    def likeliness(time: tuple[Column, ...]) -> tuple[bool, bool, bool, int]:
        is_end = any(column.hint("end") for column in time)
        has_clock = time[0].mostly(_is_moment) or time[0] is not time[-1]
        return not is_end, has_clock, not any(_is_later(time, other) for other in times), time[0].hint("time")

    roles = {"time": max(times, key=likeliness)}
    others = [time for time in times if time != roles["time"]]
    ends = [t for t in others if any(c.hint("end") for c in t)] or [
        t for t in others if _is_later(t, roles["time"])
    ]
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
        take("id", lambda c: c.distinct > _NEARLY_ALL * len(c.values))
    else:
        take("code", lambda c: c.distinct <= _MOST_CODES, lambda c: (c.distinct > 1) / c.distinct)
        take("component", lambda c: True)
    return roles if "vehicle" in roles and (has_intervals or "code" in roles) else {}


def _is_later(time: tuple[Column, ...], other: tuple[Column, ...]) -> bool:
    """Whether, row by row, one time comes after another of the same kind."""
    if time[0].mostly(_is_moment) != other[0].mostly(_is_moment) or len(time) != len(other):
        return False
    pairs = list(zip(*(_moments(t)[:_PROBED] for t in (time, other)), strict=True))
    known = [(one, two) for one, two in pairs if one and two]
    return any(one > two for one, two in known) and sum(one >= two for one, two in known) >= _MOSTLY * len(
        known
    )


def _moments(time: tuple[Column, ...]) -> list[tuple[dt.date, int] | None]:
    moments = []
    for cells in zip(*(column.cells[:_PROBED] for column in time), strict=True):
        day = next(iter(readings(date_of(cells[0])).values()), None)
        clock = read_clock(cells[-1] if len(time) > 1 else cells[0][len(date_of(cells[0])) :])
        moments.append(day and (day, clock[0] if clock else 0))
    return moments


def _holds_clocks(column: Column) -> bool:
    named, readable = column.hint("time") or column.hint("end"), read_clocks(column.values[:_PROBED])
    if column.hint("duration") and not named:
        return False
    return Column("", column.values[:_PROBED]).mostly(
        lambda text: text in readable and (named or ":" in text)
    )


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
        elif dates and column not in dates and _holds_clocks(column):
            date = next((c for c in reversed(columns[:index]) if c in dates), dates[0])
            found.append((date, column))
    return found + [(date,) for date in dates if not any(date in pair for pair in found)]


def date_of(text: str) -> str:
    return text[: max(text.find(":") - 2, 0)] if ":" in text else text


def _is_moment(text: str) -> bool:
    is_dated = ":" in text and any(day.year > 1970 for day in readings(date_of(text)).values())
    return is_dated and read_clock(text[len(date_of(text)) :].removesuffix(".000")) != (0, None)


def _is_date(text: str) -> bool:
    return any(day.year > 1970 for day in readings(text).values())


def _is_number(text: str) -> bool:
    return re.fullmatch(r"-?[\d.,]+", text) is not None


def _is_numeric_time(text: str) -> bool:
    return re.fullmatch(r"1\d{9}(\d{3})?(\.\d+)?|[34]\d{4}[.,]\d+", text) is not None
