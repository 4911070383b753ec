"""Rate ratios, wear-out, the list of vehicles and the MDBF interval, on simulated fleets with known truth.

python benchmarks/study_factors.py [FLEETS [FIRST_SEED]]
"""

import sys
from collections import defaultdict
from dataclasses import replace

import numpy as np
from ageing_fleet import AgeingFleet

from roadcall.estimators.distance import failure_rates
from roadcall.estimators.factors import problem_vehicles, rate_ratios, wear_out

ROUGH = AgeingFleet(unlike=0.35, repeats=0.2)
RATIO_CASES = {
    "90 alike buses": AgeingFleet(),
    "90 unlike buses, 20% repeats": ROUGH,
    "the same, 24 buses": replace(ROUGH, vehicles=24),
    "the same, 240 buses, one year": replace(ROUGH, vehicles=240, years=1, failures=6),
}
LIST_CASES = {
    "90 buses": AgeingFleet(),
    "90 buses, 20% repeats": AgeingFleet(repeats=0.2),
    "24 buses, 20% repeats": AgeingFleet(vehicles=24, repeats=0.2),
    "240 buses, one year, 20% repeats": AgeingFleet(vehicles=240, years=1, repeats=0.2),
}


def coverage(fleet: AgeingFleet, seeds: range) -> dict[str, float]:
    """The share of intervals that hold the truth, by factor. MDBF's truth is that of all the fleets together."""
    held, truth, rates = defaultdict(list), fleet.truth(), []
    for seed in seeds:
        cells, _ = fleet.simulate(seed)
        for one in rate_ratios(cells).ratios:
            if one.level != one.reference:
                true = truth[one.factor, one.level] / truth.get((one.factor, one.reference), 1)
                held[one.factor].append(one.rate_ratio.lower <= true <= one.rate_ratio.upper)
        sums = cells.groupby("vehicle").agg(distance=("exposure", "sum"), failures=("failures", "sum"))
        rates += failure_rates(sums.assign(name="", cost=np.nan))
    mdbf = sum(rate.distance for rate in rates) / sum(rate.failures for rate in rates)
    held["MDBF"] = [rate.between_failures.lower <= mdbf <= rate.between_failures.upper for rate in rates]
    return {name: np.mean(held[name]) for name in ("group", "age", "season", "MDBF")}


def listed(fleet: AgeingFleet, seeds: range) -> dict[str, float]:
    """Of fleets of alike buses, the share with a bus named; of bad buses, those found, and those put down to doors."""
    false, found, doors = [], [], []
    spoiled = replace(fleet, bad_vehicles=max(fleet.vehicles // 30, 1))
    for seed in seeds:
        cells, failures = fleet.simulate(seed)
        false.append(problem_vehicles(cells, failures, rate_ratios(cells).per_year).found > 0)
        cells, failures = spoiled.simulate(seed)
        named = problem_vehicles(cells, failures, rate_ratios(cells).per_year).vehicles
        bad = [one for one in named if int(one.vehicle) < spoiled.bad_vehicles]
        found.append(len(bad) / spoiled.bad_vehicles)
        doors += [one.component == "doors" for one in bad]
    return {"false": np.mean(false), "found": np.mean(found), "doors": np.mean(doors)}


def worn(fleet: AgeingFleet, seeds: range) -> dict[str, float]:
    """The share of fleets with a trend told where none wears; and with the engine told where it alone does."""
    false, found = [], []
    for seed in seeds:
        trends = wear_out(*replace(fleet, per_year=1.0).simulate(seed))
        false.append(any(one.trend in ("wears out", "improves") for one in trends))
        trends = wear_out(*replace(fleet, per_year=1.2, only_engine_wears=True).simulate(seed))
        found.append(any(one.trend == "wears out" for one in trends if one.component == "engine"))
    return {"false": np.mean(false), "found": np.mean(found)}


def main(fleets: int = 300, first_seed: int = 10_000) -> None:
    seeds = range(first_seed, first_seed + fleets)
    for study, cases, heads in (
        (coverage, RATIO_CASES, ["group", "age", "season", "MDBF"]),
        (listed, LIST_CASES, ["alike fleets with a bus named", "bad buses found", "right component"]),
        (worn, RATIO_CASES, ["a false trend", "wear found"]),
    ):
        print(f"\n| simulated fleet | {' | '.join(heads)} |\n" + "| --- " * (len(heads) + 1) + "|")
        for name, fleet in cases.items():
            print(
                f"| {name} | {' | '.join(f'{100 * x:.1f}' for x in study(fleet, seeds).values())} |",
                flush=True,
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
