"""What a section is made of. All text is plain; the templates escape it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Literal

from ...models.estimate import Estimate
from ..text import numbers
from .badges import Badge, Tone
from .charts.bars import Bar, BarScale
from .charts.graph import Graph
from .charts.plot import Plot
from .charts.timeline import Timeline


@dataclass(frozen=True)
class Cell:
    text: str = ""
    below: str | None = None
    colour: str | None = None
    tone: Tone | None = None
    bar: Bar | None = None


def badge(shown: Badge | None) -> Cell:
    return Cell(shown.text, tone=shown.tone) if shown else Cell()


def estimate(figure: Estimate | None, formatter: numbers.Formatter = numbers.number) -> Cell:
    """An estimate with its interval below it."""
    return Cell(*numbers.interval_parts(figure, formatter))


@dataclass(frozen=True)
class Column:
    """The style "prose" is for long text."""

    title: str
    cells: Sequence[Cell | str]
    style: Literal["figure", "words", "prose", "bar"] = "figure"


def compared(
    title: str, figures: Sequence[Estimate], reference: float | None, formatter: numbers.Formatter
) -> list[Column]:
    """Two columns: the estimates drawn on one scale, against an upright line at `reference`, and written."""
    scale = BarScale([reference, *(x for one in figures for x in (one.estimate, one.lower, one.upper))])
    return [
        Column("", [Cell(bar=scale.interval(one, reference)) for one in figures], "bar"),
        Column(title, [estimate(one, formatter) for one in figures]),
    ]


@dataclass(frozen=True)
class Table:
    kind: ClassVar[str] = "table"
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    shown: int


def table(*columns: Column, shown: int = 10) -> Table:
    """A table of the columns that hold anything. Rows past `shown` fold, unless they are only a few."""
    kept = []
    for column in columns:
        cells = [Cell(cell) if isinstance(cell, str) else cell for cell in column.cells]
        if not kept or any(cell.bar or cell.text not in ("", numbers.MISSING) for cell in cells):
            kept.append((column, cells))
    rows = list(zip(*(cells for _, cells in kept), strict=True))
    return Table([column for column, _ in kept], rows, len(rows) if 0 < len(rows) - 2 <= shown else shown)


@dataclass(frozen=True)
class Listing:
    """Preformatted text, folded under its title."""

    kind: ClassVar[str] = "listing"
    title: str
    text: str


@dataclass(frozen=True)
class Panel:
    """A titled figure. Panels that are not `wide` stand two abreast, as do the plots within a wide one."""

    title: str
    note: str
    parts: Sequence[Table | Plot | Graph | Timeline | Listing]
    wide: bool = True
    badge: Badge | None = None


@dataclass
class Section:
    """`absent` has a line for each part left out, on what would bring it."""

    anchor: str
    title: str
    panels: list[Panel] = field(default_factory=list)
    folded: list[Panel] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)
