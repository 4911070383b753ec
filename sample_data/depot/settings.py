"""The true parameters of a simulated depot. None of them was measured on a real one."""

import datetime as dt
from dataclasses import dataclass

DAY = 24 * 60
"""The simulation counts whole minutes on the depot's wall clock."""


@dataclass(frozen=True)
class Component:
    """A part of a bus: how often it fails by itself, and how long and how well it is repaired."""

    name: str
    primary_per_10000_km: float
    mean_work_hours: float
    faulty_repair_probability: float
    rate_ratio_per_year_of_age: float = 1.0


@dataclass(frozen=True)
class BusType:
    """A kind of bus, whose primary failure rates are all multiplied by `rate_factor`."""

    name: str
    share: float
    rate_factor: float
    youngest_years: int
    oldest_years: int


COMPONENTS = (
    Component("doors", 1.05, 1.6, 0.38),
    Component("electrics", 0.9, 2.4, 0.30),
    Component("engine", 0.6, 7.0, 0.12, 1.2),
    Component("brakes", 0.5, 3.2, 0.0),
    Component("air system", 0.5, 2.8, 0.25),
    Component("układ chłodzenia", 0.45, 3.6, 0.20, 1.2),
    Component("skrzynia biegów", 0.2, 10.0, 0.0),
    Component("tyres", 0.3, 1.0, 0.0),
)

TYPES = (
    BusType("12 m diesel", 0.5, 1.0, 6, 14),
    BusType("18 m articulated", 0.3, 1.35, 3, 11),
    BusType("12 m hybrid", 0.2, 0.65, 1, 7),
)


@dataclass(frozen=True)
class Depot:
    """Everything that a simulation depends on, apart from its length and seed.

    A component fails as a Poisson process in distance. Its rate on a bus goes with the bus's type and age,
    and with two gamma factors, the bus's and the pair's; over the fleet it averages the component's own.
    Ages are held at those of the first day, so that decades of simulation describe one depot. A faulty repair
    adds a secondary failure after a lognormal distance, unless the component is repaired again first.
    """

    buses: int = 70
    peak: int = 56  # duties in both weekday peaks; 60% of them run all day, and 50% at weekends
    start: dt.date = dt.date(2024, 1, 1)
    # The last bus arrives after a quarter of the days, and the first retires after two thirds.
    turnover: bool = False

    bays: int = 4
    shift: tuple[float, float] = (6, 18)
    workdays: tuple[int, ...] = (0, 1, 2, 3, 4)  # Monday is 0
    labour: float = 1.0  # multiplies hands-on time
    short_first: float = 0.3  # how often a free bay takes the job that looks shortest, and not the oldest
    absence: float = 0.0  # the probability that a bay has no mechanic for new jobs on a day
    parts: float = 0.05  # the probability that a job stops for parts, and then goes ahead of the queue
    mean_parts_days: float = 6.0

    components: tuple[Component, ...] = COMPONENTS
    types: tuple[BusType, ...] = TYPES
    faulty: float = 1.0  # multiplies the probability of a faulty repair
    median_delay_km: float = 270.0
    bus_factor_shape: float = 16.0
    pair_factor_shape: float = 5.0
    # So many buses fail three times as often as they otherwise would, through the first component.
    bad_buses: int = 0
    winter: float = 0.0  # mean extra rate of primary failures from December to February, in cold spells
    inspection_km: float = 6000.0

    def __post_init__(self) -> None:
        if min(self.buses, self.peak, self.bays) < 1:
            raise ValueError("A depot needs 1 or more buses, peak duties and bays.")
        if not (0 <= self.shift[0] < self.shift[1] <= 24 and set(self.workdays) & set(range(7))):
            raise ValueError(
                "The workshop is never open. Give a shift within a day, and workdays from 0 to 6."
            )
