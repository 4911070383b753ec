"""Dates as people write them. Each distinct spelling is read once, never each row."""

import datetime as dt
import re
from collections.abc import Mapping

from ..bad_files import FileError

EXCEL_EPOCH = dt.date(1899, 12, 30)
# English, Polish and German, by the letters that tell them apart.
_MONTHS = [
    *("jan|sty|jän", "feb|lut", "mar|mär|mrz", "apr|kwi", "may|maj|mai", "jun|cze"),
    *("jul|lip", "aug|sie", "sep|wrz", "oct|paź|paz|okt", "nov|lis", "dec|gru|dez"),
]
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_TRAILING_CLOCK = re.compile(
    r"[ t]+(\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?|00:00(:00(\.0+)?)?(z|[+-]00(:?00)?))$"
)
_NUMBERS = re.compile(r"(\d{1,4})[-/. ]+(\d{1,2})[-/. ]+(\d{1,4})", re.A)
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def readings(text: str) -> dict[str, dt.date]:
    """The dates that a text can mean, by order; under the key "" if it names its own order."""
    text = _TRAILING_CLOCK.sub("", _WEEKDAY.sub("", " ".join(text.casefold().split())))
    text = re.sub(r"(?<=\d)(t|\.?,? ?(at|r\.?)?)$", "", text)
    if numbers := _NUMBERS.fullmatch(text):
        first, second, third = numbers.groups()
        if len(first) == 4:
            options = {"": (first, second, third)}
        else:
            options = {
                "dmy": (third, second, first),
                "mdy": (third, first, second),
                "ymd": (first, second, third),
            }
    elif re.fullmatch(r"[0-9]{8}", text):
        options = {"": (text[:4], text[4:6], text[6:])}
    elif re.fullmatch(r"[0-9]{5}(\.0+)?", text):
        return {"": EXCEL_EPOCH + dt.timedelta(days=int(text[:5]))}
    else:
        options = _with_month_name(text)
    return {order: day for order, parts in options.items() if (day := _date(*parts))}


def _with_month_name(text: str) -> dict[str, tuple[str, str, str]]:
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)
    words, numbers = re.findall(r"[^\W\d_]+", text), re.findall(r"[0-9]+", text)
    if len(words) == 1 and len(numbers) == 2:
        for month, spellings in enumerate(_MONTHS, 1):
            if re.match(spellings, words[0]):
                year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
                return {"": (year, str(month), day)}
    return {}


def _date(year: str, month: str, day: str) -> dt.date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000
    try:
        return dt.date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def decide_order(examples: Mapping[tuple[str, str], int], known: str | None) -> str | None:
    """The one order that a source's dates allow, or None if none of them depends on it.

    `examples` gives the first line of each (file, text). `known` is the order that earlier files proved.
    """
    options = {
        text: found
        for text in {text for _, text in examples}
        if (found := readings(text)) and "" not in found
    }
    if not options:
        return known
    if known != "ymd":
        proofs = _proofs(examples, options)
        if len(proofs.keys() | {known} - {None}) > 1:
            seen = [f"{where} is {_ORDERS[order]}" for order, (_, where) in proofs.items()]
            seen += [f"earlier files were {_ORDERS[known]}"] if known and known not in proofs else []
            raise FileError(
                f"The order of day and month differs within one source: {', but '.join(seen)}. Give each "
                "kind of file a source of its own, or set `date_order` to reject the others.",
                next(file for order, (file, _) in reversed(proofs.items()) if order != known),
            )
        candidates = [known or next(iter(proofs))] if known or proofs else ["dmy", "mdy"]
        # 26-01-15 is 15 January 2026 as well as 26 January 2015. Read wrongly, a log's days scatter over years.
        if not known and all("ymd" in found for found in options.values()):
            spans = {order: _span([f[order] for f in options.values() if order in f]) for order in _ORDERS}
            if spans["ymd"] < min(spans[order] for order in candidates):
                candidates.append("ymd")
        for (file, text), line in sorted(examples.items(), key=lambda item: (item[0][0], item[1])):
            meanings = {order: options[text][order] for order in candidates if order in options.get(text, ())}
            if len(set(meanings.values())) > 1:
                choices = " or ".join(
                    f'date_order = "{order}" for {day:%d %B %Y}' for order, day in meanings.items()
                )
                raise FileError(
                    f"{file}, line {line}: the date '{text.strip()}' is ambiguous, and no other date of its source "
                    f"settles it. Set {choices}.",
                    file,
                )
        return candidates[0] if known or proofs else None
    return known


def _proofs(
    examples: Mapping[tuple[str, str], int], options: Mapping[str, dict[str, dt.date]]
) -> dict[str, tuple[str, str]]:
    """For each order that some file proves, that file and where. In a file, one date against very many is a typo."""
    by_file: dict[str, dict[str, list[str]]] = {}
    for (file, text), line in sorted(examples.items()):
        if len(orders := options.get(text, {}).keys() - {"ymd"}) == 1:
            by_file.setdefault(file, {}).setdefault(orders.pop(), []).append(
                f"{file}, line {line} ('{text.strip()}')"
            )
    proofs: dict[str, tuple[str, str]] = {}
    for file, found in by_file.items():
        most = max(map(len, found.values()))
        for order, places in found.items():
            if 10 * len(places) > most:
                proofs.setdefault(order, (file, places[0]))
    return proofs


def _span(days: list[dt.date]) -> float:
    return (max(days) - min(days)).days if days else float("inf")


def read_date(text: str, order: str | None) -> dt.date | None:
    """With no order given, a date is read only if day first and month first agree on it."""
    found = readings(text)
    if order is None and found.get("dmy") == found.get("mdy"):
        order = "dmy"
    return found.get("") or found.get(order or "")
