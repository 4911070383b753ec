"""How often the guards fire on clean simulated depots: `python benchmarks/study_guards.py [FLEETS]`."""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from roadcall.pipelines.analysis.base import Context
from roadcall.pipelines.analysis.guards.analysis import guard
from roadcall.pipelines.config import load_config
from roadcall.pipelines.history import write_history
from roadcall.pipelines.ingest import ingest
from roadcall.pipelines.run import Run
from roadcall.pipelines.warehouse.folder import OutputFolder, new_run_id
from roadcall.sample_data.depot import Depot, simulate

CONFIG = """
fleet.base_state = "service"
states.service = {}
states.repair = { available = false, failure = true }
sources = [{ path = "orders.csv", vehicle = "bus", time = "time", end = "end", state = "repair" }]
"""
# Buses, those needed at the peak, bays, and days of log.
SIZES = [(20, 16, 2, 365), (40, 32, 3, 180), (60, 48, 4, 730), (100, 80, 6, 90)]


def codes_of(seed: int) -> set[str]:
    """The guards' findings on one depot's work orders, each from a breakdown until the bus is back."""
    buses, peak, bays, days = SIZES[seed % len(SIZES)]
    changes = simulate(Depot(buses=buses, peak=peak, bays=bays), days=days, seed=1000 + seed).changes
    edges = changes[changes["state"].isin(["breakdown", "depot", "service"])]
    orders = edges.assign(end=edges.groupby("bus")["time"].shift(-1))[edges["state"] == "breakdown"]
    with tempfile.TemporaryDirectory() as temporary:
        path = Path(temporary, "fleet.toml")
        path.write_text(CONFIG, encoding="utf-8")
        orders[["bus", "time", "end"]].to_csv(path.with_name("orders.csv"), index=False)
        run = Run(path, load_config(path), OutputFolder.of(path, None), new_run_id())
        changed_us = ingest(run).changed_us
        with run.connect() as con:
            findings = guard(Context(write_history(con, run.config, changed_us))).findings
        # These fleets have no roster, which is all that `no_roster` says.
        return {finding.code for finding in findings} - {"no_roster"}


if __name__ == "__main__":
    fleets = int(sys.argv[1]) if sys.argv[1:] else 60
    fired = [codes_of(seed) for seed in range(fleets)]
    print(
        f"{sum(map(bool, fired))} of {fleets} fleets got a finding: {dict(Counter(c for s in fired for c in s))}"
    )
