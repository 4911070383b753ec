"""The simulated depots of the studies, and their true figures from decades of simulation.

There are two simulators that share no code: roadcall's own, and an independent one that is not distributed.
The second is used where it lies at ../shared/depot.py. Both take the same levers (`buses`, `bays`, `labour`,
`faulty`, `shift`), which `dataclasses.replace` moves. Truths are kept in the folder for temporary files.
"""

import hashlib
import importlib.util
import os
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from roadcall.models import State
from roadcall.sample_data import depot as own

TRUTH_YEARS, TRUTH_SEED = 30, 1_000_000
START = pd.Timestamp("2024-01-01")  # a Monday
STATES = {
    "service": State(operating=True, cost_per_hour=-45),
    "depot": State(cost_per_hour=4),
    "inspection": State(available=False, cost_per_hour=90),
    "breakdown": State(available=False, failure=True, unwelcome=True, cost_per_hour=420),
    "queue": State(available=False, unwelcome=True, cost_per_hour=4),
    "repair": State(available=False, unwelcome=True, cost_per_hour=140),
    "parts": State(available=False, unwelcome=True, cost_per_hour=4),
}
_CACHE = Path(tempfile.gettempdir()) / "roadcall-depot-truths"
# The work that the timetable brings, as a share of the bays' open hours, outside winter.
_LOADS = {"roomy": 0.55, "congested": 0.8}
_WINTER = 0.3


def _independent_simulator() -> ModuleType | None:
    path = Path(__file__).absolute().parents[2] / "shared" / "depot.py"
    if not path.exists():
        print("The independent depot simulator is not at ../shared/depot.py: its depots are skipped.")
        return None
    spec = importlib.util.spec_from_file_location("independent_depot", path)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


independent = _independent_simulator()


@dataclass(frozen=True)
class Case:
    """`depot` is either simulator's `Depot`. It needs `depot.peak` buses at 07:30 from Monday to Friday."""

    simulator: str
    congested: bool
    winters: bool
    depot: Any

    @property
    def name(self) -> str:
        kind = "congested" if self.congested else "roomy"
        return f"{self.simulator}, {self.depot.buses} buses, {kind}{', winters' * self.winters}"


@dataclass(frozen=True, eq=False)
class Truth:
    """`hours` are by state and year, over all buses. `down` counts buses at 07:30 on each weekday."""

    depot: Any
    hours: dict[str, float]
    down: np.ndarray

    @property
    def availability(self) -> float:
        return sum(h for name, h in self.hours.items() if STATES[name].available) / sum(self.hours.values())

    @property
    def cover(self) -> float:
        return float(np.mean(self.depot.buses - self.down >= self.depot.peak))

    def cost_per_hour(self, *, risk: bool = False) -> float:
        counted = [name for name in self.hours if STATES[name].unwelcome or not risk]
        return sum(self.hours[name] * STATES[name].cost_per_hour for name in counted) / sum(
            self.hours.values()
        )


def _case(simulator: str, buses: int, kind: str, winters: bool) -> Case:
    """The bays are about as many as the load asks for, and `labour` makes up the rest."""
    peak = round(buses * {"roomy": 0.8, "congested": 0.72}[kind] - 2)
    weekly_work, open_hours = (2.6 * peak, 60) if simulator == "own" else (2.04 * peak, 45)
    bays = max(round(weekly_work / open_hours / _LOADS[kind]), 1)
    labour = round(_LOADS[kind] * bays * open_hours / weekly_work, 2)
    levers = {"buses": buses, "peak": peak, "bays": bays, "labour": labour, "winter": _WINTER * winters}
    if simulator == "own":
        depot = own.Depot(**levers)
    else:
        depot = independent.Depot(**levers, base=round(peak * 55 / 85), weekend=round(peak * 40 / 85))
    return Case(simulator, kind == "congested", winters, depot)


# The largest depots cost most, so each simulator has two of the four kinds.
CASES = [
    _case(simulator, buses, kind, winters)
    for simulator in ("independent", "own")[independent is None :]
    for buses in (30, 60, 100, 300)
    for kind in _LOADS
    for winters in (False, True)
    if buses < 300 or ((kind == "congested") == winters) == (simulator == "own")
]


def change_log(depot: Any, days: int, seed: int) -> pd.DataFrame:
    """Columns time, bus, state and component, from START, with a row for each bus there."""
    if isinstance(depot, own.Depot):
        return own.simulate(depot, days, seed).changes
    return independent.simulate(depot, days, seed).change_log()


def truth(depot: Any, years: int = TRUTH_YEARS, seed: int = TRUTH_SEED) -> Truth:
    """The depot's figures over decades, simulated once for each version of its simulator."""
    is_own = isinstance(depot, own.Depot)
    files = sorted(Path(own.__file__).parent.glob("*.py")) if is_own else [Path(independent.__file__)]
    key = hashlib.sha256(repr((depot, years, seed)).encode() + b"".join(f.read_bytes() for f in files))
    path = _CACHE / f"{key.hexdigest()[:24]}.npz"
    if not path.exists():
        days = 365 * years
        run = (own if is_own else independent).simulate(depot, days, seed, log=False)
        down = (run.down if is_own else depot.buses - run.ready)[np.arange(days) % 7 < 5]
        _CACHE.mkdir(exist_ok=True)
        partial = path.with_name(f"{os.getpid()}.npz")
        np.savez(partial, down=down, hours=[run.hours.get(name, 0) / years for name in STATES])
        partial.replace(path)
    with np.load(path) as kept:
        return Truth(depot, dict(zip(STATES, kept["hours"].tolist(), strict=True)), kept["down"])


def least_fleet(depot: Any, target: float) -> int:
    """The least fleet that covers the peak on that share of weekdays.

    A larger fleet changes how many are down, so the depot is simulated again with the fleet that the last
    simulation asked for, until one asks for its own fleet or for one bus fewer.
    """
    for _ in range(6):
        least = depot.peak + int(np.quantile(truth(depot).down, target, method="inverted_cdf"))
        if 0 <= depot.buses - least <= 1:
            break
        # A fleet that is short cuts its service, and so hides some of its need.
        depot = replace(depot, buses=least + max(least - depot.buses, 0) // 2 + (least > depot.buses))
    return least
