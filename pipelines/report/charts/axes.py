"""Axes with round ticks, few enough to fit a phone."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ...text.numbers import MINUS, known

_MOST_STEPS = 5
_NEARLY_ZERO = 1e-9


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    log: bool = False

    def holds(self, x: float | None) -> bool:
        return x is not None and math.isfinite(x) and (x > 0 or not self.log)

    def place(self, x: float) -> float:
        """How far along the axis x lies, in per cent."""
        low, high, at = (math.log(v) if self.log else v for v in (self.low, self.high, x))
        return round(min(max((at - low) / (high - low), 0), 1) * 100, 2)


def linear(title: str, values: Iterable[float | None], *, share: bool = False, whole: bool = False) -> Axis:
    """An axis from tick to tick around the values. A `share` reads in per cent and stays within 0 and 1."""
    found = [x for x in map(known, values) if x is not None] or [0.0, 1.0]
    low, high = min(found), max(found)
    if high - low <= 1e-9 * max(abs(high), _NEARLY_ZERO):
        size = abs(high) if abs(high) > _NEARLY_ZERO else 0
        margin = (max(min(high, 1 - high), 1e-6) / 10 if 0 < high < 1 else 0.01) if share else size / 10 or 1
        low, high = low - margin, high + margin
    if share:
        low, high = max(low, 0), min(high, 1)
    least = max((high - low) / _MOST_STEPS, 1 if whole else 0)
    power = math.floor(math.log10(least))
    step = next(m * 10.0**power for m in (1, 2, 5, 10) if m * 10.0**power >= least * (1 - 1e-9))
    first = math.floor(low / step + 1e-6)
    last = max(math.ceil(high / step - 1e-6), first + 1)
    unit, sign = (100, "%") if share else (1, "")
    decimals = max(0, -math.floor(math.log10(step * unit) + 1e-9))
    ticks = [
        (n * step, f"{n * step * unit:,.{decimals}f}{sign}".replace("-", MINUS))
        for n in range(first, last + 1)
    ]
    return Axis(title, first * step, last * step, ticks)


def logarithmic(title: str, values: Iterable[float]) -> Axis:
    """An axis over whole powers of ten. It holds the positive values only."""
    powers = [math.log10(x) for x in values if x > 0] or [0.0]
    first = math.floor(min(powers))
    last = max(math.ceil(max(powers)), first + 1)
    stride = math.ceil((last - first) / _MOST_STEPS)
    ticks = [(10.0**n, f"{10.0**n:,.{max(0, -n)}f}") for n in range(first, last + 1, stride)]
    return Axis(f"{title} (log scale)", 10.0**first, 10.0**last, ticks, log=True)


def for_durations(title: str, hours: Sequence[float]) -> Axis:
    """Logarithmic where a long tail would squeeze most of the values into a corner."""
    positive = sorted(x for x in hours if x > 0)
    if positive and positive[-1] > 8 * positive[len(positive) // 2]:
        return logarithmic(title, positive)
    return linear(title, [0, *hours])
