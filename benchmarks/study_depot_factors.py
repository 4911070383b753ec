"""The list of vehicles and the words on wear, on the simulated depot, which was not written for them.

Its buses queue for repair, run unequal duties, share cold spells, and have repairs that do not hold.

python benchmarks/study_depot_factors.py [FLEETS [FIRST_SEED]]
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd

from roadcall.estimators.factors import problem_vehicles, rate_ratios, wear_out
from roadcall.sample_data.depot import COMPONENTS, Depot, simulate

ALIKE = Depot(winter=0.3, bus_factor_shape=1e6, pair_factor_shape=1e6)
DAYS = 240
WEARING = {component.name for component in COMPONENTS if component.rate_ratio_per_year_of_age > 1}


def cells_of(depot: Depot, seed: int) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """(cells, failures by component, the buses)."""
    history = simulate(depot, DAYS, seed)
    changes, buses = history.changes, history.buses.set_index("bus")
    rows = changes.assign(
        vehicle=changes["bus"],
        month=12 * changes["time"].dt.year + changes["time"].dt.month - 1,
        exposure=changes.groupby("bus")["km"].diff(),
        failures=changes["state"] == "breakdown",
    )
    by_cell = rows.groupby(["vehicle", "month"], as_index=False)
    cells = by_cell[["exposure", "failures"]].sum()
    cells = cells.assign(
        group=cells["vehicle"].map(buses["type"]), built=cells["vehicle"].map(buses["built"])
    )
    failures = rows.assign(cell=by_cell.ngroup())[rows["failures"]][["cell", "component", "failures"]]
    return cells.assign(age=cells["month"] / 12 - cells["built"]), failures, buses


def main(fleets: int = 100, first_seed: int = 10_000) -> None:
    false, expected, found, false_wear, false_share, wear = [], [], [], [], [], []
    for seed in range(first_seed, first_seed + fleets):
        cells, failures, _ = cells_of(ALIKE, seed)
        false.append(problem_vehicles(cells, failures, rate_ratios(cells).per_year).found > 0)
        expected.append(cells["failures"].sum() / ALIKE.buses)
        told = {one.component for one in wear_out(cells, failures) if one.trend in ("wears out", "improves")}
        false_wear.append(bool(told - WEARING))
        # This is what is held to 5%. Beside two true trends, it lets a false one into about one fleet in nine.
        false_share.append(len(told - WEARING) / max(len(told), 1))
        wear.append(len(told & WEARING) / len(WEARING))

        cells, failures, buses = cells_of(replace(ALIKE, bad_buses=2), seed)
        rate = buses["failures_per_10000_km"]
        bad = (rate / rate.groupby(buses["type"]).transform("median")).nlargest(2).index.astype(str)
        named = problem_vehicles(cells, failures, rate_ratios(cells).per_year).vehicles
        found.append(bad.isin([one.vehicle for one in named]).mean())
    print(f"failures of an average bus: {np.mean(expected):.0f}")
    for name, shares in {
        "alike fleets with a bus named": false,
        "bad buses found": found,
        "fleets with a false trend": false_wear,
        "false among the trends told": false_share,
        "wearing components found": wear,
    }.items():
        print(f"{name}: {100 * np.mean(shares):.1f}%")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
