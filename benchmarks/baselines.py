"""What roadcall is measured beside. Each runs in a process of its own: `baselines.py NAME LOG`."""

import sys
from pathlib import Path


def floor(log: str) -> None:
    """DuckDB only reading the file, applying LEAD per vehicle and storing the result."""
    import duckdb

    target = Path(log).parent.parent / "floor.duckdb"
    target.unlink(missing_ok=True)
    with duckdb.connect(target) as con:
        con.execute(
            """
            CREATE TABLE stays AS
            SELECT vehicle, time, state, lead(time) OVER own AS end_time, lead(state) OVER own AS next
            FROM read_csv(?) WINDOW own AS (PARTITION BY vehicle ORDER BY time)""",
            [log],
        )
    target.unlink()


def analyst(log: str) -> None:
    """pandas for the sequences and surpyval for four families a transition. No tests, intervals or report."""
    import pandas as pd
    import surpyval

    rows = pd.read_csv(log, parse_dates=["time"]).sort_values(["vehicle", "time"], kind="stable")
    following = rows.groupby("vehicle")[["time", "state"]].shift(-1)
    rows = rows.assign(
        hours=(following["time"] - rows["time"]).dt.total_seconds() / 3600, next=following["state"]
    )
    for _, hours in rows[rows["hours"] > 0].groupby(["state", "next"])["hours"]:
        if len(hours) < 100:  # rows of the repeated autumn hour, which this script sorts wrongly
            continue
        for family in (surpyval.Exponential, surpyval.Gamma, surpyval.Weibull, surpyval.LogNormal):
            family.fit(hours.to_numpy())


if __name__ == "__main__":
    {"floor": floor, "analyst": analyst}[sys.argv[1]](sys.argv[2])
