"""Simulated logs in the form that a replay takes, without a warehouse. For its study, benchmark and tests."""

import datetime as dt
import random
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from roadcall.estimators import classify_failures
from roadcall.estimators.arrays import count_holding
from roadcall.estimators.cover import DownCounts
from roadcall.estimators.replay import History, Service, sampling_times
from roadcall.models import State
from roadcall.models.chain import flags
from roadcall.models.workshop import Workshop

HOUR_US = 3_600_000_000
MONDAY_US = int(dt.datetime(2024, 1, 1, tzinfo=dt.UTC).timestamp()) * 1_000_000


def down_counts(
    span_us: Sequence[int], vehicles: int, start_us: np.ndarray, end_us: np.ndarray
) -> DownCounts:
    """A fleet of that size over the span, with one vehicle down from each start to its end."""
    starts, ends = (np.sort(np.clip(edge, *span_us)) for edge in (start_us, end_us))
    times = np.unique(np.concatenate([span_us, starts, ends]))
    return DownCounts(times, count_holding(starts, ends, times), np.full(len(times), vehicles))


def stays_of(changes: pd.DataFrame, hours: float) -> pd.DataFrame:
    """Stays from a change log with `vehicle`, `hour` and `state`. Hour 0 is a Monday at midnight, in UTC."""
    stays = changes.sort_values(["vehicle", "hour"], kind="stable", ignore_index=True)
    stays["start_us"] = MONDAY_US + (stays["hour"] * HOUR_US).round().astype("int64")
    stays["censored"] = stays["vehicle"] != stays["vehicle"].shift(-1)
    following = stays["start_us"].shift(-1, fill_value=0)
    stays["end_us"] = following.mask(stays["censored"], MONDAY_US + round(hours * HOUR_US))
    return stays


def secondary_probabilities(stays: pd.DataFrame, states: Mapping[str, State]) -> tuple[pd.Series, float]:
    """For each stay, the estimated probability that it begins a secondary failure; and the share's error."""
    operating = stays["state"].isin([name for name, state in states.items() if state.operating])
    failing = stays["state"].isin([name for name, state in states.items() if state.failure])
    worn = ((stays["end_us"] - stays["start_us"]) * operating / HOUR_US).groupby(stays["vehicle"])
    failures = stays.assign(operating_hours=worn.cumsum())[failing & (stays["vehicle"].diff() == 0)]
    exposure = worn.sum().rename("operating_hours").reset_index()
    found = classify_failures(failures[["vehicle", "operating_hours", "component"]], exposure)
    share = found.overall.secondary_share
    error = 1 - share.lower / share.estimate if share.estimate and share.lower is not None else 0.0
    return pd.Series(found.probability, failures.index).reindex(stays.index).fillna(0), error


def history_of(
    stays: pd.DataFrame, states: Mapping[str, State], required: int = 0, zone: dt.tzinfo = dt.UTC
) -> History:
    """The history of all of a fleet's stays. Vehicles wait for a bay in the state named `queue`."""
    state = pd.Categorical(stays["state"], list(states)).codes.astype("int64")
    previous = np.where(stays["vehicle"] == stays["vehicle"].shift(), np.roll(state, 1), -1)
    span = int(stays["start_us"].min()), int(stays["end_us"].max())
    times = sampling_times(*span)

    def count(rows: np.ndarray) -> np.ndarray:
        starts, ends = (np.sort(stays[name].to_numpy()[rows]) for name in ("start_us", "end_us"))
        inside = np.clip(times, span[0], span[1] - 1)
        return np.searchsorted(starts, inside, "right") - np.searchsorted(ends, inside, "right")

    available, operating = flags(states, "available")[state], flags(states, "operating")[state]
    service = Service.of(
        times,
        count(state >= 0),
        count(operating),
        count(available & ~operating),
        required=lambda day: required,
        fleet_size=stays["vehicle"].nunique(),
        zone=zone,
    )
    blank = {name: 0.0 for name in ("secondary_probability", "order_cost") if name not in stays}
    out_of_action = ~available | flags(states, "failure")[state]
    opens_visit = (previous < 0) | ~np.roll(out_of_action, 1)
    down = stays.assign(state=state, previous=previous, opens_visit=opens_visit, **blank)[out_of_action]
    return History.of(down, states, service, span_us=span, zone=zone, queue=["queue"])


MACHINE_REPAIR_STATES = {
    "service": State(operating=True),
    "spare": State(),
    "queue": State(available=False, failure=True),
    "repair": State(available=False),
}


@dataclass(frozen=True)
class MachineRepair:
    """The machine-repair queue with spares: exponential times, and a workshop that is always open."""

    bays: int
    needed: int = 100
    spares: int = 20
    hours_to_failure: float = 720
    repair_hours: float = 24

    @property
    def workshop(self) -> Workshop:
        return Workshop(bays=self.bays, work=("repair",), queue=("queue",))

    def stays(self, hours: float, seed: int) -> pd.DataFrame:
        rng, now, queue, shop = random.Random(seed), 0.0, deque(), []
        road, parked = list(range(self.needed)), deque(range(self.needed, self.needed + self.spares))
        changes = [(v, now, "service") for v in road] + [(v, now, "spare") for v in parked]
        while True:
            failing, mending = len(road) / self.hours_to_failure, len(shop) / self.repair_hours
            now += rng.expovariate(failing + mending)
            if now >= hours:
                return stays_of(pd.DataFrame(changes, columns=["vehicle", "hour", "state"]), hours)
            if rng.random() * (failing + mending) < failing:
                queue.append(road.pop(rng.randrange(len(road))))
                changes.append((queue[-1], now, "queue"))
            else:
                parked.append(shop.pop(rng.randrange(len(shop))))
                changes.append((parked[-1], now, "spare"))
            if queue and len(shop) < self.bays:
                shop.append(queue.popleft())
                changes.append((shop[-1], now, "repair"))
            if parked and len(road) < self.needed:
                road.append(parked.popleft())
                changes.append((road[-1], now, "service"))

    def chances(self) -> np.ndarray:
        """The closed form: the long-run probability of each number down, from the balance equations."""
        down = np.arange(self.needed + self.spares)
        failing = np.minimum(self.needed, self.needed + self.spares - down) / self.hours_to_failure
        weights = np.append(1, np.cumprod(failing * self.repair_hours / np.minimum(down + 1, self.bays)))
        return weights / weights.sum()
