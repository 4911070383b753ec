"""Simulated fleets whose types differ in age, and their odometer readings as people type them.

Failures are drawn day by day, with a smooth yearly wave, unlike vehicles and repeat repairs. The estimators
assume none of these.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

TYPES = {"diesel": 1.0, "electric": 0.7, "hybrid": 1.3}
FIRST_YEAR = 2023
COMPONENTS = ("brakes", "doors", "engine")


@dataclass(frozen=True)
class AgeingFleet:
    """Half of the vehicles are old diesels. `failures` is about the number of an average vehicle."""

    vehicles: int = 90
    years: int = 2
    failures: float = 20
    per_year: float = 1.08
    winter: float = 1.3
    build_years: int = 7
    unlike: float = 0.0
    repeats: float = 0.0
    bad_vehicles: int = 0
    only_engine_wears: bool = False

    def simulate(self, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        """(cells, failures by component). The bad vehicles are the first, and have extra door failures."""
        rng = np.random.default_rng(seed)
        days = pd.date_range(f"{FIRST_YEAR}-01-01", f"{FIRST_YEAR + self.years - 1}-12-31")
        group = np.array(["diesel", "hybrid", "diesel", "electric"])[np.arange(self.vehicles) % 4]
        newest = pd.Series(group).map({"diesel": 2015, "hybrid": 2019, "electric": 2022}).to_numpy()
        built = newest + 0.5 - rng.integers(self.build_years, size=self.vehicles)
        age = FIRST_YEAR + np.arange(len(days)) / 365.25 - built[:, None]
        distance = rng.uniform(120, 260, (self.vehicles, 1)) * rng.gamma(4, 1 / 4, age.shape)
        rate = distance * self._wave(days) * pd.Series(group).map(TYPES).to_numpy()[:, None]
        wear = self.per_year ** (age - age.mean())
        rates = np.stack([rate, rate, rate * wear] if self.only_engine_wears else [rate * wear] * 3)
        rates *= self.failures * (1 - self.repeats) / rates.sum(axis=(0, 2)).mean()
        # A bad vehicle is one that would have the average number, and has three times as many.
        bad = slice(self.bad_vehicles)
        self._scale_to_average(rates, distance, bad)
        rates[1, bad] += 2 * rates[:, bad].sum(axis=0)
        rates *= rng.lognormal(-(self.unlike**2) / 2, self.unlike, (self.vehicles, 1))
        counts = self._with_repeats(rng.poisson(rates), rng)

        month = (12 * days.year + days.month - 1).to_numpy()
        starts = np.flatnonzero(np.diff(month, prepend=0))
        by_month = np.add.reduceat(counts, starts, axis=2).reshape(len(COMPONENTS), -1)
        cells = pd.DataFrame(
            {
                "vehicle": np.repeat([f"{n:04}" for n in range(self.vehicles)], len(starts)),
                "group": np.repeat(group, len(starts)),
                "month": np.tile(month[starts], self.vehicles),
                "built": np.repeat(built, len(starts)),
                "age": (age[:, starts] + 1 / 24).ravel(),
                "exposure": np.add.reduceat(distance, starts, axis=1).ravel(),
                "failures": by_month.sum(axis=0),
            }
        )
        component, cell = np.nonzero(by_month)
        named = {
            "cell": cell,
            "component": np.array(COMPONENTS)[component],
            "failures": by_month[component, cell],
        }
        return cells, pd.DataFrame(named)

    def truth(self) -> dict[tuple[str, str], float]:
        """The true ratio of each (factor, level)."""
        days = pd.date_range("2023-01-01", "2023-12-31")
        seasons = np.array(["winter", "spring", "summer", "autumn"])[days.month % 12 // 3]
        means = pd.Series(self._wave(days)).groupby(seasons).mean()
        return (
            {("group", name): ratio for name, ratio in TYPES.items()}
            | {("season", name): mean / means["summer"] for name, mean in means.items()}
            | {("age", "per year"): self.per_year}
        )

    def _wave(self, days: pd.DatetimeIndex) -> np.ndarray:
        return self.winter ** (np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 15) / 365.25) / 2)

    def _scale_to_average(self, rates: np.ndarray, distance: np.ndarray, chosen: slice) -> None:
        factor = self.failures * (1 - self.repeats) / rates[:, chosen].sum(axis=(0, 2))[:, None]
        rates[:, chosen] *= factor
        distance[chosen] *= factor

    def _with_repeats(self, counts: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Each failure comes back with probability `repeats`, after four days on average."""
        where = np.repeat(np.argwhere(counts), counts[counts > 0], axis=0)
        while len(where := where[rng.random(len(where)) < self.repeats]):
            where[:, 2] += rng.geometric(1 / 4, len(where))
            where = where[where[:, 2] < counts.shape[2]]
            np.add.at(counts, tuple(where.T), 1)
        return counts


def typed_readings(
    seed: int,
    vehicles: int = 100,
    days: int = 730,
    every: int = 1,
    errors: float = 0.02,
    replaced: float = 0.2,
) -> tuple[pd.DataFrame, float]:
    """(readings, the true distance between each vehicle's first and last one).

    The readings have `vehicle_id`, `time_us`, `reading`, and `wrong` for those that were spoiled. Vehicles rest
    on some days and for some weeks. Some meters are replaced, by new or used ones, and some roll over.
    """
    rng = np.random.default_rng(seed)
    daily = rng.uniform(80, 300, (vehicles, 1)) * rng.gamma(6, 1 / 6, (vehicles, days))
    daily *= rng.random(daily.shape) > 0.15
    daily *= np.repeat(rng.random((vehicles, days // 21 + 1)) > 0.04, 21, axis=1)[:, :days]
    run = daily.cumsum(axis=1)
    meter = rng.uniform(0, 1e6, (vehicles, 1)) + run
    for vehicle in np.flatnonzero(rng.random(vehicles) < replaced):
        day = rng.integers(days)
        meter[vehicle, day:] += rng.choice([0, 0, rng.uniform(0, 5e5)]) - meter[vehicle, day]
    read = np.arange(0, days, every)
    true = np.floor(meter[:, read] % 1e6)
    typed = true.copy()
    for vehicle, place in np.argwhere(rng.random(true.shape) < errors):
        typed[vehicle, place] = _mistype(int(true[vehicle, place]), typed[vehicle, max(place - 1, 0)], rng)
    readings = pd.DataFrame(
        {
            "vehicle_id": np.repeat(np.arange(vehicles), len(read)),
            "time_us": np.tile((19358 + read) * 86_400_000_000, vehicles),
            "reading": typed.ravel(),
            "wrong": (typed != true).ravel(),
        }
    )
    return readings, float((run[:, read[-1]] - run[:, 0]).sum())


def _mistype(reading: int, last: float, rng: np.random.Generator) -> float:
    text, digit = str(reading), str(rng.integers(10))
    at = rng.integers(len(text))
    extra, missing = text[:at] + digit + text[at:], text[:at] + text[at + 1 :]
    other, swapped = text[:at] + digit + text[at + 1 :], text[:at] + text[at : at + 2][::-1] + text[at + 2 :]
    return float([extra, missing or 0, other, swapped, 0, last][rng.integers(6)])
