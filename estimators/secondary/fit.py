"""Each failure's probability of being secondary.

At a lag t after its last repair, a pair fails at the rate λ + h(t): its baseline plus its component's excess.
A failure is then secondary with probability h / (λ + h). The fit goes round between these probabilities,
the baseline and the excess until they agree, as in EM (Dempster, Laird and Rubin, 1977).
Repairs that held until the log's end count as time at risk.
"""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats
from .baseline import Baseline, estimate_baseline
from .excess import ExcessLikelihood
from .history import History
from .lags import EDGES, HATS, KNOTS, hours_at_risk, lag_bins, lag_cells, tabulate

MOST_ROUNDS = 60
# A round must move no component by more than about this many standard errors.
TOLERANCE = 0.005
ROUNDS_CHOOSING_HORIZON = 3
# Gamma shapes that pull a component's excess towards the fleet's: in size, and in shape at each knot.
SIZE_PRIOR, KNOT_PRIOR = 1.0, 15.0
# The share of the time after repairs that must lie past the horizon, where only the baseline acts.
BEYOND_SHORTEST_HORIZON, BEYOND_LONGEST_HORIZON = 0.9, 0.1


@dataclass(frozen=True)
class Fit:
    """The fitted model, row by row. `cut_short` says that the excess lasts as far as it was allowed to.

    By component and bin of the lag: all `failures`, the `secondary` ones, and the hours `at_risk`.
    """

    probability: Floats
    baseline: Baseline
    failures: Floats
    secondary: Floats
    at_risk: Floats
    hats: int
    cut_short: bool
    converged: bool

    @property
    def horizon_hours(self) -> float:
        """No later failure is taken to be secondary."""
        return float(EDGES[KNOTS[self.hats]])


def fit_history(history: History, hats: int | None = None, *, proven: bool = True) -> Fit:
    """Fit the model, and choose its horizon unless `hats` fixes it.

    Unless an excess is `proven` the horizon is the shortest: a search would find only noise, or wear-out.
    """
    bins = lag_bins(history.gaps_before())
    cell = lag_cells(history.rows.component, bins)
    at_risk, held_hours = _time_after_repairs(history)
    fewest, most = _horizon_range(held_hours, at_risk.sum(axis=0)) if hats is None else (hats, hats)
    most = most if proven else fewest
    present = history.by_component() > 0
    tolerance = TOLERANCE * np.sqrt(history.by_component() + len(history) / 10)

    modifier = np.ones_like(at_risk)
    primary = 1 - 0.5 * (bins < KNOTS[fewest])
    secondary = np.full(history.components, np.inf)
    needed, rounds = fewest, 0
    while True:
        baseline, rate = estimate_baseline(history, primary)
        ratio = modifier.ravel()[cell] / rate
        del rate
        likelihood = ExcessLikelihood.from_failures(
            bins, ratio, (modifier * at_risk).sum(axis=0), primary.sum()
        )
        if rounds < ROUNDS_CHOOSING_HORIZON and fewest < most:
            needed = likelihood.hats_needed(fewest, most)
        # One hat more than the evidence asks for: a tail too thin to prove would be lost to the baseline.
        hats = min(needed + (needed > fewest), most)
        factor, excess = likelihood.maximise(hats)
        probability = _probability(odds=ratio * (excess / factor)[bins])

        found = tabulate(cell, probability, history.components)
        change, secondary = found.sum(axis=1) - secondary, found.sum(axis=1)
        rounds += 1
        converged = rounds >= ROUNDS_CHOOSING_HORIZON and bool((np.abs(change) < tolerance).all())
        if converged or rounds == MOST_ROUNDS:
            failures = tabulate(cell, None, history.components)
            return Fit(
                probability, baseline, failures, found, at_risk, hats, fewest < needed == most, converged
            )
        primary = 1 - probability
        del ratio, probability  # each has a number for every failure, and the next baseline needs the memory
        size = (SIZE_PRIOR + secondary) / (SIZE_PRIOR + at_risk @ excess)
        modifier = _with_own_delays(size, found, at_risk * excess) / size[present].mean()


def _time_after_repairs(history: History) -> tuple[Floats, float]:
    """The hours at risk by component and bin, and all hours for which repairs held."""
    gaps = history.gaps_after()
    ends = tabulate(lag_cells(history.rows.component, lag_bins(gaps)), None, history.components)
    return hours_at_risk(ends), float(gaps.sum())


def _probability(odds: Floats) -> Floats:
    return odds / (1 + odds)


def _with_own_delays(size: Floats, found: Floats, expected: Floats) -> Floats:
    """Each component's excess over the fleet's, by bin. One with few failures keeps the fleet's delays.

    Each knot is shrunk towards the one before, not towards 1. Long lags say little by themselves, and a
    component whose excess has plainly died out should not inherit the tail of a slower one.
    """
    seen, due = KNOT_PRIOR + HATS @ found.T, HATS @ expected.T
    at_knots = np.empty_like(seen)
    previous = size
    for knot in range(len(HATS)):
        previous = at_knots[knot] = seen[knot] / (KNOT_PRIOR / previous + due[knot])
    return previous[:, None] + (at_knots - previous).T @ HATS


def _horizon_range(held_hours: float, at_risk: Floats) -> tuple[int, int]:
    """The fewest and most hats. An excess that lasted as long as most gaps would be just another baseline."""
    total = max(held_hours, at_risk.sum())
    beyond = total - np.append(0.0, np.cumsum(at_risk))[KNOTS[1:]]
    most = max(int((beyond > BEYOND_LONGEST_HORIZON * total).sum()), 1)
    fewest = int((beyond > BEYOND_SHORTEST_HORIZON * total).sum())
    return max(min(fewest, most - 1), 1), most
