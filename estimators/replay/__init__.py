"""Scenarios replayed on a fleet's own history, through its workshop's bays."""

from .changes import Changes
from .history import History
from .levers import NotReplayable, changes_of
from .replay import Gain, Prices, Replay
from .service import Service, count_at, sampling_times
from .workshop_use import DownTimePart, WorkshopUse, workshop_use

__all__ = [
    "Changes",
    "DownTimePart",
    "Gain",
    "History",
    "NotReplayable",
    "Prices",
    "Replay",
    "Service",
    "WorkshopUse",
    "changes_of",
    "count_at",
    "sampling_times",
    "workshop_use",
]
