"""The room that a simulated export of all work orders takes after 100 nights, beside one load of the last."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from roadcall.pipelines.config import load_config
from roadcall.pipelines.history import write_history
from roadcall.pipelines.ingest import ingest
from roadcall.pipelines.run import Run
from roadcall.pipelines.warehouse.connection import connect, value
from roadcall.pipelines.warehouse.folder import OutputFolder, new_run_id

NIGHTS, ORDERS_A_DAY, DAYS = 100, 200, 200
CONFIG = """
[fleet]
base_state = "service"
[states]
service = {}
repair = { available = false, failure = true }
[[sources]]
path = "orders.csv"
id = "order"
vehicle = "bus"
time = "opened"
end = "closed"
state = "repair"
component = "component"
"""


def simulate() -> pd.DataFrame:
    rng, count = np.random.default_rng(0), ORDERS_A_DAY * DAYS
    opened = pd.Timestamp("2025-01-01") + pd.to_timedelta(
        np.sort(rng.integers(DAYS * 1440, size=count)), "min"
    )
    return pd.DataFrame(
        {
            "order": [f"W{number}" for number in range(count)],
            "bus": rng.integers(1000, size=count),
            "opened": opened,
            "closed": opened + pd.to_timedelta(rng.lognormal(5.5, 1, count).round(), "min"),
            "component": rng.choice(["doors", "engine", "brakes"], count),
        }
    )


def load(folder: Path, orders: pd.DataFrame, day: int, order_by: str) -> None:
    """Export the orders as they stand at the start of a day, and run the stages that store rows."""
    now = pd.Timestamp("2025-01-01") + pd.Timedelta(days=day)
    known = orders.assign(closed=orders["closed"].where(orders["closed"] < now)).loc[orders["opened"] < now]
    known.sort_values(order_by, kind="stable").to_csv(folder / "orders.csv", index=False)
    (config := folder / "fleet.toml").write_text(CONFIG, encoding="utf-8")
    run = Run(config, load_config(config), OutputFolder(folder / "out"), new_run_id())
    with run.folder.claimed(run.run_id, print):
        changed_us = ingest(run).changed_us
        with run.connect() as con:
            write_history(con, run.config, changed_us)
        run.folder.put_in_place(run.scratch, run.run_id)


def room(folder: Path) -> tuple[int, int, int]:
    """The rows stored as written, the bytes in use, and the file's size."""
    path = folder / "out" / "fleet.duckdb"
    with connect(path, read_only=True) as con:
        used = value(con, "SELECT max(used_blocks * block_size) FROM pragma_database_size()")
        return value(con, "SELECT count(*) FROM store.raw_rows"), used, path.stat().st_size


if __name__ == "__main__":
    history = simulate()
    for column in sys.argv[1:] or ["opened", "bus"]:
        with tempfile.TemporaryDirectory() as nightly, tempfile.TemporaryDirectory() as once:
            for night in range(DAYS - NIGHTS + 1, DAYS + 1):
                load(Path(nightly), history, night, column)
            load(Path(once), history, DAYS, column)
            measures = zip(
                ("rows", "bytes in use", "file size"), room(Path(nightly)), room(Path(once)), strict=True
            )
            for name, after, one in measures:
                print(f"sorted by {column}, {name}: {after:,} against {one:,}, {after / one:.2f} times")
