"""One answer on the first screen."""

from collections.abc import Sequence
from dataclasses import dataclass

from .. import numbers


@dataclass(frozen=True)
class Figure:
    value: str
    unit: str = ""
    interval: str | None = None


def figure(estimate: numbers.Estimate, formatter: numbers.Formatter, unit: str = "") -> Figure:
    value, interval = numbers.interval_parts(estimate, formatter)
    return Figure(value, unit, interval)


@dataclass(frozen=True)
class Answer:
    """`anchor` names the section with the detail. `tone` is "good", "care", "bad" or "none"."""

    anchor: str
    question: str
    sentences: Sequence[str]
    figures: Sequence[Figure] = ()
    verdict: str | None = None
    tone: str = "none"
    change: str | None = None
