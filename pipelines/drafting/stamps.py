"""Find the columns that hold times, join each date to its clock, and read them well enough to compare."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...models.arrays import Floats
from ...models.errors import InputError
from ..ingest.meaning.clocks import read_clock, read_clocks
from ..ingest.meaning.dates import EXCEL_EPOCH, decide_order, readings
from . import words
from .columns import Column, share_of

DAY = 86400
DATE_ORDERS = ("dmy", "mdy", "ymd")
EPOCH = dt.date(1970, 1, 1)
_readings = lru_cache(maxsize=20_000)(readings)
_read_clock = lru_cache(maxsize=20_000)(read_clock)


@dataclass(frozen=True, eq=False)
class Stamp:
    """A time for each row, from one column or from a date and a clock. NaN where there is none."""

    columns: tuple[Column, ...]
    seconds: Floats

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @property
    def filled(self) -> float:
        return share_of(~np.isnan(self.seconds))

    @property
    def has_clock(self) -> bool:
        return share_of(self.seconds[~np.isnan(self.seconds)] % DAY > 0) > 0.2

    def says(self, *patterns: str) -> bool:
        return any(column.says(*patterns) for column in self.columns)


def find_stamps(columns: Sequence[Column]) -> list[Stamp]:
    """Every time that the columns give, in the order of the columns."""
    dated = [column for column in columns if column.mostly(is_time)]
    # Any id or meter could be an epoch time or an Excel serial, so those need a header that says so.
    counted = [column for column in columns if column not in dated and column.mostly(_is_counted_time)]
    named = [c for c in counted if c.says(words.TIME, words.START, words.END) and not c.says(words.DOWN_TIME)]
    dated += named if named or dated else [c for c in counted if np.ptp(c.numbers[c.numbers > 0]) > DAY]
    order = likeliest_order(dated)
    whole = {c: Stamp((c,), c.each(lambda text: _seconds(text, order))) for c in columns if c in dated}
    dates = [column for column, stamp in whole.items() if not stamp.has_clock]
    clocks = {
        column: seconds
        for place, column in enumerate(columns)
        if dates
        and column not in whole
        and (seconds := _clock_seconds(column, columns[place - 1] if columns[place - 1] in dates else None))
        is not None
    }
    pairs = []
    for rank, (clock, seconds) in enumerate(clocks.items()):
        before = [date for date in dates if columns.index(date) < columns.index(clock)]
        by_place = dates[rank] if len(dates) == len(clocks) else (before or dates[:1])[-1]
        date = max(dates, key=lambda date: (_words_in_common(date, clock), date is by_place))
        pairs.append(Stamp((date, clock), whole[date].seconds // DAY * DAY + seconds))
    # A date whose clock is often empty is also a time by itself.
    paired = {pair.columns[0] for pair in pairs if pair.filled >= 0.8 * whole[pair.columns[0]].filled}
    stamps = pairs + [stamp for column, stamp in whole.items() if column not in paired]
    return sorted((s for s in stamps if s.filled), key=lambda stamp: columns.index(stamp.columns[-1]))


def is_time(text: str) -> bool:
    """Whether a text is a date, with or without a time of day. A bare number is one only as 20260314."""
    if re.fullmatch(r"[\d.,]+", text) and text.count(".") != 2:
        return bool(re.fullmatch(r"(19[7-9]|20\d)\d{5}(\d{4}|\d{6})?", text) and _readings(text[:8]))
    return any(1970 < day.year < 2099 for day in _readings(_date_of(text)).values())


def likeliest_order(columns: Sequence[Column]) -> str:
    """The order of day, month and year that reads most dates, and among those puts them closest together."""
    options = [_readings(text) for text in _dates(columns)]
    days = {order: [found[order] for found in options if order in found] for order in DATE_ORDERS}
    return min(
        (order for order in DATE_ORDERS if days[order]),
        key=lambda order: (-len(days[order]), max(days[order]) - min(days[order])),
        default="dmy",
    )


def order_is_proved(columns: Sequence[Column]) -> bool:
    """Whether a run can tell the order of day and month in these columns by itself."""
    try:
        decide_order({("", text): 0 for text in _dates(columns)}, None)
    except InputError:
        return False
    return True


def _dates(columns: Sequence[Column]) -> set[str]:
    return {_date_of(text) for column in columns for text in column.counts}


def _date_of(text: str) -> str:
    if ":" in text:
        return text[: max(text.find(":") - 2, 0)]
    compact = re.fullmatch(r"(\d{8})T?\d{4}(\d\d)?Z?", text)
    return compact[1] if compact else text


def _is_counted_time(text: str) -> bool:
    return re.fullmatch(r"1\d{9}(\d{3}){0,3}(\.\d+)?|[34]\d{4}([.,]\d+)?", text) is not None


def _seconds(text: str, order: str) -> float:
    """Seconds since 1970 on the wall clock."""
    if ":" not in text and _is_counted_time(text):
        number = float(text.replace(",", "."))
        if number < 1e5:
            return (number - (EPOCH - EXCEL_EPOCH).days) * DAY
        return number / 10 ** (len(text.partition(".")[0]) - 10)
    date = _date_of(text)
    found = _readings(date)
    day = found.get("") or found.get(order)
    if not day or not 1970 <= day.year < 2099:
        return np.nan
    rest = text[len(date) :]
    spelled = re.sub(r"(?<=:\d\d)[.,]\d+", "", rest) if ":" in rest else ":".join(re.findall(r"\d\d", rest))
    clock = _read_clock(spelled) if rest else (0, None)
    return (day - EPOCH).days * DAY + clock[0] if clock else np.nan


def _clock_seconds(column: Column, date_before: Column | None) -> Floats | None:
    """Each row's time of day, if the column holds times of day and not lengths of time or other numbers."""
    has_colons = column.mostly(lambda text: ":" in text)
    # "Down Time" is a length, except after "Down Date".
    is_twin = has_colons and date_before and _words_in_common(date_before, column)
    if column.says(words.DOWN_TIME, words.OTHER_TIME) and not (
        is_twin or column.says(words.START, words.END, "of day")
    ):
        return None
    named = column.says(words.TIME, words.START, words.END, r"^(hour|uhr)$")
    if not (has_colons or (column.is_numeric and (named or date_before))):
        return None
    plain = {text: re.sub(r"(?<=:\d\d:\d\d)[.,]\d+", "", text) for text in column.counts}
    clocks = read_clocks(list(plain.values()))
    seconds = column.each(lambda text: clocks.get(plain[text], (np.nan,))[0])
    hours = seconds[~np.isnan(seconds)] // 3600
    if len(hours) < (0.8 if has_colons else 0.95) * len(column.values):
        return None
    # Lengths of time crowd near zero, and ids into a few "hours". Times of day do neither.
    in_daytime = np.median(hours) >= 4 and share_of(hours < 30) > 0.95
    if has_colons:
        return seconds if in_daytime or named else None
    is_padded = column.share(lambda text: text.startswith("0")) > 0 and len(set(hours)) >= 8
    return seconds if in_daytime and (named or is_padded) else None


def _words_in_common(date: Column, clock: Column) -> int:
    return len(set(words.words_of(date.name).split()) & set(words.words_of(clock.name).split()))
