"""How often the 95% intervals cover the truth, on simulated fleets.

python benchmarks/study_intervals.py [FLEETS]
"""

import sys
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
from four_state_fleet import STATES, Fleet

from roadcall.estimators.chain import compare_periods, estimate_chain, tally
from roadcall.models import Scenario

FASTER_REPAIRS = 0.6
CASES = {
    "20 alike": (Fleet(vehicles=20), "vehicle"),
    "20 unlike": (Fleet(vehicles=20, unlike=0.6), "vehicle"),
    "100 alike": (Fleet(vehicles=100), "vehicle"),
    "100 unlike": (Fleet(vehicles=100, unlike=0.6), "vehicle"),
    "20 very unlike": (Fleet(vehicles=20, unlike=1.0), "vehicle"),
    "10 alike": (Fleet(vehicles=10), "vehicle"),
    "10 unlike": (Fleet(vehicles=10, unlike=0.6), "vehicle"),
    "5 unlike": (Fleet(vehicles=5, unlike=0.6), "vehicle"),
    "5 alike, by time": (Fleet(vehicles=5), "time"),
    "1, by time": (Fleet(vehicles=1), "time"),
    "20 alike, about 8 failures": (Fleet(vehicles=20, days=30, breakdown=0.01), "vehicle"),
}
UNCHANGED = Fleet(unlike=0.6)
PERIOD_CASES = {
    "no change": UNCHANGED,
    "no change, shared weather": replace(UNCHANGED, weather=0.3),
    "repairs 40% shorter": replace(UNCHANGED, later_repair=0.6),
}


def coverage(fleet: Fleet, by: str, fleets: int) -> dict[str, float]:
    """The share of intervals that hold the truth, among the fleets that give one."""
    truth = fleet.truth()
    truth["gain from faster repairs"] = fleet.truth(FASTER_REPAIRS)["availability"] - truth["availability"]
    covered, given = Counter(), Counter()
    for seed in range(fleets):
        estimate = estimate_chain(tally(fleet.simulate(seed), by=by).totals, STATES, seed=seed)
        figures = estimate.to_dict()
        scenario = estimate.scenario(Scenario(scale_mean={"repair": FASTER_REPAIRS}))
        failing = [t["probability"] for t in figures["transitions"] if t["to"] == "breakdown"]
        for name, found in {
            "availability": figures["availability"],
            "risk": figures["risk_per_hour"],
            "cost": figures["cost_per_hour"],
            "time to failure": figures["mean_hours_to_failure"],
            "breakdown probability": failing[0] if failing else {"lower": None},
            "mean repair": figures["states"]["repair"]["mean_hours"],
            "gain from faster repairs": scenario["availability_change"],
        }.items():
            given[name] += found["lower"] is not None
            covered[name] += found["lower"] is not None and found["lower"] <= truth[name] <= found["upper"]
    return {name: covered[name] / given[name] for name in given}


def halves(sojourns: pd.DataFrame, hours: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The stays before and after a time; one across it is censored there, and goes on."""
    start, end = sojourns["start_time"], sojourns["start_time"] + sojourns["hours"]
    before = sojourns.assign(
        hours=np.minimum(end, hours) - start, censored=sojourns["censored"] | (end > hours)
    )
    after = sojourns.assign(start_time=np.maximum(start, hours), hours=end - np.maximum(start, hours))
    return before[start < hours], after[end > hours]


def beyond_noise(fleet: Fleet, fleets: int) -> dict[str, float]:
    """How often `since`, at mid-window, reports a change that exceeds noise."""
    reported = Counter()
    for seed in range(fleets):
        sides = halves(fleet.simulate(seed), 12 * fleet.days)
        vehicles, blocks = (tuple(tally(side, by=by).totals for side in sides) for by in ("vehicle", "time"))
        for name, by_time in (("by vehicle", None), ("also by time", blocks)):
            result = compare_periods(*vehicles, STATES, Scenario(), seed=seed, by_time=by_time)
            reported[name] += result["exceeds_noise"]
    return {name: count / fleets for name, count in reported.items()}


def show(title: str, rows: dict[str, dict[str, float]]) -> None:
    columns = list(next(iter(rows.values())))
    print(f"| {title} | {' | '.join(columns)} |\n" + "| --- " * (len(columns) + 1) + "|")
    for name, row in rows.items():
        print(f"| {name} | {' | '.join(f'{100 * row[c]:.1f}' for c in columns)} |")
    print(flush=True)


def main(fleets: int = 500) -> None:
    show("buses", {name: coverage(*case, fleets) for name, case in CASES.items()})
    fewer = max(2 * fleets // 5, 1)
    show("at mid-window", {name: beyond_noise(fleet, fewer) for name, fleet in PERIOD_CASES.items()})


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
