"""When each record began and ended: score every start with every end or duration that could go with it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats
from ..ingest.meaning.durations import UNIT_SECONDS, read_duration
from . import words
from .choices import Option
from .columns import Column, share_of
from .stamps import DAY, Stamp

_CLOCK_LENGTH = re.compile(r"(?:(\d+) days?,? )?(\d+):(\d\d)(?::(\d\d)(?:\.\d+)?)?")


@dataclass(frozen=True)
class Timing:
    """A start, with an end, a duration or neither."""

    start: Stamp
    end: Stamp | None = None
    duration: Column | None = None

    @property
    def has_length(self) -> bool:
        return bool(self.end or self.duration)

    @property
    def columns(self) -> tuple[Column, ...]:
        ends = self.end.columns if self.end else (self.duration,) if self.duration else ()
        return (*self.start.columns, *ends)

    def lengths(self) -> Floats:
        """Each record's seconds, with a duration in its likeliest unit; NaN where unknown."""
        if self.end:
            lag = self.end.seconds - self.start.seconds
            shares_date = self.end.columns[0] is self.start.columns[0]
            return np.where(shares_date & (lag < 0), lag + DAY, lag)
        if self.duration:
            return _seconds(
                self.duration, max(unit_options(self.duration), key=lambda unit: unit.score).value
            )
        return np.full(len(self.start.seconds), np.nan)


def timing_options(stamps: Sequence[Stamp], columns: Sequence[Column]) -> Iterator[Option[Timing]]:
    """Every way to time the rows, with its score."""
    timed = {column for stamp in stamps for column in stamp.columns}
    lengths = [
        column
        for column in columns
        if column not in timed
        and (column.is_numeric or _has_units(column) or column.says(words.DOWN_TIME))
        and not column.says(words.OTHER_TIME, words.EXPECTED, "cost|price|koszt|kosten")
    ]
    for start in stamps:
        score, label = _start_score(start, stamps), " + ".join(start.names)
        yield Option(Timing(start), f"{label} alone", score)
        for end in stamps:
            timing = Timing(start, end)
            if end is not start and (points := _end_score(timing, end, lengths)) is not None:
                yield Option(timing, f"{label} to {' + '.join(end.names)}", score + points)
        for column in lengths:
            if points := _duration_score(column):
                yield Option(Timing(start, duration=column), f"{label} for {column.name}", score + points)


def unit_options(duration: Column) -> list[Option[str]]:
    """The units that a duration may be in. With none in its header, whole numbers suggest minutes."""
    named = next((unit for unit, pattern in words.UNITS.items() if duration.says(pattern)), None)
    if named or _has_units(duration):
        unit = named or ("minutes" if duration.share(lambda text: "m" in text.lower()) > 0.5 else "hours")
        return [Option(unit, unit, 0)]
    numbers = duration.numbers[duration.numbers > 0]
    typical = float(np.median(numbers)) if len(numbers) else 0.0
    in_minutes = share_of(numbers % 1 == 0) > 0.9 and (typical >= 10 or duration.says("delay|opozn|verspat"))
    likeliest = "seconds" if typical > 2000 else "minutes" if in_minutes else "hours"
    return [Option(unit, unit, 0.5 * (unit == likeliest)) for unit in UNIT_SECONDS]


def _start_score(start: Stamp, stamps: Sequence[Stamp]) -> float:
    if start.says(words.EXPECTED):
        named = -3.0
    elif start.columns[-1].says(words.END, words.CLOSED, words.BACK_IN_SERVICE):
        named = -2.0
    elif start.says(words.CHANGED):
        named = -1.5
    elif start.says(words.CREATED):
        named = 0.0
    elif start.says(words.OUT_OF_SERVICE):
        named = 4.0
    else:
        named = 2.5 if start.says("start|begin") else 1.5 if start.says(words.START) else 1.0
    # A vehicle stops before anybody writes that down.
    is_first = all(
        share_of(other.seconds < start.seconds - DAY * (not other.has_clock)) < 0.2 for other in stamps
    )
    varies = len(np.unique(start.seconds)) > 1
    return named + start.has_clock + 0.5 * is_first - 8 * (1 - start.filled) - 5 * (not varies)


def _end_score(timing: Timing, end: Stamp, lengths: Sequence[Column]) -> float | None:
    """None if the stamp is no end: it comes before the start, or it tells of the paperwork or of a plan."""
    lag = timing.lengths()
    known = lag[~np.isnan(lag)]
    if end.says(words.EXPECTED) or share_of(known < 0) > 0.15 or (len(known) and not (known > 0).any()):
        return None
    # Two clocks on one date give a length in either order, but only one is short. A warranty ends years later.
    longest = DAY / 2 if end.columns[0] is timing.start.columns[0] else 365 * DAY
    if share_of(known > longest) > 0.5:
        return None
    agrees = any(_agrees(column, lag) for column in lengths)
    if end.says(words.BACK_IN_SERVICE) or (end.says(words.END) and end.says(words.OUT_OF_SERVICE)):
        named = 4.0
    elif end.says(words.END):
        named = 2.5
    elif end.says(words.CLOSED, words.IN_OR_OUT) and not end.says(words.OUT_OF_SERVICE):
        named = 1.75
    elif agrees:
        named = 1.0
    elif end.says(words.CREATED, words.CHANGED, words.START, words.OUT_OF_SERVICE) or not len(known):
        return None
    else:
        # A stamp that follows within minutes, or always after the same time, is likely the clerk's.
        named = 0.5 if np.median(known) > 1800 and len(np.unique(known)) > 3 else -1.0
    return named + 0.5 * end.has_clock + 2 * agrees - 4 * max(timing.start.filled - end.filled - 0.1, 0)


def _duration_score(column: Column) -> float:
    """0 if nothing suggests that the column is a length of time."""
    if column.says(words.DOWN_TIME) and not column.says(words.IDENTIFIER, words.CODE, words.WORK_TYPE):
        named = 2.75
    elif _has_units(column) or column.says(*words.UNITS.values()):
        named = 1.25
    else:
        return 0.0
    seconds = _seconds(column, "minutes")
    if (
        share_of(~np.isnan(seconds)) < 0.6 * column.filled
        or not (seconds > 0).any()
        or share_of(seconds < 0) > 0.15
    ):
        return 0.0
    return named - (1 - column.filled)


def _agrees(column: Column, lag: Floats) -> bool:
    """Whether a column, in some unit, is the time from start to end but for rounding."""
    for unit, size in UNIT_SECONDS.items():
        seconds = _seconds(column, unit)
        both = (lag > 0) & ~np.isnan(seconds)
        close = np.abs(seconds - lag)[both] <= np.maximum(0.02 * lag[both], min(0.06 * size, 200) + 60)
        if len(np.unique(lag[both])) > 2 and share_of(close) > 0.8:
            return True
    return False


def _has_units(column: Column) -> bool:
    """Whether most cells are lengths of time by themselves, as 1:30 and "20 min" are. "12m" may be a type of bus."""

    def is_length(text: str) -> bool:
        is_worded = (
            re.search(r"[^\W\d]{2}|\d ?h", text) and len(text) < 40 and read_duration(text, 1) is not None
        )
        return bool(is_worded or _CLOCK_LENGTH.fullmatch(text))

    return not column.is_numeric and column.share(is_length) > 0.5


def _seconds(column: Column, unit: str) -> Floats:
    if column.is_numeric:
        return column.numbers * UNIT_SECONDS[unit]

    def read(text: str) -> float:
        if clock := _CLOCK_LENGTH.fullmatch(text):
            return sum(
                int(part or 0) * size for part, size in zip(clock.groups(), (DAY, 3600, 60, 1), strict=True)
            )
        seconds = read_duration(text, UNIT_SECONDS[unit])
        return np.nan if seconds is None else seconds

    return column.each(read)
