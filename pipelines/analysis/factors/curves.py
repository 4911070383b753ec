"""The mean cumulative number of failures, for the fleet and its main groups and components."""

from collections.abc import Iterator

import pandas as pd

from ....estimators.distance import mean_cumulative_failures
from ...instants import DAY_US
from ...reconstruct import Window
from ...warehouse.connection import Connection
from ..distance.timeframe import find_periods
from .figures import Against, Curve

YEAR_US = 365.25 * DAY_US
# Of groups and of components, those with most failures get a curve.
_MOST_CURVES = 10


def curves_by_age(con: Connection, window: Window) -> Iterator[Curve]:
    find_periods(con, window)
    periods = f"""SELECT place AS vehicle, "group", (from_us - built_us) / {YEAR_US} AS start,
        (end_us - built_us) / {YEAR_US} AS "end"
        FROM periods JOIN fleet USING (vehicle_id) WHERE built_us IS NOT NULL ORDER BY ALL"""
    failures = f"""SELECT place AS vehicle, episode, component, "group", (start_us - built_us) / {YEAR_US} AS age
        FROM store.failures JOIN fleet USING (vehicle_id)
        WHERE built_us IS NOT NULL AND start_us >= {window.estimate_from_us} ORDER BY ALL"""
    return _curves("age", con.execute(periods).df(), con.execute(failures).df())


def curves_by_distance(con: Connection) -> Iterator[Curve]:
    periods = """SELECT place AS vehicle, "group", min(start_distance) AS start, max(end_distance) AS "end"
        FROM store.distances JOIN fleet USING (vehicle_id) GROUP BY place, "group", period ORDER BY ALL"""
    failures = """SELECT place AS vehicle, episode, component, "group", distance AS age
        FROM store.failures JOIN store.failure_distances USING (vehicle_id, episode) JOIN fleet USING (vehicle_id)
        ORDER BY ALL"""
    return _curves("distance", con.execute(periods).df(), con.execute(failures).df())


def _curves(against: Against, periods: pd.DataFrame, failures: pd.DataFrame) -> Iterator[Curve]:
    if failures.empty:
        return
    episodes = failures.drop_duplicates(["vehicle", "episode"])
    yield Curve(against=against, **vars(mean_cumulative_failures(periods, episodes)))
    if periods["group"].nunique() > 1:
        for group in _commonest(episodes["group"]):
            own = mean_cumulative_failures(
                periods[periods["group"] == group], episodes[episodes["group"] == group]
            )
            yield Curve(against=against, group=group, **vars(own))
    for component in _commonest(failures["component"]):
        own = mean_cumulative_failures(periods, failures[failures["component"] == component])
        yield Curve(against=against, component=component, **vars(own))


def _commonest(names: pd.Series) -> list[str]:
    counts = names[names != ""].value_counts().sort_index().sort_values(ascending=False, kind="stable")
    return [str(name) for name in counts.index[:_MOST_CURVES]]
