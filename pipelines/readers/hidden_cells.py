"""The cells of an xlsx workbook that calamine does not give as a spreadsheet shows them.

It gives an empty string for an error such as #VALUE!, and for a formula that was never calculated, so an order
with such an end would count as open. It gives a date in 1900 for a clock past 24:00. Both are read again, from
a copy in which errors are text and clocks are durations.
"""

import datetime as dt
import io
import re
import zipfile
from pathlib import Path

_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^>]*?\bt=)["']e["']""")
# A formula whose result is empty text has the type "str".
_UNCALCULATED = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c\b(?![^>]*\bt=.str)(?P<attributes>[^>/]*)>\s*<(?P=prefix)f\b[^>]*>(?:[^<]*</[\w:]+>)??"
    rb"\s*(?:<(?P=prefix)v\s*/>|<(?P=prefix)v></(?P=prefix)v>)?\s*</(?P=prefix)c>"
)
_TYPE = re.compile(rb"""\st=["']\w+["']""")
_FORMAT_CODE = re.compile(rb'formatCode="([^"]*)"')
_FORMAT_LITERAL = re.compile(rb"&quot;.*?&quot;|\[[^\]]*\]|\\.")
# The built-in formats of a time of day, and that of a duration: ECMA-376, part 1, 18.8.30.
_CLOCK_STYLE = re.compile(rb'(<(?:\w+:)?xf\s[^>]*?\bnumFmtId=)"(?:18|19|20|21|45|47)"')
_DURATION_STYLE = rb'\1"46"'
# Day 0 is in 1900 or, in workbooks from old Macs, in 1904.
_LAST_YEAR_OF_CLOCKS = 1904


def has_errors(sheet_xml: bytes) -> bool:
    return bool(
        (re.search(rb"""t=["']e["']""", sheet_xml) and _ERROR.search(sheet_xml))
        or (b"f>" in sheet_xml and _UNCALCULATED.search(sheet_xml))
    )


def may_be_clock(cell: object) -> bool:
    return isinstance(cell, dt.date) and cell.year <= _LAST_YEAR_OF_CLOCKS


def as_shown(cell: object, in_plain_copy: object) -> object:
    return in_plain_copy if cell == "" or may_be_clock(cell) else cell


def plain_copy(path: Path) -> io.BytesIO:
    """The workbook with its errors as text, and with the format of a duration in place of each clock's."""
    copy = io.BytesIO()
    with zipfile.ZipFile(path) as book, zipfile.ZipFile(copy, "w") as plain:
        for name in book.namelist():
            content = book.read(name)
            if "worksheets/" in name:
                content = _ERROR.sub(rb'\1"str"', _UNCALCULATED.sub(_marked_as_uncalculated, content))
            elif name.endswith("styles.xml"):
                content = _CLOCK_STYLE.sub(_DURATION_STYLE, _FORMAT_CODE.sub(_clock_as_duration, content))
            plain.writestr(name, content)
    copy.seek(0)
    return copy


def _marked_as_uncalculated(cell: re.Match[bytes]) -> bytes:
    prefix, attributes = cell["prefix"], _TYPE.sub(b"", cell["attributes"])
    return b'<%sc%s t="str"><%sv>#UNCALCULATED!</%sv></%sc>' % (prefix, attributes, prefix, prefix, prefix)


def _clock_as_duration(code: re.Match[bytes]) -> bytes:
    letters = set(_FORMAT_LITERAL.sub(b"", code[1]).lower())
    is_clock = letters & set(b"hs") and not letters & set(b"dy")
    return b'formatCode="[h]:mm:ss"' if is_clock else code[0]
