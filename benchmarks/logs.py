"""Simulated change logs and work orders of any size, with a config that turns everything on."""

import sys
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa

from roadcall.models import Distribution, SemiMarkovModel, State, Transition, simulate

# About 3.4 rows a bus and day, so that 4,000 buses give ten million rows in two years.
MODEL = SemiMarkovModel(
    name="Benchmark fleet",
    states=dict.fromkeys(("depot", "service", "breakdown", "repair", "inspection"), State()),
    transitions=[
        Transition("depot", "service", 0.96, 6.0, Distribution("lognormal", 0.6)),
        Transition("depot", "inspection", 0.04, 3.0, Distribution("gamma", 2.0)),
        Transition("service", "depot", 0.93, 8.7, Distribution("weibull", 3.0)),
        Transition("service", "breakdown", 0.07, 4.0, Distribution("weibull", 1.3)),
        Transition("breakdown", "repair", 0.7, 0.8, Distribution("gamma", 2.5)),
        Transition("breakdown", "service", 0.3, 0.4, Distribution("lognormal", 0.5)),
        Transition("repair", "depot", 1.0, 7.0, Distribution("lognormal", 0.9)),
        Transition("inspection", "depot", 1.0, 3.0, Distribution("gamma", 6.0)),
    ],
)
COMPONENTS = ["doors", "engine", "brakes", "electrics", "air", "cooling", "gearbox", "tyres"]
CONFIG = """
fleet = {{ name = "Simulated benchmark fleet", timezone = "Europe/Warsaw", currency = "PLN" }}
states.depot = {{ cost_per_hour = 4 }}
states.service = {{ operating = true, cost_per_hour = -45 }}
states.breakdown = {{ available = false, failure = true, unwelcome = true, cost_per_hour = 420 }}
states.repair = {{ available = false, unwelcome = true, cost_per_hour = 140 }}
states.inspection = {{ available = false, cost_per_hour = 90 }}
sources = [{{ path = "logs/*.csv", vehicle = "vehicle", time = "time", code = "state", component = "component" }}]
roster = {{ path = "roster.csv", vehicle = "vehicle", built = "built", group = "type" }}
tasks.peak = {{ required = {required}, at = "07:30" }}
scenarios.M2 = {{ remove_secondary = 0.6, scale_mean = {{ repair = 0.8 }} }}
run.memory_limit = "{memory}"
"""
ORDERS_CONFIG = """
fleet = {{ name = "Simulated work orders", timezone = "Europe/Warsaw", currency = "PLN", base_state = "service" }}
states.service = {{ cost_per_hour = -20 }}
states.repair = {{ available = false, failure = true, unwelcome = true, cost_per_hour = 140 }}
roster = {{ path = "roster.csv", vehicle = "vehicle", built = "built", group = "type" }}
tasks.peak = {{ required = {required}, at = "07:30" }}
scenarios.M2 = {{ remove_secondary = 0.6, scale_mean = {{ repair = 0.8 }} }}
run.memory_limit = "{memory}"
[[sources]]
path = "logs/*.csv"
id = "id"
vehicle = "vehicle"
time = "opened"
end = "closed"
state = "repair"
component = "component"
"""
_DEPOT_BUSES = 4000


def write_fleet(folder: Path, buses: int, days: int, *, daily: bool = False, memory: str = "2GB") -> None:
    """One file a depot of up to 4,000 buses, or one a day; and the day after the last as `next-day.csv`.

    `groups.toml` has the buses in 500 groups, and `no-groups.toml` in none.
    """
    if (folder / "fleet.toml").exists():
        return
    (folder / "logs").mkdir(parents=True, exist_ok=True)
    for first in range(0, buses, _DEPOT_BUSES):
        log = _depot(first, min(_DEPOT_BUSES, buses - first), days + 1)
        edges = np.searchsorted(log["hours"].to_numpy(), 24 * np.arange(days + 2))
        spans = (
            {f"logs/{first}-{day}.csv": (day, day + 1) for day in range(days)}
            if daily
            else {f"logs/{first}.csv": (0, days)}
        )
        with duckdb.connect() as con:
            for name, (start, end) in (spans | {"next-day.csv": (days, days + 1)}).items():
                rows = con.from_arrow(log[edges[start] : edges[end]])
                rows.select(
                    "vehicle::VARCHAR vehicle, time, state::VARCHAR state, component::VARCHAR component"
                ).write_csv(str(folder / name))
    config = CONFIG.format(required=int(0.95 * buses), memory=memory)
    (folder / "groups.toml").write_text(config.replace('group = "type"', 'group = "route"'))
    (folder / "no-groups.toml").write_text(config.replace(', group = "type"', ""))
    _finish(folder, buses, config)


def write_orders(folder: Path, buses: int, days: int, memory: str = "2GB") -> None:
    """Work orders with ids, each a failure: about one for each bus in four days."""
    if (folder / "fleet.toml").exists():
        return
    (folder / "logs").mkdir(parents=True, exist_ok=True)
    rng, shape = np.random.default_rng(0), (buses, days // 3)
    down = rng.lognormal(1.5, 0.9, shape)
    closed = np.cumsum(rng.exponential(90, shape) + down, axis=1)
    bus, visit = np.nonzero(closed < 24 * days)
    ends = closed[bus, visit]
    starts = ends - down[bus, visit]
    order = np.argsort(starts, kind="stable")
    orders = {
        "id": np.arange(1, len(order) + 1),
        "vehicle": pa.DictionaryArray.from_arrays(bus[order], [f"B{number:05}" for number in range(buses)]),
        "opened": _local(starts[order]),
        "closed": _local(ends[order]),
        "component": pa.DictionaryArray.from_arrays(
            rng.integers(len(COMPONENTS), size=len(order)), COMPONENTS
        ),
    }
    with duckdb.connect() as con:
        con.from_arrow(pa.table(orders)).write_csv(str(folder / "logs" / "0.csv"))
    _finish(folder, buses, ORDERS_CONFIG.format(required=int(0.9 * buses), memory=memory))


def _finish(folder: Path, buses: int, config: str) -> None:
    roster = "".join(f"B{n:05},type {n % 3},route {n % 500},{2008 + n % 14}\n" for n in range(buses))
    (folder / "roster.csv").write_text("vehicle,type,route,built\n" + roster)
    (folder / "fleet.toml").write_text(config)


def _local(hours: np.ndarray) -> pa.Array:
    utc = pa.array(np.datetime64("2024-01-01T00:00:00") + (hours * 3600).astype("timedelta64[s]"))
    return pa.array(utc.to_pandas().dt.tz_localize("UTC").dt.tz_convert("Europe/Warsaw").dt.tz_localize(None))


def _depot(first: int, buses: int, days: int) -> pa.Table:
    fleet = simulate(MODEL, vehicles=buses, days=days, seed=first)
    order = np.argsort(fleet.hours, kind="stable")
    hours, state = fleet.hours[order], fleet.state[order]
    part = np.random.default_rng(first).integers(len(COMPONENTS), size=len(order), dtype=np.int8)
    names = [f"B{first + number:05}" for number in range(buses)]
    return pa.table(
        {
            "hours": hours,
            "vehicle": pa.DictionaryArray.from_arrays(fleet.vehicle[order], names),
            "time": _local(hours),
            "state": pa.DictionaryArray.from_arrays(state, list(fleet.states)),
            "component": pa.DictionaryArray.from_arrays(
                part, COMPONENTS, mask=state != fleet.states.index("breakdown")
            ),
        }
    )


if __name__ == "__main__":
    _, folder, buses, days, split, memory = sys.argv
    if split == "orders":
        write_orders(Path(folder), int(buses), int(days), memory)
    else:
        write_fleet(Path(folder), int(buses), int(days), daily=split == "day", memory=memory)
