"""Durations written in words, such as "1hr 10mins" or "20-30 MIN". Each distinct spelling is read once.

Plain numbers and clocks, which are nearly all, are read in SQL.
"""

import re

UNIT_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}

# English, Polish and German.
_WORDS = {
    1: "s sec secs second seconds sek sekunda sekundy sekund sekunde sekunden",
    60: "m mn min mins minute minutes minuta minuty minut minuten '",
    3600: "h hr hrs hour hours godz godzina godziny godzin std stunde stunden",
    86400: "d day days dzień dzien dni doba doby tag tage",
    604800: "w wk wks week weeks tydzień tygodnie tygodni woche wochen",
}
_UNITS = {word: seconds for seconds, words in _WORDS.items() for word in words.split()}
_PHRASES = {"half an hour": "30 min", "an hour": "1 h", "a day": "1 d", "½": " 1/2", "¼": " 1/4", "¾": " 3/4"}
_FILLERS = re.compile(r"~|\b(about|approx|ca|ok|około|and|und|i)\b\.?|,\s")
# Three digits after a mark could be thousands, so they are not read here.
_AMOUNT = r"(?:(?P<whole>\d+) )?(?P<above>\d)/(?P<below>[1-9])|(?P<number>\d+(?:[.,](?!\d{3}\b)\d+)?)"
_PART = re.compile(rf" *(?:{_AMOUNT}) *(?P<unit>[^\W\d]+|')?\.?")
_ISO = re.compile(r"p(?=.*\d)(\d+w)?(\d+d)?(?:t(\d+h)?(\d+m)?([\d.]+s)?)?")
_CLOCK_IN_HOURS = re.compile(r"(\d+):([0-5]\d) ?(h|hrs?|hours?|godz|std)\.?")
RANGE_MARK = r" ?(?:-|–|—| to | do | bis ) ?"


def read_duration(text: str, unit_seconds: int) -> float | None:
    """The seconds that a text means, or None. A range is its midpoint, and a bare number is in `unit_seconds`."""
    text = text.casefold()
    for phrase, plain in _PHRASES.items():
        text = text.replace(phrase, plain)
    text = " ".join(_FILLERS.sub(" ", text).split())
    if iso := _ISO.fullmatch(text):
        text = " ".join(filter(None, iso.groups()))
    elif clock := _CLOCK_IN_HOURS.fullmatch(text):
        text = f"{clock[1]} h {clock[2]} min"
    *lower, upper = re.split(RANGE_MARK, text)
    if not (most := _parts(upper, unit_seconds)):
        return None
    if not lower:
        return _seconds(most)
    # In "20-30 min", the lower end has the upper one's unit.
    least = _parts(lower[0], most[0][1]) if len(lower) == 1 else None
    return (_seconds(least) + _seconds(most)) / 2 if least and _seconds(least) <= _seconds(most) else None


def _parts(text: str, bare_unit: int) -> list[tuple[float, int]] | None:
    """Each amount with its unit in seconds. The units must fall, as in hours and then minutes."""
    parts: list[tuple[float, int]] = []
    read = 0
    while read < len(text):
        if not (part := _PART.match(text, read)):
            return None
        read = part.end()
        if part["unit"]:
            unit = _UNITS.get(part["unit"])
        elif read < len(text):
            unit = None
        else:  # the 30 of "1h30" is minutes
            unit = {3600: 60, 60: 1}.get(parts[-1][1]) if parts else bare_unit
        if unit is None or (parts and unit >= parts[-1][1]):
            return None
        if part["number"]:
            parts.append((float(part["number"].replace(",", ".")), unit))
        else:
            parts.append((int(part["whole"] or 0) + int(part["above"]) / int(part["below"]), unit))
    return parts


def _seconds(parts: list[tuple[float, int]]) -> float:
    return sum(amount * unit for amount, unit in parts)
