"""Mean distance between failures (MDBF), with its interval."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gammaincinv, ndtri, stdtrit

from ...models.arrays import Floats
from ...models.estimate import Estimate, known

# An upper bound further above the estimate than this is left open. One failure of one vehicle gives 39.5.
MOST_TIMES_THE_ESTIMATE = 100


@dataclass(frozen=True)
class FailureRate:
    """The failures in some distance. `between_failures` may have no upper bound, and with no failure no estimate."""

    name: str
    vehicles: int
    distance: float
    failures: int
    between_failures: Estimate
    cost_per_distance: float | None


def failure_rates(rows: pd.DataFrame, fleet: Floats | None = None) -> tuple[FailureRate, ...]:
    """MDBF = Σ distance / Σ failures for each name, in order of name.

    The interval is Garwood's (1936) exact one for a Poisson count, on the count divided by a dispersion.
    That is the variance between vehicles over the Poisson variance, widened by Student's t where vehicles are
    few, and at least 1. So unlike vehicles and repeat repairs both widen it. One vehicle gets the plain interval.

    An upper bound of over 100 times the estimate is left open. The divided count is then less than one failure,
    and the data cannot tell the rate from zero.

    Parameters
    ----------
    rows
        One row for each name and vehicle: `name`, `distance`, `failures`, and `cost` (NaN if unknown).
    fleet
        Every vehicle's distance, for names that all vehicles are exposed to, such as components.
        `rows` can then leave out the vehicles that had no such failure.
    """
    distance, failures = rows["distance"], rows["failures"].astype(float)
    terms = rows.assign(vehicles=1, dd=distance**2, df=distance * failures, ff=failures**2)
    sums = terms.groupby("name")[["vehicles", "distance", "failures", "cost", "dd", "df", "ff"]].sum(
        min_count=1
    )
    if fleet is not None:
        sums = sums.assign(vehicles=len(fleet), distance=fleet.sum(), dd=(fleet**2).sum())
    sums = sums[sums["distance"] > 0]
    vehicles, total, count, cost, dd, df, ff = sums.to_numpy(float).T

    rate, freedom = count / total, np.maximum(vehicles - 1, 1)
    variance = (ff - 2 * rate * df + rate**2 * dd) * vehicles / freedom
    widening = (stdtrit(freedom, 0.975) / ndtri(0.975)) ** 2
    dispersion = np.maximum(variance * widening / np.maximum(count, 1), 1)
    fewest = dispersion * gammaincinv(count / dispersion, 0.025)
    most = dispersion * gammaincinv(count / dispersion + 1, 0.975)
    fewest[fewest < count / MOST_TIMES_THE_ESTIMATE] = 0
    with np.errstate(divide="ignore"):
        between = np.column_stack([total / count, total / most, total / fewest])
    return tuple(
        FailureRate(
            name=str(name),
            vehicles=int(vehicles[row]),
            distance=float(total[row]),
            failures=int(count[row]),
            between_failures=Estimate(*map(known, between[row])),
            cost_per_distance=known(cost[row] / total[row]),
        )
        for row, name in enumerate(sums.index)
    )
