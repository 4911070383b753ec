"""A scenario's levers on a chain, and the gain that follows. Vectorised over leading axes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Flags, Floats
from .chain import Chain, flags
from .definitions import Scenario, State, split_transition
from .errors import InputError
from .findings import Finding

HOURS_PER_YEAR = 8760.0
_ROUNDING = 1e-9


def apply_levers(
    scenario: Scenario, chain: Chain, states: Mapping[str, State], secondary_share: ArrayLike | None = None
) -> Chain:
    """The chain under a scenario. Levers apply in this order:

    1. `probability` sets P_ij; the row's other entries rescale, and every Θ_ij stays.
    2. `mean_hours` sets a state's mean Θ_i, and `scale_mean` multiplies it.
    3. `scale_rate` multiplies the rate P_ij / Θ_i, and `remove_secondary` = r multiplies that of each
       failure transition by 1 − r s_ij, with s the `secondary_share`. Other exits keep their rates.

    A lever that cannot apply raises InputError. In a stack of chains, one that fails only on some
    chains' entries makes those chains NaN.
    """
    problems = lever_problems(scenario, states)
    if scenario.since:
        problems.append("since: compares two periods of data, so it needs a run on logs.")
    if levers := scenario.workshop_levers:
        problems.append(
            f"{', '.join(levers)}: the model of one vehicle has no workshop. Only a run on logs can replay that."
        )
    if scenario.remove_secondary and secondary_share is None:
        problems.append(
            "remove_secondary: no transition has a `secondary_share`. Give one, or use `scale_rate`."
        )
    if problems:
        raise InputError(" ".join(problems))

    index = {name: i for i, name in enumerate(states)}
    for source, row in _rows(scenario.probability).items():
        chain = _set_probabilities(chain, index, source, row)
    if scenario.mean_hours or scenario.scale_mean:
        theta = chain.state_mean_hours
        for name, hours in scenario.mean_hours.items():
            theta[..., index[name]] = hours
        for name, factor in scenario.scale_mean.items():
            theta[..., index[name]] *= factor
        chain = _with_state_means(chain.probabilities, chain.mean_hours, theta)

    factors = np.ones((len(index), len(index)))
    for source, row in _rows(scenario.scale_rate).items():
        factors[index[source], [index[target] for target in row]] = list(row.values())
    if scenario.remove_secondary:
        share = np.where(failure_transitions(states), np.asarray(secondary_share, dtype=float), 0.0)
        factors = factors * (1 - scenario.remove_secondary * share)
    return scale_rates(chain, factors) if scenario.scale_rate or scenario.remove_secondary else chain


def scale_rates(chain: Chain, factors: Floats) -> Chain:
    """Multiply each rate P_ij / Θ_i by f_ij: with Z = Σ_j P_ij f_ij, P' = P f / Z and Θ'_i = Θ_i / Z."""
    kept = np.where(chain.probabilities == 0, 0.0, chain.probabilities * factors)
    total = kept.sum(axis=-1)
    total = np.where(total > 0, total, 1)
    return _with_state_means(kept / total[..., None], chain.mean_hours, chain.state_mean_hours / total)


def failure_transitions(states: Mapping[str, State]) -> Flags:
    """[i, j]: whether i → j enters a failure state from one that is none."""
    failure = flags(states, "failure")
    return ~failure[:, None] & failure


def lever_problems(scenario: Scenario, states: Mapping[str, State]) -> list[str]:
    """What is wrong with a scenario's levers, whatever the chain."""
    if problems := scenario.unknown_names(states):
        return problems
    for lever in ("scale_rate", "probability"):
        seen = set()
        for key in getattr(scenario, lever):
            pair = split_transition(key)
            if pair in seen:
                problems.append(f"{lever}: '{key}' is given twice. Keep one.")
            elif pair and pair[0] == pair[1]:
                problems.append(f"{lever}: '{key}' leads from a state to itself. Name two states.")
            seen.add(pair)
    return problems + [
        f"probability: those from '{source}' sum to {sum(row.values()):g}. Keep the sum within 1."
        for source, row in _rows(scenario.probability).items()
        if sum(row.values()) > 1 + _ROUNDING
    ]


def idle_levers(scenario: Scenario, chain: Chain, states: Mapping[str, State]) -> list[Finding]:
    """One finding for each lever that finds nothing to act on in a single chain."""
    index = {name: i for i, name in enumerate(states)}
    exists = chain.probabilities > 0
    named = {
        "mean_hours": scenario.mean_hours,
        "scale_mean": scenario.scale_mean,
        "probability": _rows(scenario.probability),
    }
    idle = [
        f"{lever}: has no effect on '{name}', since the model has no transition from it."
        for lever, names in named.items()
        for name in names
        if not exists[index[name]].any()
    ]
    added = _rows(scenario.probability)
    idle += [
        f"scale_rate: has no effect on '{source} -> {target}', since the model has no such transition."
        for source, row in _rows(scenario.scale_rate).items()
        for target in row
        if not exists[index[source], index[target]] and target not in added.get(source, {})
    ]
    return [Finding("idle_lever", "warning", None, message) for message in idle]


class Headlines(Protocol):
    """The figures that a change is measured on. `LimitFigures` has them."""

    @property
    def availability(self) -> Floats: ...
    @property
    def risk_per_hour(self) -> Floats: ...
    @property
    def cost_per_hour(self) -> Floats: ...


@dataclass(frozen=True, eq=False)
class ChangeFigures:
    """After minus before, per vehicle; and what that is worth to the fleet. NaN where unknown."""

    availability_change: Floats
    risk_change: Floats
    cost_change: Floats
    buses_saved: Floats
    yearly_gain: Floats
    net_yearly_gain: Floats


def change_figures(
    before: Headlines, after: Headlines, fleet_size: float | None, annual_cost: float | None = None
) -> ChangeFigures:
    """Compare two solutions, pair by pair.

    Buses saved, N (1 − A / A'), could go while as many as before are available on average. The yearly
    gain is the fall in cost per hour × 8,760 × N, with all N kept; the net gain takes off `annual_cost`.
    """
    size = np.nan if fleet_size is None else fleet_size
    gained = after.availability - before.availability
    gain = (before.cost_per_hour - after.cost_per_hour) * HOURS_PER_YEAR * size
    return ChangeFigures(
        availability_change=gained,
        risk_change=after.risk_per_hour - before.risk_per_hour,
        cost_change=after.cost_per_hour - before.cost_per_hour,
        buses_saved=size * gained / np.where(after.availability > 0, after.availability, np.nan),
        yearly_gain=gain,
        net_yearly_gain=gain - (annual_cost or 0.0),
    )


def _rows(lever: Mapping[str, float]) -> dict[str, dict[str, float]]:
    """A lever on transitions, by source and then by target."""
    rows: dict[str, dict[str, float]] = {}
    for key, value in lever.items():
        if pair := split_transition(key):
            rows.setdefault(pair[0], {})[pair[1]] = value
    return rows


def _set_probabilities(
    chain: Chain, index: Mapping[str, int], source: str, row: Mapping[str, float]
) -> Chain:
    i, columns = index[source], [index[target] for target in row]
    p, means = chain.probabilities.copy(), chain.mean_hours.copy()
    old = chain.probabilities[..., i, :]
    new = old.copy()
    new[..., columns] = 0
    others, rest = new.sum(axis=-1, keepdims=True), 1 - sum(row.values())
    rest = rest if rest > _ROUNDING else 0.0
    new *= rest / np.where(others > 0, others, 1)
    new[..., columns] = list(row.values())

    left = old.any(axis=-1, keepdims=True)
    stuck = left & (others == 0) & (rest > 0)
    if p.ndim == 2 and stuck.any():
        raise InputError(
            f"probability: '{source}' has no other exit to take the remaining {rest:g}. "
            "Make its probabilities sum to 1, or use `scale_rate` to make the exit rarer."
        )
    p[..., i, :] = np.where(stuck, np.nan, new * left)
    # A transition that is new has no mean of its own, so it takes its state's.
    means[..., i, :] = np.where(old > 0, means[..., i, :], chain.state_mean_hours[..., i, None])
    return Chain(p, means)


def _with_state_means(probabilities: Floats, means: Floats, theta: Floats) -> Chain:
    """Stretch each row of Θ_ij so that Σ_j P_ij Θ_ij = theta_i."""
    now = (probabilities * means).sum(axis=-1, keepdims=True)
    relative = np.where(now > 0, means / np.where(now > 0, now, 1), 1.0)
    return Chain(probabilities, relative * theta[..., None])
