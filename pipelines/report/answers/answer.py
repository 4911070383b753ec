"""One answer on the first screen."""

from collections.abc import Sequence
from dataclasses import dataclass

from ....models.estimate import Estimate
from ...summary import Change
from ...text import numbers
from ..badges import Badge
from ..charts.bars import Bar, BarScale
from ..charts.colours import GREY
from ..charts.plot import Plot
from ..charts.trend import Trend

_MOST_PARTS = 3


@dataclass(frozen=True)
class Figure:
    value: str
    unit: str = ""
    interval: str | None = None

    def __str__(self) -> str:
        return f"{self.value} {self.unit}" + (f" ({self.interval})" if self.interval else "")


def figure(estimate: Estimate, formatter: numbers.Formatter, unit: str = "") -> Figure:
    value, interval = numbers.interval_parts(estimate, formatter)
    return Figure(value, unit, interval)


def since_last_run(change: Change | None, formatter: numbers.Formatter, unit: str = "") -> str | None:
    """Long-run figures hardly move in a night, so only a change that chance does not explain is told."""
    if not change or change.change is None or change.previous is None:
        return None
    before = formatter(change.previous)
    if change.beyond_noise:
        return (
            f"{'▲ Up' if change.change > 0 else '▼ Down'} from {before}{unit} at the last run, beyond chance."
        )
    return "It has drifted beyond chance since an earlier run." if change.differs_from_run else None


@dataclass(frozen=True)
class Part:
    label: str
    value: str
    bar: Bar | None


def largest_parts(
    amounts: Sequence[tuple[str, float | None, str]], formatter: numbers.Formatter
) -> list[Part]:
    """The largest of (label, amount, colour), with the rest summed, so that the parts make the whole."""
    ranked = sorted(((label, x, colour) for label, x, colour in amounts if x), key=lambda part: -part[1])
    if len(ranked) < 2:
        return []
    if len(ranked) > _MOST_PARTS + 1:
        rest = ranked[_MOST_PARTS:]
        ranked[_MOST_PARTS:] = [(f"{len(rest)} others", sum(x for _, x, _ in rest), GREY)]
    scale = BarScale([0, *(x for _, x, _ in ranked)])
    return [Part(label, formatter(x), scale.stack((x, colour))) for label, x, colour in ranked]


@dataclass(frozen=True)
class Measure:
    """A figure over the whole period, month by month, and in the latest month."""

    name: str
    meaning: str
    overall: str
    trend: Trend | None
    latest: str


@dataclass(frozen=True)
class Measures:
    rows: Sequence[Measure]
    months: Sequence[str]


@dataclass(frozen=True, kw_only=True)
class Answer:
    """A card: one figure, and at most two short sentences.

    `anchor` names the section with the detail. `lines` give the same answer in the terminal.
    """

    anchor: str
    question: str
    headline: str | None = None
    figure: Figure | None
    badge: Badge | None = None
    sentences: Sequence[str]
    parts: Sequence[Part] = ()
    measures: Measures | None = None
    chart: Plot | None = None
    footer: str | None = None
    lines: Sequence[str] = ()
