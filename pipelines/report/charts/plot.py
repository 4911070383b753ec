"""Lines, dots and intervals on two axes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from .axes import Axis

Style = Literal["line", "dashed", "dots", "ring", "diamond", "whiskers"]
Point = tuple[float | None, float | None]


@dataclass(frozen=True)
class Series:
    """Whiskers join their points in pairs. A series without a label stays out of the legend."""

    label: str
    style: Style
    colour: str
    points: Iterable[Point]


@dataclass(frozen=True)
class Mark:
    label: str
    style: Style
    colour: str
    places: Sequence[tuple[float, float]]

    @property
    def path(self) -> str:
        stride = 2 if self.style == "whiskers" else len(self.places)
        return "".join(f"{'L' if i % stride else 'M'}{x:g} {y:g}" for i, (x, y) in enumerate(self.places))


@dataclass(frozen=True)
class Plot:
    kind: ClassVar[str] = "plot"
    x: Axis
    y: Axis
    marks: Sequence[Mark]


def plot(x: Axis, y: Axis, *series: Series) -> Plot:
    """Place the series, the later on top. Points that an axis cannot hold are left out."""
    marks = []
    for one in series:
        places = [
            (x.place(a), round(100 - y.place(b), 2))
            for a, b in one.points
            if a is not None and b is not None and x.holds(a) and y.holds(b)
        ]
        if places:
            marks.append(Mark(one.label, one.style, one.colour, places))
    return Plot(x, y, marks)


def level(label: str, colour: str, x: Axis, height: float | None) -> Series:
    """A dashed line across the whole plot."""
    return Series(label, "dashed", colour, [(x.low, height), (x.high, height)])
