"""A strip of stays for each of a few vehicles."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from ....models.figures import StateFigures
from ...analysis.headcount import figures
from ...text.numbers import duration
from .colours import kind_of

_MOST_STAYS = 400
_SLICES = 200


@dataclass(frozen=True)
class Stay:
    start: float
    width: float
    colour: str
    down: bool
    title: str


@dataclass(frozen=True)
class Timeline:
    kind: ClassVar[str] = "timeline"
    days: Sequence[tuple[float, dt.date]]
    vehicles: Mapping[str, Sequence[Stay]]
    legend: Mapping[str, str]


def timeline(
    week: figures.Timeline, start: dt.datetime, states: Mapping[str, StateFigures], colours: Mapping[str, str]
) -> Timeline:
    """`start` is a local midnight."""
    scale = 100 / week.hours
    vehicles = {name: _strip(stays, scale, states, colours) for name, stays in week.vehicles.items()}
    seen = {stay.state for stays in week.vehicles.values() for stay in stays}
    legend: dict[str, str] = {}
    for name, state in states.items():
        if name in seen:
            legend[colours[name]] = kind_of(state) if colours[name] in legend else state.label
    midnights = (start + dt.timedelta(days=n) for n in range(7))
    # Timestamps, as a day on which the clocks change is not 24 hours long.
    days = [((day.timestamp() - start.timestamp()) / 3600 * scale, day.date()) for day in midnights]
    return Timeline([(round(at, 2), day) for at, day in days if at < 99], vehicles, legend)


def _strip(
    stays: Sequence[figures.TimelineStay],
    scale: float,
    states: Mapping[str, StateFigures],
    colours: Mapping[str, str],
) -> list[Stay]:
    drawn = []
    for stay in stays:
        state, hours = states[stay.state], stay.to_hours - stay.from_hours
        start, width = round(stay.from_hours * scale, 2), round(hours * scale, 2)
        title = f"{state.label}, {duration(hours)}"
        drawn.append(Stay(start, width, colours[stay.state], not state.available, title))
    if len(drawn) > _MOST_STAYS:
        # More than can be seen: keep the longest up and down stay that start in each slice of the week.
        by_length = sorted(drawn, key=lambda stay: stay.width)
        drawn = list({(int(stay.start * _SLICES / 100), stay.down): stay for stay in by_length}.values())
    return sorted(drawn, key=lambda stay: stay.down)
