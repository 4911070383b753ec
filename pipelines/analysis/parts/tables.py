"""Groups and months in the warehouse."""

from collections.abc import Iterator

from ...warehouse.declarations import Column, Table
from ...warehouse.results import Row, estimate_cells, estimate_columns, result_table
from .figures import GroupsAndMonths

GROUPS = result_table(
    "group_results",
    "One row is a group of vehicles in a run.",
    [
        Column("group_name", "VARCHAR", "The group."),
        Column("vehicles", "INTEGER", "Its vehicles."),
        *estimate_columns("availability", "Its availability."),
        *estimate_columns("risk_per_hour", "Its risk per vehicle hour."),
    ],
)
MONTHS = result_table(
    "month_results",
    "One row is a calendar month in a run.",
    [
        Column("month", "VARCHAR", "The local month, as 2026-01."),
        *estimate_columns("availability", "The model's availability, estimated on that month alone."),
        Column(
            "observed_availability", "DOUBLE", "The share of that month's observed hours that were available."
        ),
        *estimate_columns("risk_per_hour", "Risk per vehicle hour."),
    ],
)
RELATIONS = (GROUPS, MONTHS)


def rows(figures: GroupsAndMonths) -> Iterator[tuple[Table, Row]]:
    for name, group in figures.groups.items():
        row = {
            "group_name": name,
            "vehicles": group.vehicles,
            **estimate_cells("availability", group.availability),
            **estimate_cells("risk_per_hour", group.risk_per_hour),
        }
        yield GROUPS, row
    for month in figures.months:
        row = {
            "month": month.month,
            **estimate_cells("availability", month.availability),
            "observed_availability": month.observed_availability,
            **estimate_cells("risk_per_hour", month.risk_per_hour),
        }
        yield MONTHS, row
