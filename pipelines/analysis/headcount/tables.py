"""The fleet's hours in the warehouse."""

from ...warehouse.declarations import Column, Table, View

FLEET_HOURS = Table(
    "fleet_hours",
    "One row is an hour of the fleet's history.",
    [
        Column("start_time", "TIMESTAMP", "The hour's start, in UTC."),
        Column("day", "DATE", "Its local day."),
        Column("hour", "TINYINT", "Its local hour of the day."),
        Column("observed_hours", "DOUBLE", "Vehicle hours observed in it."),
        Column("available_hours", "DOUBLE", "Those of them in an available state."),
    ],
)
BY_DAY = View(
    "availability_by_day",
    "One row is a local day.",
    [
        Column("day", "day", "The day."),
        Column("observed_hours", "sum(observed_hours)", "Vehicle hours observed."),
        Column(
            "availability",
            "sum(available_hours) / nullif(sum(observed_hours), 0)",
            "The share of them available.",
        ),
    ],
    "FROM fleet_hours GROUP BY day",
)
RELATIONS = (FLEET_HOURS, BY_DAY)
