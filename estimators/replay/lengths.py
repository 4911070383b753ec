"""How long each stay lasts in a replay, before any lever is pulled."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...models.arrays import Flags, Ints
from .clock import WorkshopClock
from .history import History, Jobs


@dataclass(frozen=True, eq=False)
class Lengths:
    """Each stay's length in microseconds: open time for work and pauses, none for a wait, and clock time for the rest.

    An `endless` stay lasts to the end of the history, whatever the levers.
    """

    microseconds: Ints
    endless: Flags

    @classmethod
    def of(cls, history: History, jobs: Jobs, clock: WorkshopClock | None) -> Self:
        """Measure the stays, and complete those that are still open.

        An open stay is given the median length of its state's finished stays that lasted longer. If none did,
        as with an order that nobody closed, it is endless. A job that is still waiting is given the median work.
        """
        stays = history.stays
        length = np.where(jobs.waits, 0, stays.end - stays.start)
        if clock:
            length[jobs.works] = clock.reading(stays.end[jobs.works]) - clock.reading(stays.start[jobs.works])
        endless = np.zeros(len(length), dtype=bool)
        unfinished = stays.open & ~jobs.waits
        for state in np.unique(stays.state[unfinished]):
            here = stays.state == state
            finished = np.sort(length[here & stays.whole & ~jobs.waits])
            rows = np.flatnonzero(here & unfinished)
            shorter = np.searchsorted(finished, length[rows], side="right")
            known = shorter < len(finished)
            length[rows[known]] = finished[(shorter[known] + len(finished)) // 2]
            endless[rows[~known]] = True
        if (worked := jobs.works & stays.whole).any():
            length[stays.open & jobs.waits] = np.median(length[worked])
        if clock:
            length[jobs.pauses] = clock.reading(stays.end[jobs.pauses]) - clock.reading(
                stays.start[jobs.pauses]
            )
        return cls(length, endless)
