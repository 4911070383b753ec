"""Distance by month, and MDBF, in the warehouse. All are of the newest run; `runs` keeps each run's MDBF."""

from ...warehouse.declarations import Column, Table, View, columns_of
from ...warehouse.results import estimate_columns

BREAKDOWNS = ("month", "group", "component", "state", "vehicle")

VEHICLE_MONTHS = Table(
    "distance_by_vehicle_month",
    "One row is a vehicle in a month of the estimation window, while it was observed and between readings.",
    [
        Column("vehicle", "VARCHAR", "The vehicle."),
        Column("group_name", "VARCHAR", "Its group."),
        Column("month", "DATE", "The local month's first day."),
        Column("distance", "DOUBLE", "The distance, in `distance_unit`."),
        Column("operating_hours", "DOUBLE", "Its operating hours."),
        Column("failures", "BIGINT", "Its failure episodes."),
        Column("cost", "DOUBLE", "Their cost."),
    ],
)
RATES = Table(
    "results.distance_rates",
    "One row is an MDBF of the newest run.",
    [
        Column("breakdown", "VARCHAR", "Month, group, component, state or vehicle."),
        Column("name", "VARCHAR", "Which one."),
        Column("vehicles", "INTEGER", "The vehicles that ran the distance."),
        Column("distance", "DOUBLE", "The distance, in `distance_unit`."),
        Column("failures", "BIGINT", "The failures in it."),
        *estimate_columns("mdbf", "The mean distance between failures; null with no failure."),
        Column("cost_per_distance", "DOUBLE", "The failures' cost for each unit of distance."),
    ],
)


def _mdbf_view(breakdown: str, column: str, meaning: str) -> View:
    return View(
        f"mdbf_by_{breakdown}",
        f"One row is {meaning}, in the newest run.",
        [Column(column, "name", f"The {breakdown}."), *columns_of(RATES, without=("breakdown", "name"))],
        f"FROM results.distance_rates WHERE breakdown = '{breakdown}'",
    )


RELATIONS = (
    VEHICLE_MONTHS,
    RATES,
    _mdbf_view("month", "month", "a local month, written as 2026-01"),
    _mdbf_view("group", "group_name", "a group of vehicles"),
    _mdbf_view("component", "component", "a component, on the whole fleet's distance"),
    _mdbf_view("state", "state", "a failure state, on the whole fleet's distance"),
    _mdbf_view("vehicle", "vehicle", "a vehicle"),
)
