"""Estimate the embedded chain and the mean stays from each unit's totals."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...models.arrays import Flags
from ...models.chain import flags
from ...models.definitions import State, operating_states
from ...models.errors import InputError, suggest
from ...models.findings import messages
from ...models.model import FrozenMapping
from .cautions import cautions
from .intervals import interval, intervals, probability_intervals
from .long_run import ChainDraws, availability_interval, blanked, cost_intervals, share_intervals
from .resampling import Draws, draw, scaled
from .result import ChainEstimate, StateEstimate, TransitionEstimate
from .scenarios import Baseline
from .shared import with_periods
from .structure import Structure, find_structure
from .totals import Totals

# With fewer, the 2.5% percentile would lie beyond the smallest replicate.
_LEAST_REPLICATES = 39
# Solving costs states³ a replicate. Past this budget there are fewer replicates, down to the floor.
_SOLVING_BUDGET = 125_000_000
_FLOOR_REPLICATES = 200


def estimate_chain(
    totals: pd.DataFrame,
    states: Mapping[str, State],
    *,
    initial: str | None = None,
    replicates: int = 1000,
    seed: int = 0,
    periods: pd.DataFrame | None = None,
) -> ChainEstimate:
    """P_ij = n_ij / n_i and Θ_i = all hours in i / n_i, and the long-run figures that follow.

    Intervals take the units as independent, and assume nothing about the stays within one. Vehicles are not
    independent if they share a workshop or a winter: give `periods` to allow for that.

    Parameters
    ----------
    totals
        The columns unit, state, next_state (null if censored), count, hours and hours_squared, as `tally`
        makes them. An optional order_cost sums the cost of the orders in a row's unit and state; over the
        state's visits, it adds to its `cost_per_visit`.
    states
        What each state means, by name.
    initial
        The state from which the time to failure runs. By default, the operating state with most hours.
    replicates
        How often the units are resampled. With 0 there are no bounds.
    seed
        The same seed gives the same bounds.
    periods
        What `shared_periods` gives: the same stays with a few long periods as the units, which are resampled too.
    """
    by_period = None if periods is None else Totals.of(periods, states)
    return estimate_totals(Totals.of(totals, states), states, initial, replicates, seed, by_period=by_period)


def estimate_totals(
    totals: Totals,
    states: Mapping[str, State],
    initial: str | None,
    replicates: int,
    seed: int,
    stream: int = 0,
    by_period: Totals | None = None,
) -> ChainEstimate:
    if initial is not None and initial not in states:
        raise InputError(f"initial: unknown state '{initial}'. {suggest(initial, states)}")
    if replicates != 0 and replicates < _LEAST_REPLICATES:
        raise InputError(f"replicates: should be 0 or at least {_LEAST_REPLICATES}, not {replicates}.")
    replicates = min(replicates, max(_SOLVING_BUDGET // len(states) ** 3, _FLOOR_REPLICATES))
    structure = find_structure(totals, states)
    draws = draw(totals, replicates, seed, stream)
    if by_period is not None:
        draws = with_periods(draws, totals, by_period, seed)
    initial = initial or _busiest(totals, states, structure.left_out)
    base = _baseline(totals, draws, structure, states, initial, seed)

    figures, stretch, hours = base.figures, draws.stretch, totals.hours
    exits = totals.leaving @ totals.count
    shares, embedded = share_intervals(figures, stretch, structure.left_out)
    means = intervals(draws.state_hours, stretch, 0)
    risk, cost = cost_intervals(figures, stretch, base.chain.states)
    names, observed = list(states), float(hours.sum())
    transitions = zip(
        totals.source,
        totals.target,
        totals.count,
        probability_intervals(draws.probability, stretch, exits[totals.source]),
        intervals(draws.transition_hours, stretch, 0),
        strict=True,
    )
    findings = (*structure.findings, *cautions(totals, states, structure, figures, draws.units))
    return ChainEstimate(
        initial=initial,
        availability=availability_interval(figures, stretch),
        observed_availability=(
            1 - float(hours[~flags(states, "available")].sum()) / observed if observed else None
        ),
        risk_per_hour=risk,
        cost_per_hour=cost,
        mean_hours_to_failure=interval(figures.mean_hours_to_failure, stretch, 0),
        mean_hours_between_failures=interval(figures.mean_hours_between_failures, stretch, 0),
        mean_down_hours=interval(figures.mean_down_hours, stretch, 0),
        states=FrozenMapping(
            {
                name: StateEstimate(
                    share=shares[i],
                    embedded_probability=embedded[i],
                    mean_hours=means[i],
                    observed_hours=float(hours[i]),
                    observed_share=float(hours[i]) / observed if observed else None,
                    visits=round(exits[i]),
                )
                for i, name in enumerate(names)
            }
        ),
        transitions=tuple(
            TransitionEstimate(names[i], names[j], round(n), *e) for i, j, n, *e in transitions
        ),
        warnings=messages(findings),
        baseline=base,
        findings=findings,
        vehicles_move_together=by_period is not None,
    )


def _busiest(totals: Totals, states: Mapping[str, State], left_out: Flags) -> str:
    """The operating state with most hours, among those in the model that are no failure, if there are any."""
    operating, hours, names = set(operating_states(states)), totals.hours, list(states)

    def rank(i: int) -> tuple[bool, bool, bool, float]:
        return not states[names[i]].failure, not left_out[i] and hours[i] > 0, names[i] in operating, hours[i]

    return names[max(range(len(names)), key=rank)]


def _baseline(
    totals: Totals,
    draws: Draws,
    structure: Structure,
    states: Mapping[str, State],
    initial: str,
    seed: int,
) -> Baseline:
    visit_costs = draws.order_cost + [state.cost_per_visit or 0.0 for state in states.values()]
    priced = {
        name: state.model_copy(update={"cost_per_visit": float(cost)}) if has_orders else state
        for (name, state), cost, has_orders in zip(
            states.items(), visit_costs[0], totals.has_orders, strict=True
        )
    }
    chain = ChainDraws(
        FrozenMapping(priced),
        initial,
        totals.source,
        totals.target,
        draws.probability,
        draws.transition_hours,
        visit_costs,
    )
    if structure.solvable:
        chain = _without(chain, totals, structure.left_out, draws)
        figures = chain.solve()
    else:
        # The time to the first failure needs no way back.
        figures = blanked(chain.solve(), "mean_hours_to_failure", "state_mean_hours")
    entered = np.isin(np.arange(len(states)), totals.target)
    seen = structure.core if structure.solvable else entered | (totals.hours > 0)
    if seen.any() and flags(states, "available")[seen].all():
        # True of any model of these states, so it holds even where none can be had.
        figures = replace(figures, availability=np.ones_like(figures.availability))
    return Baseline(chain, figures, structure.solvable, structure.left_out, draws.stretch, seed)


def _without(chain: ChainDraws, totals: Totals, left_out: Flags, draws: Draws) -> ChainDraws:
    """Censor the entries into states that are left out: the other exits keep their rates per hour."""
    kept = ~left_out[totals.target]
    if kept.all():
        return chain
    source, leaving = totals.source[kept], totals.leaving[:, kept]
    probability, hours = chain.probability[:, kept], chain.mean_hours[:, kept]
    staying = (leaving @ probability.T).T[:, source]
    average = (leaving @ (probability * hours).T).T[:, source] / staying
    return replace(
        chain,
        source=source,
        target=totals.target[kept],
        probability=probability / staying,
        mean_hours=scaled(hours, average, draws.state_hours[:, source] / staying),
    )
