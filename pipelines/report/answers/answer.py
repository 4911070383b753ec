"""One answer on the first screen."""

from collections.abc import Sequence
from dataclasses import dataclass

from ....models.estimate import Estimate
from ...summary import Change
from .. import numbers
from ..badges import Badge
from ..charts.bars import Bar, BarScale
from ..charts.colours import GREY

_MOST_PARTS = 3


@dataclass(frozen=True)
class Figure:
    value: str
    unit: str = ""
    interval: str | None = None


def figure(estimate: Estimate, formatter: numbers.Formatter, unit: str = "") -> Figure:
    value, interval = numbers.interval_parts(estimate, formatter)
    return Figure(value, unit, interval)


def since_last_run(change: Change | None, formatter: numbers.Formatter, unit: str = "") -> str | None:
    if not change or change.change is None or change.previous is None:
        return None
    before = formatter(change.previous)
    if before == formatter(change.previous + change.change) and not change.beyond_noise:
        text = "Unchanged since the last run"
    else:
        noise = {True: ", beyond noise", False: ", within noise", None: ""}[change.beyond_noise]
        text = f"{'▲ Up' if change.change > 0 else '▼ Down'} from {before}{unit} at the last run{noise}"
    if change.differs_from_run and not change.beyond_noise:
        text += ", but it has drifted beyond noise from an earlier run"
    return text + "."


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
class Answer:
    """`anchor` names the section with the detail."""

    anchor: str
    question: str
    sentences: Sequence[str]
    figures: Sequence[Figure] = ()
    badge: Badge | None = None
    change: str | None = None
    headline: str | None = None
    parts: Sequence[Part] = ()
