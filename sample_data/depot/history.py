"""What a simulation gives."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .settings import Depot

DOWN_STATES = ("breakdown", "queue", "repair", "parts", "inspection")
RETIRED = "retired"


@dataclass(frozen=True, eq=False)
class History:
    """A depot's true history from midnight on `depot.start`, by the wall clock.

    changes: time, bus, state, component, secondary, km. One row for each bus at the start, and one for each
             change of state; none with `log=False`. A breakdown and its repair name the component, `secondary`
             marks a breakdown caused by a faulty repair, and `km` is the distance run since the start.
    buses:   bus, type, built, km, and failures_per_10000_km (the true primary rate in fair weather)
    hours:   by state, over all buses
    down:    how many buses were down at 07:30 on each day
    """

    depot: Depot
    days: int
    changes: pd.DataFrame
    buses: pd.DataFrame
    hours: Mapping[str, float]
    down: NDArray[np.int64]

    @property
    def availability(self) -> float:
        return 1 - sum(self.hours.get(state, 0) for state in DOWN_STATES) / sum(self.hours.values())
