"""Findings about figures that can be had, but rest on little or disagree with what was observed."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from ...models.chain import LimitFigures, flags
from ...models.definitions import State
from ...models.findings import Finding
from .structure import Structure, name_states
from .totals import Totals

FEW_EXITS = 10
FEW_UNITS = 5
# A share is off if it misses by the first, or by both of the others.
_LARGE_GAP, _SMALL_GAP, _RELATIVE_GAP = 0.05, 0.001, 0.2


def cautions(
    totals: Totals, states: Mapping[str, State], structure: Structure, figures: LimitFigures, units: float
) -> Iterator[Finding]:
    hours, down = totals.hours, ~flags(states, "available")
    if math.isclose(figures.availability[0], 1) and not (down & structure.core & (hours > 0)).any():
        which = f" in {name_states(down, states)}" if down.any() else ""
        message = (
            f"No recurring down time was observed{which}, so availability is 1 and has no interval: "
            "the log cannot say how long a failure would last."
        )
        yield Finding("no_down_time", "serious", None, message)
    if not structure.solvable:
        return

    exits = totals.leaving @ totals.count
    if (few := structure.core & (exits < FEW_EXITS)).any():
        message = (
            f"Too little data: fewer than {FEW_EXITS} stays were seen to end in {name_states(few, states)}, "
            "so the figures that depend on them are rough, and so are their intervals."
        )
        yield Finding("few_stays", "warning", None, message)
    if units < FEW_UNITS:
        message = (
            f"Most of the hours come from about {max(round(units), 1)} of the vehicles or blocks of time. That is too "
            "few to show how much they differ, so the intervals may be too narrow."
        )
        yield Finding("few_vehicles", "warning", None, message)

    # The states outside the core have their own warnings.
    observed, modelled = hours * structure.core / hours[structure.core].sum(), figures.shares[0]
    gap = np.abs(modelled - observed)
    large = (gap > _LARGE_GAP) | ((gap > _SMALL_GAP) & (gap > _RELATIVE_GAP * np.maximum(observed, modelled)))
    if large.any():
        details = "; ".join(
            f"'{name}' {modelled[i]:.2%} against {observed[i]:.2%}"
            for i, name in enumerate(states)
            if large[i]
        )
        message = (
            f"The model's long-run shares differ from the observed ones ({details}). States were entered "
            "more or less often than they were left: the window is short beside the stays, or records "
            "are missing."
        )
        yield Finding("model_misses_shares", "warning", None, message)
