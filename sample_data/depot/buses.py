"""The simulated buses, and how each wears."""

import math
import random
from dataclasses import dataclass, field

import numpy as np

from .settings import BusType, Depot

_DELAY_SIGMA = 0.9


@dataclass(eq=False, slots=True)
class Bus:
    """A bus and where it stands. `rates` are its components' primary failures per km."""

    index: int
    type: BusType
    age_years: int
    rates: list[float]
    state: str = "depot"
    since: int = 0
    km: float = 0.0
    failed_component: int = 0
    inspection_due_km: float = 0.0
    fair_km_to_primary: float = 0.0  # in fair weather; a cold day uses it up faster
    secondary_due_km: float = math.inf  # the least of `faulty_repairs`
    faulty_repairs: dict[int, float] = field(default_factory=dict)  # component: the km at which it fails

    def draw_primary(self, rng: random.Random) -> None:
        self.fair_km_to_primary = rng.expovariate(sum(self.rates))

    def reset_distance(self) -> None:
        """Count distance from here."""
        self.inspection_due_km -= self.km
        self.secondary_due_km -= self.km
        self.faulty_repairs = {component: km - self.km for component, km in self.faulty_repairs.items()}
        self.km = 0.0

    def fail(self, rng: random.Random) -> bool:
        """Find the component that fails now, and return whether that is a secondary failure."""
        secondary = self.secondary_due_km - self.km < self.fair_km_to_primary
        if secondary:
            self.failed_component = min(self.faulty_repairs, key=self.faulty_repairs.__getitem__)
        else:
            self.failed_component = rng.choices(range(len(self.rates)), self.rates)[0]
            self.draw_primary(rng)
        return secondary

    def repair(self, depot: Depot, rng: random.Random) -> None:
        component = self.failed_component
        self.faulty_repairs.pop(component, None)
        if rng.random() < depot.faulty * depot.components[component].faulty_repair_probability:
            delay = depot.median_delay_km * rng.lognormvariate(0, _DELAY_SIGMA)
            self.faulty_repairs[component] = self.km + delay
        self.secondary_due_km = min(self.faulty_repairs.values(), default=math.inf)


def make_buses(depot: Depot, rng: random.Random) -> list[Bus]:
    """The fleet in order of type. Each component's mean rate is its own, whatever the draws."""
    bounds = np.cumsum([kind.share for kind in depot.types])
    types = [depot.types[np.searchsorted(bounds, (n + 0.5) / depot.buses)] for n in range(depot.buses)]
    ages = [rng.randint(kind.youngest_years, kind.oldest_years) for kind in types]
    factors = np.array([_factors(depot, kind, age, rng) for kind, age in zip(types, ages, strict=True)])
    wanted = np.array([component.primary_per_10000_km / 10_000 for component in depot.components])
    rates = factors * wanted / factors.mean(axis=0)
    for index in bad_buses(depot):
        rates[index, 0] += 2 * rates[index].sum()
    rates *= wanted / rates.mean(axis=0)
    buses = [Bus(n, types[n], ages[n], rates[n].tolist()) for n in range(depot.buses)]
    for bus in buses:
        bus.draw_primary(rng)
        bus.inspection_due_km = rng.uniform(0, depot.inspection_km)
    return buses


def bad_buses(depot: Depot) -> list[int]:
    """Their indices, spread evenly over the fleet."""
    return [(n + 1) * depot.buses // (depot.bad_buses + 1) for n in range(depot.bad_buses)]


def _factors(depot: Depot, kind: BusType, age_years: int, rng: random.Random) -> list[float]:
    own = kind.rate_factor * rng.gammavariate(depot.bus_factor_shape, 1)
    return [
        own * rng.gammavariate(depot.pair_factor_shape, 1) * component.rate_ratio_per_year_of_age**age_years
        for component in depot.components
    ]
