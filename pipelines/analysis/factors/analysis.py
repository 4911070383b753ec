"""Rate ratios, wear-out and problem vehicles: by distance if readings cover the fleet, or else by operating hours."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from importlib.resources import files

import pandas as pd

from ....estimators.factors import RateRatios, Wear, problem_vehicles, rate_ratios, wear_out
from ....estimators.factors.design import has_ages
from ....models.findings import Finding
from ...history import History
from ...warehouse.connection import value
from ..base import Analysis, Context, Outcome
from ..distance.analysis import DISTANCE, Measured
from ..distance.findings import ENOUGH_COVERAGE
from . import tables
from .cells import make_cells
from .curves import curves_by_age, curves_by_distance
from .figures import Ageing, Curve, FactorBasis, FactorsPart
from .fleet import read_failures, read_fleet

_CONFOUNDED = {
    ("group", "age"): (
        "Each group's vehicles were built within one year, so a bad type cannot be told from an old one. "
        "There is no rate ratio for group or for age."
    ),
    ("age", "calendar"): (
        "Vehicles that can be compared were built within one year, and the log is shorter than two years, so "
        "their ageing cannot be told from the time of year. There is no rate ratio for age."
    ),
}


def explain(context: Context) -> Outcome[FactorsPart]:
    history, config, measured = context.history, context.config, context.earlier(Measured)
    distance = measured.figures.distance
    by_distance = distance is not None and distance.observed > 0 and distance.coverage >= ENOUGH_COVERAGE
    if not value(history.con, "SELECT EXISTS (FROM recent_failures)"):
        return Outcome(figures=FactorsPart())
    cells, named, curves = _read(history, measured.months, by_distance=by_distance)
    ratios = rate_ratios(cells, southern=_is_southern(config.fleet.timezone))
    ageing = Ageing(curves=curves)
    if has_ages(cells):
        ageing = replace(ageing, wear_against="age", wear=_wear(cells, named))
    elif by_distance:
        years = cells["odometer"] / (12 * cells["exposure"].mean())
        ageing = replace(ageing, wear_against="distance", wear=_wear(cells.assign(age=years), named))
    figures = FactorsPart(
        factors=ratios.ratios,
        factor_basis=FactorBasis(
            exposure="distance" if by_distance else "operating_hours",
            has_groups=cells["group"].nunique() > 1,
            adjusted_for=ratios.adjusted_for,
            confounded=ratios.confounded,
        ),
        ageing=ageing,
        problem_vehicles=problem_vehicles(cells, named, ratios.per_year),
    )
    return Outcome(figures=figures, findings=tuple(_findings(ratios, cells)))


def _read(
    history: History, distances: pd.DataFrame | None, *, by_distance: bool
) -> tuple[pd.DataFrame, pd.DataFrame, tuple[Curve, ...]]:
    """The cells, their failures by component, and the curves."""
    con, fleet = history.con, read_fleet(history.con)
    failures = cache(partial(read_failures, con, fleet))
    cells, named = make_cells(
        history, fleet, failures(by_distance=by_distance), distances if by_distance else None
    )
    curves = (
        *(curves_by_age(con, fleet, failures(by_distance=False)) if has_ages(cells) else ()),
        *(() if distances is None else curves_by_distance(distances, fleet, failures(by_distance=True))),
    )
    return cells, named, curves


def _wear(cells: pd.DataFrame, failures: pd.DataFrame) -> tuple[Wear, ...]:
    """The trend of all failures together, and then each component's."""
    together = pd.DataFrame({"cell": cells.index, "component": 0, "failures": cells["failures"]})
    return (*(replace(one, component=None) for one in wear_out(cells, together)), *wear_out(cells, failures))


def _is_southern(timezone: str) -> bool:
    """Whether the time zone's city lies south of the equator, by the tz database's own table."""
    lines = files("tzdata").joinpath("zoneinfo/zone.tab").read_text(encoding="utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return any(row[2] == timezone and row[1].startswith("-") for row in rows)


def _findings(ratios: RateRatios, cells: pd.DataFrame) -> Iterator[Finding]:
    for pair in ratios.confounded:
        general = (
            f"In this log {pair.factor} and {pair.other} go together, so there is no rate ratio for either."
        )
        yield Finding("factors_confounded", "note", None, _CONFOUNDED.get((pair.factor, pair.other), general))
    unknown = cells["vehicle"][cells["built"].isna()].nunique()
    if unknown and cells["built"].notna().any():
        outcome = (
            "The rate ratios leave them out" if has_ages(cells) else "Too few have one, so age is not used"
        )
        vehicles = cells["vehicle"].nunique()
        message = f"The roster gives no build date for {unknown:,} of {vehicles:,} vehicles. {outcome}."
        yield Finding("build_dates_missing", "note", None, message)
    if ratios.pooled_groups and any(one.factor == "group" for one in ratios.ratios):
        message = (
            f"There is no rate ratio for {ratios.pooled_groups:,} of the groups. A ratio needs 3 vehicles and "
            "5 failures, and only the 20 largest groups get one."
        )
        yield Finding("groups_pooled", "note", None, message)


FACTORS = Analysis(
    "factors", "what drives failures", explain, tables.RELATIONS, tables.rows, needs=[DISTANCE]
)
