"""Which of the states seen can make up a chain with a long run, and what to say about the others."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Flags
from ...models.chain import flags
from ...models.definitions import State
from ...models.elimination import reachable
from ...models.findings import Finding
from .totals import Totals

MAX_LEFT_OUT = 0.05
"""States with no way back are left out if they hold at most this share of the hours."""


@dataclass(frozen=True, eq=False)
class Structure:
    """`core` is the class of mutually reachable states with most hours; `left_out` have no way to it.

    The rest of those seen lead to the core and never come again, so their long-run share is 0.
    """

    core: Flags
    left_out: Flags
    solvable: bool
    findings: tuple[Finding, ...]


def find_structure(totals: Totals, states: Mapping[str, State]) -> Structure:
    """Decide whether long-run figures can be had.

    Taken literally, one retired bus or one open repair absorbs the whole fleet. So a few hours in states with
    no way back are set aside, and entries into them count as censoring. That is refused where it would hide
    much: over MAX_LEFT_OUT of the hours, or the only down time there is.
    """
    hours = totals.hours
    edges = np.zeros((len(states), len(states)), dtype=bool)
    edges[totals.source, totals.target] = True
    seen = (hours > 0) | edges.any(0) | edges.any(1)
    if hours.sum() == 0:
        return _no_model(seen, "No hours were observed, so there are no figures.")

    def named(which: Flags) -> str:
        return f"{name_states(which, states)} ({hours[which].sum() / hours.sum():.1%} of the observed hours)"

    reach = reachable(edges)
    classes = reach & reach.T
    core = classes[np.argmax((classes @ hours) * (classes.sum(1) > 1))]
    if core.sum() < 2 or hours[core].sum() == 0:
        return _no_model(
            seen,
            f"Too little data: no vehicle was seen to leave {name_states(seen, states)} and come back, "
            "so there is no model. Use a longer log.",
        )

    left_out = seen & ~reach[:, core].any(1)
    passing = seen & ~core & ~left_out
    down = ~flags(states, "available")
    solvable = (
        hours[left_out].sum() <= MAX_LEFT_OUT * hours.sum()
        and hours[core].sum() > hours.sum() / 2
        and ((down & core).any() or not (down & left_out).any())
    )
    outcome = (
        "The long-run figures leave that out, and describe the rest of the fleet."
        if solvable
        else "So there are no long-run figures. If vehicles were retired, give their last day in the roster; "
        "if records were never closed, set max_hours; or use a longer log."
    )
    causes = []
    if (absorbing := left_out & ~edges.any(1)).any():
        causes.append(f"No vehicle was seen to leave {named(absorbing)}: absorbing. {outcome}")
    if (apart := left_out & ~absorbing).any():
        causes.append(
            f"The chain is in several parts: there is no way from {named(apart)} "
            f"to {name_states(core, states)}. {outcome}"
        )
    if passing.any():
        causes.append(
            f"No vehicle was seen to return to {named(passing)} from {name_states(core, states)}"
            + (", so the long-run share is 0." if solvable else ". There are no long-run figures.")
        )
    findings = tuple(
        Finding("states_left_out", "warning", None, cause)
        if solvable
        else Finding("no_long_run", "serious", None, cause)
        for cause in causes
    )
    return Structure(core, left_out, bool(solvable), findings)


def _no_model(seen: Flags, why: str) -> Structure:
    return Structure(np.zeros_like(seen), seen, False, (Finding("no_long_run", "serious", None, why),))


def name_states(which: Flags, states: Mapping[str, State]) -> str:
    return ", ".join(f"'{name}'" for name, chosen in zip(states, which, strict=True) if chosen)
