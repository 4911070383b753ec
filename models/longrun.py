"""The long-run figures of any kind of model, and why some of them cannot be had."""

from collections.abc import Iterator

import numpy as np

from .chain import LimitFigures, closed_classes, limit_figures, share_figures
from .findings import Finding
from .levers import failure_transitions
from .model import Model
from .semi_markov import SemiMarkovModel
from .shares import SharesModel
from .transient import as_process


def long_run(model: Model) -> LimitFigures:
    """One model's limit figures, NaN where it gives none."""
    if not isinstance(model, SharesModel):
        return limit_figures(as_process(model).chain(), model.states, model.initial)
    shares = np.array(list(model.shares.values()))
    unknown, none = np.full_like(shares, np.nan), np.array(np.nan)
    availability, risk, cost = share_figures(shares, unknown, model.states)
    return LimitFigures(unknown, shares, unknown, unknown, availability, risk, cost, none, none, none)


def structure_findings(model: Model, figures: LimitFigures) -> list[Finding]:
    """Why there are no long-run shares, naming the states. Empty if there are."""
    if np.isfinite(figures.shares).all():
        return []
    classes = closed_classes(as_process(model).chain(), model.states)
    absorbing = [members[0] for members in classes if len(members) == 1]
    parts = [members for members in classes if len(members) > 1]
    causes = []
    if not classes:
        causes.append(f"No transition leaves {quoted(list(model.states))}")
    if absorbing:
        causes.append(f"A vehicle never leaves {quoted(absorbing)} (absorbing)")
    if len(parts) > 1:
        listed = "; ".join(quoted(members) for members in parts)
        causes.append(f"The states fall into {len(parts)} classes that never reach each other ({listed})")
    if not causes:
        causes.append(f"All stays in {quoted(parts[0])} last 0 hours")
    return [
        Finding("no_long_run", "serious", None, f"{cause}, so there are no long-run figures.")
        for cause in causes
    ]


def gap_findings(model: Model, figures: LimitFigures) -> Iterator[Finding]:
    """What else is missing or left unused, where a reader would not expect it."""
    if np.isfinite(figures.cost_per_hour):
        if np.isnan(figures.risk_per_hour):
            message = "No unwelcome state has a cost, so there is no risk. Set `unwelcome = true` on some."
            yield Finding("no_risk", "note", None, message)
        used = zip(model.states.items(), figures.shares, strict=True)
        if free := [n for (n, s), share in used if s.unwelcome and not s.is_priced and share > 0]:
            message = f"Risk and cost leave out {quoted(free)}: unwelcome, but with no `cost_per_hour`."
            yield Finding("unpriced_states", "warning", None, message)
    if isinstance(model, SharesModel):
        return
    if model.states[model.initial].failure:
        message = (
            f"The initial state '{model.initial}' is a failure state, so there is no reliability "
            "or time to failure. Name another `initial`."
        )
        yield Finding("no_time_to_failure", "warning", model.initial, message)
    elif np.isnan(figures.mean_hours_to_failure) and any(s.failure for s in model.states.values()):
        message = f"From '{model.initial}' a vehicle may never fail, so there is no mean time to failure."
        yield Finding("no_time_to_failure", "warning", model.initial, message)
    yield from _unused_shares(as_process(model))


def quoted(names: list[str]) -> str:
    """Names as they stand in a sentence."""
    return ", ".join(f"'{name}'" for name in names)


def _unused_shares(model: SemiMarkovModel) -> list[Finding]:
    index, counted = {name: i for i, name in enumerate(model.states)}, failure_transitions(model.states)
    unused = [
        f"{t.source} -> {t.target}"
        for t in model.transitions
        if t.secondary_share and not counted[index[t.source], index[t.target]]
    ]
    cause = "it counts only on a transition into a failure state from a state that is none"
    message = f"The `secondary_share` of {quoted(unused)} is not used: {cause}."
    return [Finding("unused_setting", "note", "secondary_share", message)] if unused else []
