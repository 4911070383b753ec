"""The vehicles that fail more than their group, age and use explain."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import betainc

from ...models.arrays import Floats
from ..false_discoveries import q_values
from .design import FALSE_DISCOVERY_RATE

MOST_LISTED = 50


@dataclass(frozen=True)
class ProblemVehicle:
    """A vehicle that fails more than chance explains.

    Parameters
    ----------
    expected
        The failures of an average vehicle of its group and age, with its exposure in the same months.
    shrunk_ratio
        Its failure rate over that vehicle's, moved towards 1 by as much as chance is likely to have added.
    component
        The component with most failures above those expected; None if its failures name none.
    """

    vehicle: str
    group: str | None
    failures: int
    expected: float
    shrunk_ratio: float
    p_value: float
    component: str | None
    component_failures: int
    component_expected: float


@dataclass(frozen=True)
class ProblemVehicles:
    """Of the vehicles `compared`, `found` fail too often. `vehicles` has the worst of them, at most 50."""

    compared: int = 0
    found: int = 0
    vehicles: tuple[ProblemVehicle, ...] = ()


def problem_vehicles(cells: pd.DataFrame, failures: pd.DataFrame, per_year: float = 1.0) -> ProblemVehicles:
    """Test each vehicle against the rest of its group, and hold false discoveries to 5%.

    Given its group's failures, a vehicle's count is binomial, with its share of the expected ones. Failures come
    in bursts, so counts are first divided by their dispersion from quarter to quarter within vehicles. The ratio
    is shrunk under a gamma prior with mean 1, whose variance is the fleet's own (Clayton and Kaldor, 1987).

    Parameters
    ----------
    cells
        One row for each vehicle and month; see the package's docstring.
    failures
        `cell` (a row's place in `cells`), `component` and `failures`.
    per_year
        The rate ratio for a year of age. A vehicle of unknown age is taken to have its group's mean.
    """
    cells = cells.assign(expected=_expected(cells, per_year))
    fleet = cells.groupby("vehicle").agg(
        group=("group", "first"), failures=("failures", "sum"), expected=("expected", "sum")
    )
    fleet = fleet[fleet["expected"] > 0]
    fleet = fleet[fleet.groupby("group")["expected"].transform("size") > 1]
    if fleet.empty:
        return ProblemVehicles()
    totals = fleet.groupby("group")[["failures", "expected"]].transform("sum")
    share = (fleet["expected"] / totals["expected"]).to_numpy()
    dispersion = _dispersion(cells)
    own, together = (frame["failures"].to_numpy() / dispersion for frame in (fleet, totals))
    due = together * share
    p_values = np.where(own > 0, betainc(np.maximum(own, 1e-9), together - own + 1, share), 1.0)

    variance = ((own - due) ** 2 - due * (1 - share)).sum() / max((due**2 * (1 - share)).sum(), 1e-300)
    # One bad vehicle in a large fleet hardly shows in the variance, but is not to be shrunk away.
    prior = 1 / max(variance, 0.05)
    fleet = fleet.assign(expected=due * dispersion, ratio=(own + prior) / (due + prior), p_value=p_values)
    found = fleet[q_values(p_values) <= FALSE_DISCOVERY_RATE].sort_values(
        "ratio", ascending=False, kind="stable"
    )
    return ProblemVehicles(len(fleet), len(found), _listed(found[:MOST_LISTED], cells, failures))


def _expected(cells: pd.DataFrame, per_year: float) -> Floats:
    """Exposure × the effect of age × a rate for each group and each calendar month, by proportional fitting."""
    age = cells["age"].fillna(cells.groupby("group")["age"].transform("mean"))
    expected = (cells["exposure"] * per_year ** (age - age.mean()).fillna(0)).to_numpy(float)
    counts = cells["failures"].to_numpy(float)
    month, group = (pd.factorize(cells[name], sort=True)[0] for name in ("month", "group"))
    # This is a Poisson regression. With a column for each of 500 groups, statsmodels needs 5 s and 0.4 GB for it.
    for level in [group, month] * 10 + [group]:
        due = np.bincount(level, expected)
        expected = expected * (np.bincount(level, counts) / np.where(due > 0, due, 1))[level]
    return expected


def _dispersion(cells: pd.DataFrame) -> float:
    """The variance of counts about each vehicle's own rate, over the Poisson variance; at least 1."""
    months = 3 if cells["month"].nunique() >= 6 else 1
    periods = cells.groupby(["vehicle", cells["month"] // months])[["failures", "expected"]].sum()
    totals = periods.groupby(level=0).transform("sum")
    share = (periods["expected"] / totals["expected"]).fillna(0)
    due = totals["failures"] * share
    poisson = (due * (1 - share)).sum()
    return (
        max(float(((periods["failures"] - due) ** 2)[share > 0].sum() / poisson), 1.0) if poisson > 0 else 1.0
    )


def _listed(found: pd.DataFrame, cells: pd.DataFrame, failures: pd.DataFrame) -> tuple[ProblemVehicle, ...]:
    if found.empty:
        return ()
    component_of, components = pd.factorize(failures["component"], sort=True)
    cell, counts = failures["cell"].to_numpy(), failures["failures"].to_numpy(float)

    def by_component(column: str, names: pd.Index) -> Floats:
        """The failures of each of these vehicles or groups (rows) by component."""
        owner = names.get_indexer(pd.Index(cells[column]))[cell]
        rows = np.flatnonzero(owner >= 0)
        table = np.zeros((len(names), len(components)))
        np.add.at(table, (owner[rows], component_of[rows]), counts[rows])
        return table

    group_of, groups = pd.factorize(found["group"])
    of_group = cells.groupby("group")["failures"].sum()[groups].to_numpy()
    mix = by_component("group", groups) / of_group[:, None]
    listed = []
    for (vehicle, row), own, group in zip(
        found.iterrows(), by_component("vehicle", found.index), group_of, strict=True
    ):
        component, count, due = None, 0, 0.0
        if own.any():
            usual = mix[group] * row["expected"]
            worst = int(np.where(own > 0, own - usual, -np.inf).argmax())
            component, count, due = str(components[worst]), int(own[worst]), float(usual[worst])
        expected, ratio, p_value = (float(row[name]) for name in ("expected", "ratio", "p_value"))
        listed.append(
            ProblemVehicle(
                str(vehicle),
                row["group"] or None,
                int(row["failures"]),
                expected,
                ratio,
                p_value,
                component,
                count,
                due,
            )
        )
    return tuple(listed)
