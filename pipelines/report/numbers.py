"""Figures as text, for the report and the command line. Imports nothing heavy."""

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
    elif abs(x) >= 999_500:
        size, word = (1e9, "billion") if abs(x) >= 999_500_000 else (1e6, "million")
        text = f"{number(x / size, extra=extra)} {word}"
    elif abs(x) >= 100:
        decimals = _decimals(x, 3 + extra)
        text = _fixed(round(x, decimals), decimals)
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


def interval_parts(figure: Estimate | None, formatter: Formatter = number) -> tuple[str, str | None]:
    """An estimate and its "lower to upper" (None without bounds), with digits enough for the ends to differ."""
    figure = figure or Estimate()
    estimate, lower, upper = known(figure.estimate), known(figure.lower), known(figure.upper)
    if estimate is None or (lower is None and upper is None):
        return formatter(estimate), None
    texts = [formatter(x) for x in (estimate, lower, upper)]
    if lower is None or upper is None:
        return texts[0], f"at most {texts[2]}" if lower is None else f"at least {texts[1]}"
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
