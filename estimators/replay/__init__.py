"""Scenarios replayed on a fleet's own history, through its workshop's bays."""

from .changes import Changes
from .history import History
from .replay import Gain, Prices, Replay
from .service import Service, sampling_times
from .workshop_use import DownTimePart, WorkshopUse, workshop_use

__all__ = [
    "Changes",
    "DownTimePart",
    "Gain",
    "History",
    "Prices",
    "Replay",
    "Service",
    "WorkshopUse",
    "sampling_times",
    "workshop_use",
]
