"""The feeds' part of the summary."""

import datetime as dt
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class StoppedFeed:
    """A source, or one `file` of it, that has had no row since the local day `last_day`."""

    source: str
    file: str | None
    last_day: dt.date
    silent_days: int

    @property
    def name(self) -> str:
        return self.file or self.source


@dataclass(frozen=True, kw_only=True)
class FeedsPart:
    stopped_feeds: tuple[StoppedFeed, ...] = ()
