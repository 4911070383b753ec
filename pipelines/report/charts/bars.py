"""Small charts for a table's cells, on one scale down the column."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ....models.estimate import Estimate
from ...text.numbers import known


@dataclass(frozen=True)
class Bar:
    """`pieces` are (start, width, colour); `rule` is an upright line to compare with."""

    pieces: Sequence[tuple[float, float, str]] = ()
    whisker: tuple[float, float] | None = None
    dot: float | None = None
    rule: float | None = None


class BarScale:
    def __init__(self, values: Iterable[float | None]) -> None:
        found = [x for x in map(known, values) if x is not None] or [0.0]
        self._low, self._span = min(found), max(found) - min(found)

    def _place(self, x: float) -> float:
        return round((x - self._low) / self._span * 100, 2) if self._span else 0.0

    def stack(self, *parts: tuple[float | None, str]) -> Bar | None:
        """Lengths laid end to end from zero, which the scale must include."""
        pieces, start = [], 0.0
        for length, colour in parts:
            if length is not None:
                left, right = sorted((self._place(start), self._place(start + length)))
                pieces.append((left, round(right - left, 2), colour))
                start += length
        return Bar(pieces, rule=self._place(0)) if pieces else None

    def interval(self, figure: Estimate, reference: float | None) -> Bar | None:
        estimate, lower, upper = figure.estimate, figure.lower, figure.upper
        if estimate is None:
            return None
        whisker = None if lower is None or upper is None else (self._place(lower), self._place(upper))
        return Bar((), whisker, self._place(estimate), None if reference is None else self._place(reference))
