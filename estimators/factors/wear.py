"""Does a component fail more often as its vehicle ages?"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.special import ndtr, stdtr

from ..false_discoveries import q_values
from .design import FALSE_DISCOVERY_RATE, LEAST_VEHICLES

LEAST_FAILURES = 10
# In years. Vehicles bought over one year differ in age by this standard deviation, too little to show wear.
_LEAST_SPREAD = 0.3
Trend = Literal["wears out", "improves", "no sign of wear", "cannot tell"]


@dataclass(frozen=True)
class Wear:
    """One component's trend with age. `p_value` is None where there is too little to test."""

    component: str | None
    failures: int
    trend: Trend
    p_value: float | None


def wear_out(cells: pd.DataFrame, failures: pd.DataFrame) -> tuple[Wear, ...]:
    """Test each component for a trend with age, among vehicles of one group in the same month of the year.

    This is the score test of β = 0 in rate = (a rate for each group and month of the year) × exp(β × age).
    Its variance is clustered by vehicle, and at least the Poisson one. False discoveries among the
    components are held to 5%. The result has the components with most failures first.

    Parameters
    ----------
    cells
        One row for each vehicle and month; see the package's docstring. `age` may also be the
        odometer, divided by a usual year's distance.
    failures
        `cell` (a row's place in `cells`), `component` and `failures`.
    """
    usable = (cells["age"].notna() & (cells["exposure"] > 0)).to_numpy()
    exposure = np.where(usable, cells["exposure"], 0.0)
    age = np.where(usable, cells["age"], 0.0)
    vehicle = pd.factorize(cells["vehicle"], sort=True)[0]
    stratum = 12 * pd.factorize(cells["group"], sort=True)[0] + cells["month"].to_numpy() % 12
    share = exposure / np.maximum(np.bincount(stratum, exposure), 1e-300)[stratum]
    older = np.asarray(age - np.bincount(stratum, share * age)[stratum], float)

    # By vehicle and stratum: what one failure in the stratum adds to the expected score, and to its variance.
    vehicles, strata = int(vehicle.max(initial=0)) + 1, int(stratum.max(initial=0)) + 1
    mean = csr_array((share * older, (vehicle, stratum)), shape=(vehicles, strata))
    square = csr_array((share * older**2, (vehicle, stratum)), shape=(vehicles, strata))

    tested: list[tuple[str, int, float, float]] = []
    for component, rows in failures.groupby("component").indices.items():
        cell = failures["cell"].to_numpy()[rows].astype(np.intp)
        if not (seen := usable[cell]).any():
            continue
        counts = failures["failures"].to_numpy()[rows].astype(float) * seen
        due = np.bincount(stratum[cell], counts, strata)
        scores = np.bincount(vehicle[cell], counts * older[cell], vehicles) - mean @ due
        count = int(counts.sum())
        tested.append((str(component), count, *_score(count, scores, square @ due)))
    p_values = np.array([p for *_, p in tested])
    found = np.zeros(len(tested), bool)
    found[~np.isnan(p_values)] = q_values(p_values[~np.isnan(p_values)]) <= FALSE_DISCOVERY_RATE
    wear = [
        Wear(name, count, "cannot tell", None)
        if np.isnan(p)
        else Wear(name, count, ("wears out" if score > 0 else "improves") if clear else "no sign of wear", p)
        for (name, count, score, p), clear in zip(tested, found, strict=True)
    ]
    return tuple(sorted(wear, key=lambda one: (-one.failures, one.component)))


def _score(count: int, scores: np.ndarray, information: np.ndarray) -> tuple[float, float]:
    """How much older the vehicles were at the failures than chance gives, and the two-sided p-value.

    `scores` and their Poisson variances, `information`, have one entry a vehicle.
    """
    poisson = information.sum()
    if count < LEAST_FAILURES or poisson <= count * _LEAST_SPREAD**2:
        return 0.0, np.nan
    vehicles = poisson**2 / (information**2).sum()
    if vehicles < LEAST_VEHICLES - 0.5:
        return 0.0, np.nan
    score = scores.sum()
    clustered = ((scores - score * information / poisson) ** 2).sum() * vehicles / (vehicles - 1)
    by_vehicle = stdtr(vehicles - 1, -abs(score) / np.sqrt(max(clustered, 1e-300)))
    return float(score), float(2 * max(by_vehicle, ndtr(-abs(score) / np.sqrt(poisson))))
