"""How near the cleaned odometer readings come to the true distance, and what ten million of them cost.

python benchmarks/study_odometers.py [FLEETS [FIRST_SEED]]
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from ageing_fleet import typed_readings

from roadcall.pipelines import run_fleet
from roadcall.pipelines.history.odometers import cleaned_batches
from roadcall.pipelines.warehouse.connection import connect, literal, registered

CASES = {
    "daily for a year": {"days": 365},
    "weekly for two years": {"every": 7},
    "monthly for five years": {"every": 30, "days": 1826},
    "monthly for two years": {"every": 30},
    "monthly for one year": {"every": 30, "days": 365},
    "weekly, every meter replaced": {"every": 7, "replaced": 1},
    "weekly, 10% errors": {"every": 7, "errors": 0.1},
}
TELEMATICS = """
fleet = { base_state = "service" }
states = { service = {}, repair = { available = false, failure = true } }
sources = [{ path = "orders.csv", vehicle = "bus", time = "time", duration = "hours", state = "repair" }]
odometers = [{ path = "meters.parquet", vehicle = "bus", time = "time", reading = "km" }]
"""


def clean(readings: pd.DataFrame) -> tuple[pd.DataFrame, ...]:
    """(each vehicle's distance, the readings set aside, the changes of meter). `position` is a reading's row."""
    with connect() as con:
        with registered(con, "given", readings.assign(file_id=1, position=np.arange(len(readings)))):
            con.execute("CREATE SCHEMA store; CREATE TABLE store.readings AS FROM given")
        con.execute("CREATE TABLE store.vehicles AS SELECT DISTINCT vehicle_id FROM store.readings")
        queries = (
            "SELECT vehicle_id, max(distance) - min(distance) AS distance FROM mileage GROUP BY ALL ORDER BY ALL",
            "FROM set_aside ORDER BY position",
            "FROM changed_meters ORDER BY ALL",
        )
        batches = [[con.execute(query).df() for query in queries] for _ in cleaned_batches(con, "km")]
    return tuple(pd.concat(frames) for frames in zip(*batches, strict=True))


def accuracy(case: dict, seeds: range) -> tuple[np.ndarray, float]:
    """The total's errors, and the share of the right readings that were set aside as wrong."""
    errors, lost = [], []
    for seed in seeds:
        readings, truth = typed_readings(seed, **case)
        distances, set_aside, _ = clean(readings)
        errors.append(distances["distance"].sum() / truth - 1)
        called_wrong = set_aside["position"][set_aside["reason"] != "repeated"]
        lost.append((~readings["wrong"][called_wrong]).sum() / len(readings))
    return np.array(errors), np.mean(lost)


def telematics(vehicles: int = 1000, each: int = 10_000) -> None:
    """A whole run on hourly readings, half of them while parked and one in a thousand wrong."""
    start = "TIMESTAMP '2024-01-01'"
    with tempfile.TemporaryDirectory() as folder:
        with connect(memory_limit="200MB") as con:
            con.execute(f"""COPY (
                SELECT n % {vehicles} AS bus, {start} + to_hours(n // {vehicles}) AS time,
                    (1e5 + 20 * (n // {vehicles} // 24 * 12 + least(n // {vehicles} % 24, 12)))
                        * if(hash(n) % 1000 = 0, 10, 1) AS km
                FROM range({vehicles * each}) AS rows(n)) TO {literal(f"{folder}/meters.parquet")}""")
            con.execute(f"""COPY (
                SELECT n % {vehicles} AS bus, {start} + to_minutes((hash(n) % {60 * each})::BIGINT) AS time, 5 AS hours
                FROM range({20 * vehicles}) AS rows(n)) TO {literal(f"{folder}/orders.csv")}""")
        Path(folder, "fleet.toml").write_text(TELEMATICS, encoding="utf-8")
        started = time.process_time()
        total = run_fleet(Path(folder, "fleet.toml"))["distance"]["total"]
    truth = vehicles * 20 * ((each - 1) // 24 * 12 + min((each - 1) % 24, 12))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(
        f"\n{vehicles * each:,} readings: {time.process_time() - started:.0f} CPU seconds, peak {peak:.2f} GB"
    )
    print(f"total off by {100 * (total / truth - 1):.4f}%")


def main(fleets: int = 40, first_seed: int = 10_000) -> None:
    print("| readings of 100 buses | mean error, % | worst error, % | right readings set aside, % |")
    print("| --- " * 4 + "|")
    for name, case in CASES.items():
        errors, lost = accuracy(case, range(first_seed, first_seed + fleets))
        worst = errors[np.abs(errors).argmax()]
        print(f"| {name} | {100 * errors.mean():+.2f} | {100 * worst:+.2f} | {100 * lost:.2f} |", flush=True)
    telematics()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
