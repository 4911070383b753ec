"""A simulated bus fleet whose true figures have a closed form, for the studies of intervals and checks.

It shares no code with roadcall's simulator or solver, and can break each assumption of the model in turn.

    service -> depot (10 h) or breakdown (5 h)      breakdown -> repair (60%) or service (0.7 h)
    depot -> service (8 h)                          repair -> depot (6 h)
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtr

from roadcall.models.definitions import State

STATES = {
    "service": State(operating=True, cost_per_hour=-30.0),
    "depot": State(cost_per_hour=5.0),
    "breakdown": State(available=False, failure=True, unwelcome=True, cost_per_hour=200.0),
    "repair": State(available=False, unwelcome=True, cost_per_hour=100.0),
}
SERVICE, DEPOT, BREAKDOWN, REPAIR = range(4)
NAMES = np.array(list(STATES), dtype=object)
TO_REPAIR = 0.6
HOURS_TO_DEPOT, HOURS_TO_BREAKDOWN = 10.0, 5.0
MEAN_HOURS = np.array([np.nan, 8.0, 0.7, 6.0])
# Regular days on the road and at the depot; irregular breakdowns and repairs.
LOGNORMAL_SIGMA = np.array([0.4, 0.4, 0.8, 1.0])


@dataclass(frozen=True)
class Fleet:
    """The defaults meet every assumption but that of exponential stays."""

    vehicles: int = 50
    days: float = 120
    breakdown: float = 0.1  # the median bus's probability that a stay in service ends so
    exponential: bool = False
    unlike: float = 0.0  # sd over buses of the log odds of a breakdown; half of it for log down times
    bad_bus: float = 1.0  # factor on bus 0's odds of a breakdown
    after_fix: float = 1.0  # factor on those odds when service follows a roadside fix
    carry_over: float = 0.0  # correlation of the normal scores of a breakdown and its repair
    later_odds: float = 1.0  # factor on the odds of a breakdown in the second half of the window
    later_repair: float = 1.0  # factor on repair times in the second half
    weather: float = 0.0  # sd of a weekly term in the log odds, shared by all buses
    warm_up_days: float = 10  # 0: every record begins with a fresh stay in service

    def simulate(self, seed: int) -> pd.DataFrame:
        """Sojourns, with `start_time` in hours."""
        rng = np.random.default_rng(seed)
        size, end = self.vehicles, 24.0 * self.days
        frailty = rng.standard_normal(size) * self.unlike
        odds = logit(self.breakdown) + frailty + np.log(self.bad_bus) * (np.arange(size) == 0)
        weekly = rng.standard_normal(int(self.days // 7) + 1) * self.weather
        state, previous = np.full(size, SERVICE), np.full(size, DEPOT)
        time, score = np.full(size, -24.0 * self.warm_up_days), np.zeros(size)
        steps = []
        while time.min() < end:
            later = time >= end / 2
            shift = np.log(self.after_fix) * (previous == BREAKDOWN) + np.log(self.later_odds) * later
            week = (np.clip(time, 0, end) // 168).astype(int)
            draw = rng.random(size)
            fails = draw < expit(odds + shift + weekly[week])
            following = np.choose(
                state,
                [
                    np.where(fails, BREAKDOWN, DEPOT),
                    SERVICE,
                    np.where(draw < TO_REPAIR, REPAIR, SERVICE),
                    DEPOT,
                ],
            )
            mean = np.where(
                state == SERVICE, np.where(fails, HOURS_TO_BREAKDOWN, HOURS_TO_DEPOT), MEAN_HOURS[state]
            )
            mean *= np.exp(frailty / 2 * (state >= BREAKDOWN)) * self.later_repair ** (
                later & (state == REPAIR)
            )
            carry = self.carry_over * (state == REPAIR)
            score = carry * score + np.sqrt(1 - carry**2) * rng.standard_normal(size)
            sigma = LOGNORMAL_SIGMA[state]
            hours = mean * (
                -np.log(ndtr(-score)) if self.exponential else np.exp(sigma * score - sigma**2 / 2)
            )
            steps.append((state, following, time, time + hours))
            previous, state, time = state, following, time + hours
        state, following, start, stop = (np.array(column).T for column in zip(*steps, strict=True))
        seen = (stop > 0) & (start < end)
        return pd.DataFrame(
            {
                "vehicle": np.nonzero(seen)[0],
                "state": NAMES[state[seen]],
                "next_state": np.where(stop[seen] > end, None, NAMES[following[seen]]),
                "start_time": np.maximum(start[seen], 0),
                "hours": np.minimum(stop[seen], end) - np.maximum(start[seen], 0),
                "censored": stop[seen] > end,
            }
        )

    def truth(self, repair_factor: float = 1.0) -> dict[str, float]:
        """Long-run figures of the population of buses, by renewal-reward on the cycles between pull-outs."""
        nodes, weights = np.polynomial.hermite_e.hermegauss(41)
        frailty, weights = nodes * self.unlike, weights / weights.sum()
        p, slow = expit(logit(self.breakdown) + frailty), np.exp(frailty / 2)
        hours = np.array(
            [
                (1 - p) * HOURS_TO_DEPOT + p * HOURS_TO_BREAKDOWN,
                (1 - p + p * TO_REPAIR) * MEAN_HOURS[DEPOT],
                p * MEAN_HOURS[BREAKDOWN] * slow,
                p * TO_REPAIR * MEAN_HOURS[REPAIR] * slow,
            ]
        )
        per_hour = weights / hours.sum(0)
        cycles, failures, share = per_hour.sum(), p @ per_hour, hours @ per_hour
        fleet_p = failures / cycles
        figures = {
            "breakdown probability": fleet_p,
            "mean repair": share[REPAIR] / (failures * TO_REPAIR),
            "time to failure": (1 / fleet_p - 1) * (HOURS_TO_DEPOT + MEAN_HOURS[DEPOT]) + HOURS_TO_BREAKDOWN,
        }
        share[REPAIR] *= repair_factor
        share /= share.sum()
        cost = share * [state.cost_per_hour for state in STATES.values()]
        return figures | {"availability": share[:2].sum(), "risk": cost[2:].sum(), "cost": cost.sum()}
