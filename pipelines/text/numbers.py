"""Figures as text, for findings, the report and the command line. Imports nothing heavy."""

import math
from collections.abc import Callable
from typing import Protocol

from ...models.estimate import Estimate

MISSING = "n/a"
MINUS = "−"
_NO_BREAK = "\N{NO-BREAK SPACE}"
_MOST_EXTRA_DIGITS = 6

Formatter = Callable[..., str]


class _Refinable(Protocol):
    def __call__(self, x: float | None, *, extra: int = 0) -> str: ...


def known(x: float | None) -> float | None:
    """The figure, or None where it is missing or not finite. A count stays an int."""
    return x if x is not None and math.isfinite(x) else None


def _fixed(x: float, decimals: int) -> str:
    text = f"{abs(x):,.{max(decimals, 0)}f}"
    return MINUS + text if x < 0 and text.strip("0.,") else text


def _decimals(x: float, significant: int) -> int:
    """The decimals that show so many significant digits of x, once it is rounded to them."""
    return significant - 1 - int(f"{x:.{significant - 1}e}".split("e")[1])


def percent(x: float | None, *, extra: int = 0) -> str:
    """A share in per cent, with two significant digits of its distance from 0 or 100%."""
    if (x := known(x)) is None:
        return MISSING
    if x in (0, 1):
        return f"{x:.0%}"
    distance = min(abs(x), abs(1 - x)) * 100
    if distance < 1e-5:
        return "<0.00001%" if x < 0.5 else ">99.99999%"
    return _fixed(x * 100, max(1, _decimals(distance, 2)) + extra) + "%"


def number(x: float | None, *, extra: int = 0) -> str:
    """Three significant digits, or all before the decimal point. An int is shown as it is."""
    if (x := known(x)) is None:
        return MISSING
    if isinstance(x, int) or x == 0:
        return _fixed(x, 0)
    if not 1e-7 <= abs(x) < 1e15:
        return f"{x:.{2 + extra}e}".replace("-", MINUS)
    return _fixed(x, _decimals(x, 3 + extra))


def money(x: float | None, currency: str | None = None, *, extra: int = 0) -> str:
    """An amount, large ones rounded to three significant digits, as no estimate is exact to the coin."""
    if (x := known(x)) is None:
        return MISSING
    if x == 0:
        text = "0"
    elif abs(rounded := round(x, _decimals(x, 3 + extra))) >= 1e6:
        size, word = (1e9, "billion") if abs(rounded) >= 1e9 else (1e6, "million")
        text = f"{number(rounded / size, extra=extra)} {word}"
    elif abs(x) >= 100:
        text = _fixed(rounded, _decimals(x, 3 + extra))
    else:
        text = _fixed(x, max(2, _decimals(x, 2)) + extra)
    return f"{text} {currency}" if currency else text


def points(x: float | None, *, extra: int = 0) -> str:
    """A difference of two shares in percentage points, without the unit."""
    if (x := known(x)) is None:
        return MISSING
    if abs(x) < 1e-12:
        return "0"
    return _fixed(x * 100, max(1, _decimals(x * 100, 2)) + extra)


def duration(hours: float | None, *, extra: int = 0) -> str:
    """Hours, or minutes when under one."""
    if (hours := known(hours)) is None:
        return MISSING
    if 0 < hours < 1:
        return f"{number(hours * 60.0, extra=extra)}{_NO_BREAK}min"
    return f"{number(float(hours), extra=extra)}{_NO_BREAK}h"


def rough(x: float | None, *, extra: int = 0) -> str:
    """For a headline: two significant digits under 100, and three from there on."""
    if (x := known(x)) is None or abs(x) < 99.5:
        return number(x, extra=extra - 1)
    decimals = _decimals(x, 3 + extra)
    return _fixed(round(x, decimals), decimals)


def rough_percent(x: float | None, *, extra: int = 0) -> str:
    """For a headline: whole per cent, but never 0% or 100% by rounding."""
    if (x := known(x)) is None or extra or x in (0, 1):
        return percent(x, extra=max(extra - 1, 0))
    return "<1%" if x < 0.01 else ">99%" if x > 0.99 else f"{x:.0%}"


def against_target(share: float | None, target: float) -> tuple[str, str]:
    """Both in per cent, with the fewest digits that tell them apart: 94.96% must not read as a target of 95%."""
    aim = f"{target * 100:.4g}%" if target < 0.9999 else percent(target)
    for extra in range(_MOST_EXTRA_DIGITS):
        text = rough_percent(share, extra=extra)
        if share is None or share == target:
            return (aim if share else text), aim
        read, read_aim = (float(shown.strip("<>%")) for shown in (text, aim))
        if read != read_aim and (read > read_aim) == (share > target):
            return text, aim
    return percent(share, extra=_MOST_EXTRA_DIGITS), percent(target, extra=_MOST_EXTRA_DIGITS)


def rough_money(x: float | None, *, extra: int = 0) -> str:
    """For a headline: a large amount to two significant digits."""
    return money(x, extra=extra - 1 if x and abs(x) >= 100 else extra)


def rough_duration(hours: float | None, *, extra: int = 0, like: float | None = None) -> str:
    """For a headline: minutes under an hour, days from 1,000 hours on, and years from 1,000 days.

    With `like`, the unit is that of so many hours, so that figures which stand together can be compared.
    """
    if (hours := known(hours)) is None:
        return MISSING
    units = ((24_000, 8760, "years"), (1000, 24, "days"), (1, 1, "hours"), (-math.inf, 1 / 60, "min"))
    size, unit = next((size, unit) for least, size, unit in units if (like or hours) >= least)
    return f"{rough(hours / size, extra=extra)}{_NO_BREAK}{unit}"


def p_value(p: float | None) -> str:
    if (p := known(p)) is None:
        return MISSING
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


def signed(formatter: _Refinable) -> _Refinable:
    """The same formatter, with a plus sign on gains."""

    def with_sign(x: float | None, *, extra: int = 0) -> str:
        text = formatter(x, extra=extra)
        return "+" + text if text not in (MISSING, "0") and not text.startswith(MINUS) else text

    return with_sign


def _percent_within(x: float, width: float) -> str:
    """A share with no more decimals than an interval of this width gives meaning to."""
    decimals = max(0, _decimals(width * 100, 2))
    step = 10.0 ** -(decimals + 2)
    if 0 < x < step:
        return f"<{step:.{decimals}%}"
    if 1 - step < x < 1:
        return f">{1 - step:.{decimals}%}"
    return min(percent(x), _fixed(x * 100, max(1, decimals)) + "%", key=len)


def interval_parts(figure: Estimate | None, formatter: Formatter = number) -> tuple[str, str | None]:
    """An estimate and its "lower to upper" (None without bounds), with digits enough for the ends to differ."""
    figure = figure or Estimate()
    estimate, lower, upper = known(figure.estimate), known(figure.lower), known(figure.upper)
    if estimate is None or (lower is None and upper is None):
        return formatter(estimate), None
    texts = [formatter(x) for x in (estimate, lower, upper)]
    if lower is None or upper is None:
        return texts[0], f"at most {texts[2]}" if lower is None else f"at least {texts[1]}"
    width = upper - lower
    if formatter is percent and width > 0:
        texts = [_percent_within(x, width) for x in (estimate, lower, upper)]
    elif lower <= 0 and 0 < abs(estimate) < width / 100:
        texts[0] = "about 0"
    elif width == 0:
        return texts[0], None
    if not math.isclose(lower, upper, rel_tol=1e-9):
        for extra in range(1, _MOST_EXTRA_DIGITS + 1):
            if texts[1] != texts[2]:
                break
            try:
                texts = [formatter(x, extra=extra) for x in (estimate, lower, upper)]
            except TypeError:
                # A plain one-argument formatter has no more digits to give.
                break
    return texts[0], f"{texts[1]} to {texts[2]}"


def with_interval(figure: Estimate | None, formatter: Formatter = number) -> str:
    """Such as "95.0% (94.3% to 95.6%)". For money, pass `functools.partial(money, currency=...)`."""
    estimate, interval = interval_parts(figure, formatter)
    return f"{estimate} ({interval})" if interval else estimate


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
