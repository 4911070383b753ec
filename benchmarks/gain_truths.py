"""The true gains of three changes in the simulated depots, which `gain_truths.csv` keeps.

A gain of a few tenths of a point needs centuries of simulation. `python benchmarks/gain_truths.py` writes the
file anew, which takes some processor hours.
"""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from depots import CASES, STATES, TRUTH_SEED, Case, truth

RUNS = 12
STUDIED = [case for case in CASES if case.depot.buses >= 60]
_FILE = Path(__file__).with_suffix(".csv")


def changed_depots(depot: Any) -> dict[str, Any]:
    return {
        "20% less work": replace(depot, labour=depot.labour * 0.8),
        "one more bay": replace(depot, bays=depot.bays + 1),
        "no secondary failures": replace(depot, faulty=0),
    }


@cache
def true_gains(case: Case) -> pd.DataFrame:
    """By change: the `gain` in availability, its standard `error`, the `money` saved a year, and the `cover`."""
    rows = pd.read_csv(_FILE).query("case == @case.name").set_index("change")
    if set(rows["first_year"]) != {_first_year(case)}:
        raise SystemExit(f"{_FILE.name} is not of today's '{case.name}'. Run benchmarks/gain_truths.py.")
    return rows


def _first_year(case: Case) -> int:
    """The hours in the queue of one simulated year, which show whether the simulator is still the same."""
    return round(truth(case.depot, years=1).hours["queue"])


def _simulated(case: Case) -> pd.DataFrame:
    """No change moves the wait for parts of a failure, so its mean over all runs stands in for each run's own."""
    changed = changed_depots(case.depot)
    runs = [[truth(d, seed=TRUTH_SEED + n) for n in range(RUNS)] for d in (case.depot, *changed.values())]
    hours = {name: np.array([[run.hours[name] for run in row] for row in runs]) for name in STATES}
    expected = hours["breakdown"] * hours["parts"].sum() / hours["breakdown"].sum()
    hours["depot"], hours["parts"] = hours["depot"] + hours["parts"] - expected, expected
    down = sum(hours[name] for name, state in STATES.items() if not state.available) / sum(hours.values())
    cost = sum(hours[name] * state.cost_per_hour for name, state in STATES.items())
    gains = down[0] - down[1:]
    columns = {
        "gain": gains.mean(axis=1).round(6),
        "error": (gains.std(axis=1, ddof=1) / RUNS**0.5).round(6),
        "money": (cost[0] - cost[1:]).mean(axis=1).round(),
        "cover": np.mean([[run.cover for run in row] for row in runs[1:]], axis=1).round(4),
    }
    return pd.DataFrame(
        {"case": case.name, "change": list(changed), **columns, "first_year": _first_year(case)}
    )


def main() -> None:
    pd.concat(map(_simulated, STUDIED)).to_csv(_FILE, index=False, float_format="%.8g")


if __name__ == "__main__":
    main()
