"""Write the simulated fleet to a folder: `python -m roadcall.sample_data.generate DIR`."""

import datetime as dt
import itertools
import math
import re
from dataclasses import asdict, replace
from pathlib import Path

import cyclopts
import numpy as np
import pandas as pd
import tomli_w

from .depot import COMPONENTS, Depot, simulate
from .depot.buses import bad_buses
from .exports import dispatch_log, numbers, roster, work_orders
from .odometers import odometer_readings
from .truth import realised_truth

START, TIMEZONE = dt.date(2026, 1, 1), "Europe/Warsaw"
PEAK_SHARE, BUSES_PER_BAY, BUSES_PER_BAD_ONE = 0.76, 17.5, 35
TRUTH_HEADER = (
    "# The simulated fleet's realised figures and true parameters. roadcall never reads this file.\n\n"
)


def write_fleet(
    folder: Path | str,
    *,
    vehicles: int = 70,
    days: int = 181,
    seed: int = 2026,
    faulty_repair_probability: float | None = None,
) -> Path:
    """Write a simulated fleet's logs, `truth.toml` and `fleet.toml`, and return the path of the last.

    Parameters
    ----------
    folder
        Where to write. The files of a fleet written there before are replaced.
    vehicles
        How many buses, of which one retires early and one arrives late. The timetable and the workshop grow
        with them.
    days
        How many days from 2026-01-01.
    seed
        Fixes every draw.
    faulty_repair_probability
        One probability for all components, in place of their own. With 0 the same buses, on the same
        timetable, have no secondary failures.
    """
    if vehicles < 2 or days < 1:
        raise ValueError(f"A fleet needs 2 or more vehicles and 1 or more days, not {vehicles} and {days}.")
    components = COMPONENTS
    if faulty_repair_probability is not None:
        if not 0 <= faulty_repair_probability <= 1:
            raise ValueError(f"faulty_repair_probability is {faulty_repair_probability}; give 0 to 1.")
        components = tuple(
            replace(c, faulty_repair_probability=faulty_repair_probability) for c in components
        )
    depot = Depot(
        buses=vehicles,
        peak=round(PEAK_SHARE * vehicles),
        bays=math.ceil(vehicles / BUSES_PER_BAY),
        bad_buses=vehicles // BUSES_PER_BAD_ONE,
        start=START,
        turnover=True,
        components=components,
    )
    history, rng = simulate(depot, days, seed), np.random.default_rng(seed)
    dispatch, orders, readings = (
        dispatch_log(history, rng),
        work_orders(history),
        odometer_readings(history, rng),
    )

    folder = Path(folder)
    (folder / "dispatch").mkdir(parents=True, exist_ok=True)
    # The config reads every month, so one left by a longer simulation would join this fleet.
    if (folder / "truth.toml").exists():
        for stale in folder.glob("dispatch/20[0-9][0-9]-[01][0-9].csv"):
            stale.unlink()
    for month, rows in dispatch.months.items():
        rows.to_csv(folder / "dispatch" / f"{month}.csv", index=False, lineterminator="\n")
    orders.to_parquet(folder / "work_orders.parquet", index=False)
    roster(history).to_csv(folder / "vehicles.csv", index=False, lineterminator="\n")
    readings.rows.to_csv(folder / "odometers.csv", index=False, lineterminator="\n")

    truth = {
        "realised": realised_truth(history, TIMEZONE),
        "data": {
            "rows_read": len(orders) + len(readings.rows) + sum(map(len, dispatch.months.values())),
            "rows_duplicate": dispatch.rows_duplicate,
            "rows_ignored": dispatch.rows_ignored,
            "rows_rejected": dispatch.rows_rejected,
        },
        "odometers": {"readings": len(readings.rows), "wrong": readings.wrong},
        "parameters": {
            "days": days,
            "seed": seed,
            "worst_buses": numbers(pd.Series(bad_buses(depot), dtype=int)).tolist(),
            **asdict(depot),
        },
    }
    (folder / "truth.toml").write_text(TRUTH_HEADER + tomli_w.dumps(truth), "utf-8", newline="\n")
    (folder / "fleet.toml").write_text(_config(depot, days), "utf-8", newline="\n")
    return folder / "fleet.toml"


def _config(depot: Depot, days: int) -> str:
    """The sample's `fleet.toml`, with the window, the peak and the bays of this fleet."""
    text = Path(__file__).with_name("fleet.toml").read_text("utf-8")
    text = re.sub(r"(?m)^end = [\d-]+", f"end = {START + dt.timedelta(days=days)}", text)
    text = re.sub(r"(?m)^required = \d+", f"required = {depot.peak}", text)
    # The workshop's own bays come first, and then the scenario with one more.
    bays = itertools.count(depot.bays)
    return re.sub(r"(?m)^bays = \d+", lambda _: f"bays = {next(bays)}", text)


if __name__ == "__main__":
    cyclopts.App(default_command=write_fleet, result_action="print_non_int_sys_exit")()
