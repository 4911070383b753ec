"""All five checks of a semi-Markov model's assumptions."""

from collections.abc import Mapping

import pandas as pd

from ...models.definitions import Edge, State
from ...models.errors import refuse, suggest
from .check import Check
from .durations import check_independent_durations
from .exponential import check_exponential
from .first_order import check_first_order
from .panel import Panel
from .stability import check_stable_in_time
from .vehicles import check_alike_vehicles

_CELLS = ["vehicle", "period", "state", "next_state", "count", "hours"]
_TRIPLES = ["previous_state", "state", "next_state", "count", "sum_x", "sum_y", "sum_xx", "sum_yy", "sum_xy"]


def check_assumptions(
    cells: pd.DataFrame,
    triples: pd.DataFrame,
    states: Mapping[str, State],
    exponential: Mapping[Edge, tuple[float | None, float | None]] | None = None,
) -> dict[str, Check]:
    """Test the model's assumptions at the 5% level, on frames as `tally` makes them.

    Parameters
    ----------
    cells, triples
        Those frames of a `Tally`.
    states
        What each state means, by name.
    exponential
        For each transition, the p-value and the largest gap of its exponential fit.
    """
    for place, frame, columns in (("cells", cells, _CELLS), ("triples", triples, _TRIPLES)):
        refuse(place, [f"has no column '{c}'. Make it with tally()." for c in columns if c not in frame])
        sums = [c for c in columns if c != "next_state"]
        refuse(place, [f"'{c}' has empty values. Drop those rows." for c in sums if frame[c].hasnans])
    panel = Panel.of(cells, [name for name, state in states.items() if state.failure])
    refuse(
        "cells", [f"unknown state '{s}'. {suggest(s, states)}" for s in panel.state_rows if s not in states]
    )
    return {
        "exponential": check_exponential(panel, exponential or {}),
        "first_order": check_first_order(panel, triples),
        "independent_durations": check_independent_durations(panel, triples),
        "stable_in_time": check_stable_in_time(panel),
        "alike_vehicles": check_alike_vehicles(panel),
    }
