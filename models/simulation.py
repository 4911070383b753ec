"""A seeded change log of a fleet that follows a model."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats
from .errors import InputError
from .model import Model
from .transient import as_process
from .walks import Walker, check_count

MAX_VEHICLES = 1_000_000
MAX_DAYS = 10_000_000


@dataclass(frozen=True, eq=False)
class Simulation:
    """A row for each entry into a state, sorted by vehicle and then by time.

    `vehicle` counts from 0, `hours` from the start, and `state` indexes `states`. Each vehicle's last stay
    is cut off at `end_hours`.
    """

    vehicle: NDArray[np.int32]
    hours: Floats
    state: NDArray[np.int16]
    states: tuple[str, ...]
    end_hours: float


def simulate(model: Model, *, vehicles: int, days: float, seed: int = 0) -> Simulation:
    """Follow independent vehicles that all enter the initial state at hour 0. Same seed, same rows.

    Parameters
    ----------
    model
        A model with transitions.
    vehicles, days
        How many vehicles are followed, and for how long.
    seed
        Fixes the draws.
    """
    check_count("vehicles", vehicles, 1, MAX_VEHICLES)
    check_count("seed", seed, 0, np.inf)
    if not 0 < days <= MAX_DAYS:
        raise InputError(f"days: should be above 0 and at most {MAX_DAYS:,}, not {days}.")
    end = 24.0 * days
    owners, times, entered = [], [], []
    for block in Walker(as_process(model)).walk(np.random.default_rng(seed), vehicles, end):
        kept = block.start < end
        owners.append(np.repeat(block.vehicles.astype(np.int32), kept.sum(axis=1)))
        times.append(block.start[kept])
        entered.append(block.state[kept].astype(np.int16))
    order = np.argsort(np.concatenate(owners), kind="stable")
    vehicle, hours, state = (np.concatenate(column)[order] for column in (owners, times, entered))
    for column in (vehicle, hours, state):
        column.flags.writeable = False
    return Simulation(vehicle, hours, state, tuple(model.states), end)
