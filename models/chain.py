"""The long-run figures of a semi-Markov process, which need only probabilities and means.

Everything here is vectorised over leading axes, so that a bootstrap solves all its replicates at once.
A figure that cannot be had is NaN.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .arrays import Flags, Floats
from .definitions import State
from .elimination import gathered, reachable, recurrent, stationary


@dataclass(frozen=True, eq=False)
class Chain:
    """P_ij and Θ_ij as arrays [..., S, S], in the order of a mapping of states.

    A state that is never left, or never seen, has a row of zeros. Θ_ij is ignored where P_ij is 0.
    """

    probabilities: Floats
    mean_hours: Floats

    def __post_init__(self) -> None:
        p = np.array(self.probabilities, dtype=float)
        means = np.where(p > 0, self.mean_hours, 0.0)
        means.flags.writeable = False
        object.__setattr__(self, "probabilities", np.broadcast_to(p, means.shape))
        object.__setattr__(self, "mean_hours", means)

    @property
    def state_mean_hours(self) -> Floats:
        """Θ_i = Σ_j P_ij Θ_ij; 0 for a state that is never left."""
        return (self.probabilities * self.mean_hours).sum(axis=-1)


@dataclass(frozen=True, eq=False)
class LimitFigures:
    """Long-run figures. Those per state have the shape [..., S], the others [...]."""

    embedded: Floats
    shares: Floats
    state_mean_hours: Floats
    visits_per_hour: Floats
    availability: Floats
    risk_per_hour: Floats
    cost_per_hour: Floats
    mean_hours_to_failure: Floats
    mean_hours_between_failures: Floats
    mean_down_hours: Floats


def limit_figures(
    chain: Chain, states: Mapping[str, State], initial: str, visit_costs: Floats | None = None
) -> LimitFigures:
    """Solve a chain: p_i = π_i Θ_i / Σ π_j Θ_j, and what follows from it.

    A failure is an episode, from entering a failure state until the next available state that is no
    failure state. The hours between failures run from one episode's start to the next one's, on the
    clock. Down hours are an episode's hours in unavailable states. `visit_costs`, as [..., S], stand in for the
    states' own `cost_per_visit`.
    """
    p, theta = chain.probabilities, chain.state_mean_hours
    embedded = stationary(p)
    visits = _ratio(embedded, (embedded * theta).sum(axis=-1, keepdims=True))
    shares = visits * theta
    failure, available = flags(states, "failure"), flags(states, "available")

    to_failure, never = gathered(p, ~failure, theta)
    start = list(states).index(initial)
    failures_per_hour, down_share = _episodes(p, theta, visits, failure, available)
    availability, risk, cost = share_figures(shares, visits, states, visit_costs)
    return LimitFigures(
        embedded=embedded,
        shares=shares,
        state_mean_hours=np.where(p.any(axis=-1), theta, np.nan),
        visits_per_hour=visits,
        availability=availability,
        risk_per_hour=risk,
        cost_per_hour=cost,
        mean_hours_to_failure=np.where(never[..., start] | failure[start], np.nan, to_failure[..., start]),
        mean_hours_between_failures=_ratio(np.ones(()), failures_per_hour),
        mean_down_hours=_ratio(down_share, failures_per_hour),
    )


def share_figures(
    shares: Floats, visits: Floats, states: Mapping[str, State], visit_costs: Floats | None = None
) -> tuple[Floats, Floats, Floats]:
    """Availability, risk (Σ p_i c_i + v_i k_i over unwelcome states) and cost (over all).

    p are the shares of time and v the visits per hour; c is a state's cost per hour, and k that per visit.
    A state without a cost counts as free, unless none of those summed has one: then the sum is unknown.
    """
    priced, parts = flags(states, "is_priced"), cost_parts(shares, visits, states, visit_costs)

    def total(summed: Flags) -> Floats:
        return np.asarray(parts @ summed * (1 if summed.any() else np.nan))

    availability = np.asarray(np.minimum(shares @ flags(states, "available"), 1.0))
    return availability, total(priced & flags(states, "unwelcome")), total(priced)


def cost_parts(
    shares: Floats, visits: Floats, states: Mapping[str, State], visit_costs: Floats | None = None
) -> Floats:
    """Each state's part of the cost per vehicle hour."""
    per_hour = np.array([state.cost_per_hour or 0.0 for state in states.values()])
    if visit_costs is None:
        visit_costs = np.array([state.cost_per_visit or 0.0 for state in states.values()])
    # A model of shares alone has no visits, and needs none where they cost nothing.
    return shares * per_hour + np.where(visit_costs == 0, 0.0, visits * visit_costs)


def flags(states: Mapping[str, State], key: str) -> Flags:
    """One yes-or-no property of every state, in order."""
    return np.array([getattr(state, key) for state in states.values()], dtype=bool)


def closed_classes(chain: Chain, states: Mapping[str, State]) -> list[list[str]]:
    """The sets of states that a single chain never leaves. A set of one is an absorbing state."""
    edges, names = chain.probabilities > 0, list(states)
    reach = reachable(edges)
    classes = {tuple(np.flatnonzero(row)) for row in reach[recurrent(edges, reach)]}
    return [[names[i] for i in members] for members in sorted(classes)]


def _episodes(
    p: Floats, theta: Floats, visits: Floats, failure: Flags, available: Flags
) -> tuple[Floats, Floats]:
    """Failure episodes per hour, and the share of time spent down within them."""
    sound = available & ~failure
    # An unavailable state that is no failure (a planned check) may lie before an episode or within one.
    neutral = ~available & ~failure

    def per_hour(on_entry: Floats) -> Floats:
        """The rate of a reward that is earned on entering the failure state that opens an episode."""
        direct = (p * (on_entry * failure)[..., None, :]).sum(axis=-1)
        later, _ = gathered(p, neutral, direct)
        return (visits * sound * (direct + (p * later[..., None, :]).sum(axis=-1))).sum(axis=-1)

    down_hours, _ = gathered(p, ~sound, theta * ~available)
    return per_hour(np.ones_like(theta)), per_hour(down_hours)


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    return np.asarray(numerator / np.where(denominator > 0, denominator, np.nan))
