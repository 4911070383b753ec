"""How often each assumption check fails, on simulated fleets that meet or break its assumption.

python benchmarks/study_checks.py [FLEETS]
"""

import sys
from collections import Counter

import numpy as np
import pandas as pd
from four_state_fleet import STATES, Fleet

from roadcall.estimators.chain import tally
from roadcall.estimators.checks import check_assumptions

CHECKS = ["exponential", "first_order", "independent_durations", "stable_in_time", "alike_vehicles"]
CASES = {
    "exponential stays": Fleet(exponential=True),
    "lognormal stays": Fleet(),
    "lognormal, 5 buses": Fleet(vehicles=5, days=365),
    "lognormal, 20 buses": Fleet(vehicles=20),
    "lognormal, 500 buses, 14 days": Fleet(vehicles=500, days=14),
    "lognormal, all start afresh": Fleet(warm_up_days=0),
    "unlike buses": Fleet(unlike=0.6),
    "unlike buses, 20": Fleet(vehicles=20, unlike=0.6),
    "unlike buses, 500, 14 days": Fleet(vehicles=500, days=14, unlike=0.6),
}
# Power needs less precision than a false-alarm rate, so these run on two fifths as many fleets.
POWER_CASES = {
    "slightly unlike buses": Fleet(unlike=0.25),
    "one bus with 4 times the odds": Fleet(bad_bus=4),
    "odds doubled after a roadside fix": Fleet(after_fix=2),
    "the same odds, unlike buses": Fleet(after_fix=2, unlike=0.6),
    "repair correlates 0.2 with breakdown": Fleet(carry_over=0.2),
    "the same correlation, unlike buses": Fleet(carry_over=0.2, unlike=0.6),
    "odds up by half at mid-window": Fleet(later_odds=1.5),
    "repairs 40% shorter at mid-window": Fleet(later_repair=0.6),
}
BOOTSTRAP = 200


def exponential_tests(sojourns: pd.DataFrame, rng: np.random.Generator) -> dict:
    """Lilliefors' test for each transition, with the floor of 1/201 that roadcall's fits have."""
    tests = {}
    complete = sojourns[(sojourns["start_time"] > 0) & ~sojourns["censored"]]
    for edge, hours in complete.groupby(["state", "next_state"])["hours"]:
        # √n times the gap hardly depends on n, so short samples serve as the null.
        samples = rng.exponential(size=(BOOTSTRAP, min(len(hours), 300)))
        gap = _gap(hours.to_numpy())
        beyond = (_gap(samples) * np.sqrt(samples.shape[1]) >= gap * np.sqrt(len(hours))).sum()
        tests[edge] = ((1 + beyond) / (1 + BOOTSTRAP), float(gap))
    return tests


def _gap(hours: np.ndarray) -> np.ndarray:
    size = hours.shape[-1]
    fitted = -np.expm1(-np.sort(hours) / hours.mean(-1, keepdims=True))
    return np.abs(fitted - (np.arange(size) + 0.5) / size).max(-1) + 0.5 / size


def failure_rates(fleet: Fleet, fleets: int) -> dict[str, float]:
    """The share of fleets in which each check fails, and in which bus 0 is named an outlier."""
    failed = Counter()
    for seed in range(fleets):
        sojourns = fleet.simulate(seed)
        sums = tally(sojourns, by="vehicle")
        tests = exponential_tests(sojourns, np.random.default_rng([1, seed]))
        checks = check_assumptions(sums.cells, sums.triples, STATES, tests)
        failed.update(name for name, check in checks.items() if check.passed is False)
        failed["bus 0 named"] += "0" in checks["alike_vehicles"].outliers
    return {name: failed[name] / fleets for name in [*CHECKS, "bus 0 named"]}


def main(fleets: int = 500) -> None:
    print(f"| simulated fleet | {' | '.join(CHECKS)} | bus 0 named |\n" + "| --- " * 7 + "|")
    for name, fleet in (CASES | POWER_CASES).items():
        rates = failure_rates(fleet, fleets if name in CASES else max(2 * fleets // 5, 1))
        print(f"| {name} | {' | '.join(f'{100 * r:.1f}' for r in rates.values())} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
