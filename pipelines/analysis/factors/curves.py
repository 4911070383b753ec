"""The mean cumulative number of failures, for the fleet and its main groups and components."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ....estimators.arrays import rows_where
from ....estimators.distance import mean_cumulative_failures
from ...warehouse.connection import Connection
from .cells import YEAR_US
from .figures import Against, Curve
from .fleet import Fleet

# Of groups and of components, those with most failures get a curve.
_MOST_CURVES = 10


def curves_by_age(con: Connection, fleet: Fleet, failures: pd.DataFrame) -> Iterator[Curve]:
    def ages(vehicle: pd.Series, time_us: pd.Series) -> np.ndarray:
        return (time_us.to_numpy() - fleet.vehicles["built_us"].to_numpy()[vehicle]) / YEAR_US

    periods = _placed(
        fleet, con.execute("SELECT vehicle_id, start_us AS start, end_us AS end FROM recent_periods").df()
    )
    periods = periods.assign(**{edge: ages(periods["vehicle"], periods[edge]) for edge in ("start", "end")})
    failures = failures.drop(columns="start_us").assign(age=ages(failures["vehicle"], failures["start_us"]))
    return _curves("age", fleet, periods.dropna(), failures.dropna(subset="age"))


def curves_by_distance(distances: pd.DataFrame, fleet: Fleet, failures: pd.DataFrame) -> Iterator[Curve]:
    periods = distances.groupby(["vehicle_id", "period"], as_index=False).agg(
        start=("start_distance", "min"), end=("end_distance", "max")
    )
    return _curves("distance", fleet, _placed(fleet, periods), failures.rename(columns={"distance": "age"}))


def _placed(fleet: Fleet, periods: pd.DataFrame) -> pd.DataFrame:
    vehicle = fleet.place[periods.pop("vehicle_id")]
    return periods.assign(vehicle=vehicle, group=fleet.column("group", vehicle)).sort_values(
        ["vehicle", "start", "end"]
    )


def _curves(against: Against, fleet: Fleet, periods: pd.DataFrame, failures: pd.DataFrame) -> Iterator[Curve]:
    def curve(periods: pd.DataFrame, chosen: pd.Series, **names: str) -> Curve:
        rows = rows_where(chosen.to_numpy())
        own = pd.DataFrame({name: failures[name].to_numpy()[rows] for name in ("vehicle", "age")}, copy=False)
        return Curve(against=against, **names, **vars(mean_cumulative_failures(periods, own)))

    if failures.empty:
        return
    first = failures["first"]
    yield curve(periods, first)
    if periods["group"].nunique() > 1:
        groups = pd.Series(fleet.column("group", failures["vehicle"].to_numpy()), failures.index)
        for group in _commonest(groups[first]):
            yield curve(periods[periods["group"] == group], first & (groups == group), group=group)
    for component in _commonest(failures["component"]):
        yield curve(periods, failures["component"] == component, component=component)


def _commonest(names: pd.Series) -> list[str]:
    """The categories are in order of name, which decides ties."""
    counts = names.value_counts(sort=False).sort_values(ascending=False, kind="stable")
    return [str(name) for name, count in counts.items() if name and count][:_MOST_CURVES]
