"""Time a replay of 300,000 jobs: `python benchmarks/replay.py`."""

import time

import numpy as np
import pandas as pd
from replay_logs import HOUR_US, MONDAY_US

from roadcall.estimators.replay import Changes, History, Prices, Replay, Service, sampling_times, workshop_use
from roadcall.models import State
from roadcall.models.workshop import Workshop

JOBS, VEHICLES, HOURS = 300_000, 3000, 5 * 8760
STATES = {
    "service": State(operating=True),
    "breakdown": State(available=False, failure=True, cost_per_hour=400.0),
    "queue": State(available=False),
    "repair": State(available=False, cost_per_hour=100.0),
}
WORKSHOP = Workshop(bays=55, hours="06:00-22:00", work=("repair",), queue=("queue",))


def history() -> History:
    """Outages of three stays each, at random times. A replay's speed does not depend on how they were served."""
    rng = np.random.default_rng(0)
    hours = np.column_stack([rng.uniform(0, HOURS - 500, JOBS), rng.exponential((1, 5, 7), (JOBS, 3))])
    edges = MONDAY_US + (hours.cumsum(axis=1) * HOUR_US).astype(np.int64)
    stays = pd.DataFrame(
        {"start_us": edges[:, :3].ravel(), "end_us": edges[:, 1:].ravel(), "censored": False}
    )
    stays["previous"] = np.tile([0, 1, 2], JOBS)
    stays["opens_visit"] = stays["previous"] == 0
    stays["state"] = stays["previous"] + 1
    stays["secondary_probability"] = rng.beta(1, 4, len(stays)) * (stays["state"] == 1)
    stays["order_cost"] = 0.0
    span = MONDAY_US, MONDAY_US + HOURS * HOUR_US
    times = sampling_times(*span)
    service = Service(
        times, np.full(len(times), VEHICLES), np.full(len(times), VEHICLES - 100), timetabled=True
    )
    return History.of(stays, STATES, service, span_us=span, queue=WORKSHOP.queue)


def main() -> None:
    logged, started = history(), time.process_time()
    replay = Replay(logged, WORKSHOP, prices=Prices(operating=-45, ready=4), secondary_error=0.1)
    workshop_use(replay)
    print(f"{JOBS:,} jobs, prepared and replayed unchanged: {time.process_time() - started:.2f} s")
    for name, changes in {
        "20% less work": Changes(scale_work=0.8),
        "one more bay": Changes(workshop=WORKSHOP.model_copy(update={"bays": WORKSHOP.bays + 1})),
        "no secondary failures": Changes(remove_secondary=1),
    }.items():
        started = time.process_time()
        replay.gain(changes)
        print(f"{name}: {time.process_time() - started:.2f} s", flush=True)


if __name__ == "__main__":
    main()
