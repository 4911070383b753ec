"""The headcount's part of the summary."""

from collections.abc import Mapping
from dataclasses import dataclass

from ....models.serialising import Instant


@dataclass(frozen=True)
class HourOfDay:
    """The observed availability in the local hour that starts then."""

    hour: int
    availability: float


@dataclass(frozen=True)
class TimelineStay:
    """A stay, in hours since the timeline's start."""

    state: str
    from_hours: float
    to_hours: float


@dataclass(frozen=True)
class Timeline:
    """The newest week of a few vehicles."""

    start: Instant
    hours: float
    vehicles: Mapping[str, tuple[TimelineStay, ...]]


@dataclass(frozen=True, kw_only=True)
class HeadcountPart:
    hours_of_day: tuple[HourOfDay, ...] = ()
    timeline: Timeline | None = None
