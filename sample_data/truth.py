"""What really happened to the simulated fleet, counted from its history and not from its exports."""

from typing import Any

import pandas as pd

from .depot import DOWN_STATES, History
from .exports import stays


def realised_truth(history: History, timezone: str) -> dict[str, Any]:
    """Hours by state, availability, distance, and failures by kind, overall and by component."""
    log = stays(history)
    last = pd.Timestamp(history.depot.start) + pd.Timedelta(days=history.days)
    # The simulation goes by the wall clock, on which a night can have an hour more or less than it shows.
    start, end = (
        times.dt.tz_localize(timezone, ambiguous=[False] * len(log), nonexistent="shift_forward")
        for times in (log["time"], log["end"].fillna(last))
    )
    hours = ((end - start) / pd.Timedelta(hours=1)).groupby(log["state"]).sum()
    failures = log[(log["state"] == "breakdown") & log["before"].notna()]
    # Only a work order names the component, and a bus that still waits for its first bay has none.
    last_in_bay = log[log["state"] == "repair"].groupby("bus")["time"].max()
    has_order = failures["time"] < last_in_bay.reindex(failures["bus"]).to_numpy()
    components = failures["component"].where(has_order, "(none)")
    return {
        "availability": round(float(1 - hours[hours.index.isin(DOWN_STATES)].sum() / hours.sum()), 6),
        "km": round(history.buses["km"].sum()),
        **_count(failures),
        "hours": {state: round(total, 3) for state, total in hours.items()},
        "components": {name: _count(own) for name, own in failures.groupby(components)},
    }


def _count(failures: pd.DataFrame) -> dict[str, float]:
    secondary = int(failures["secondary"].sum())
    share = {"secondary_share": round(secondary / len(failures), 6)} if len(failures) else {}
    return {"failures": len(failures), "secondary_failures": secondary, **share}
