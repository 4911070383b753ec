"""The true parameters of the simulated fleet. None of them was measured on a real one."""

import datetime as dt
from dataclasses import dataclass

START = dt.date(2026, 1, 1)
TIMEZONE = "Europe/Warsaw"


@dataclass(frozen=True)
class Component:
    """A part of a bus: how often it fails by itself, and how long and how well it is repaired."""

    name: str
    primary_per_1000_operating_hours: float
    mean_repair_hours: float
    faulty_repair_probability: float


@dataclass(frozen=True)
class BusType:
    """A kind of bus, whose primary failure rates are all multiplied by `rate_factor`."""

    name: str
    share: float
    rate_factor: float


@dataclass(frozen=True)
class Parameters:
    """Everything that the simulation depends on.

    A component of a bus fails as a Poisson process in operating hours, at the component's rate times
    three factors: the type's, the bus's and the pair's. The last two are gamma with mean 1. A faulty
    repair adds a secondary failure after a lognormal delay, unless the component is repaired again first.
    """

    vehicles: int
    days: int
    seed: int
    components: tuple[Component, ...]
    types: tuple[BusType, ...]
    bus_factor_shape: float = 8.0
    pair_factor_shape: float = 5.0
    median_delay_operating_hours: float = 14.0
    delay_sigma: float = 0.9
    median_roadside_hours: float = 0.75
    roadside_sigma: float = 0.45
    repair_sigma: float = 0.85
    secondary_repair_factor: float = 1.25
    inspection_every_days: int = 28


COMPONENTS = (
    Component("doors", 2.0, 4.0, 0.38),
    Component("electrics", 1.7, 6.0, 0.30),
    Component("engine", 1.1, 18.0, 0.12),
    Component("brakes", 1.0, 8.0, 0.0),
    Component("air system", 0.9, 7.0, 0.25),
    Component("układ chłodzenia", 0.8, 9.0, 0.20),
    Component("skrzynia biegów", 0.4, 26.0, 0.0),
    Component("tyres", 0.6, 2.5, 0.0),
)

TYPES = (
    BusType("12 m diesel", 0.5, 1.0),
    BusType("18 m articulated", 0.3, 1.35),
    BusType("12 m hybrid", 0.2, 0.65),
)
