"""Vehicles and states, who belonged to the fleet when, and the calendar."""

from ..declarations import Column, Table, View

VEHICLES = Table(
    "store.vehicles",
    "One row is a vehicle's name.",
    [
        Column("vehicle_id", "INTEGER", "Its number."),
        Column("vehicle", "VARCHAR", "Its name."),
    ],
    key=("vehicle",),
)

STATES = Table(
    "store.states",
    "One row is a state of today's config.",
    [
        Column("state_id", "SMALLINT", "Its place in the config."),
        Column("state", "VARCHAR", "Its name."),
        Column("label", "VARCHAR", "Its label."),
        Column("available", "BOOLEAN", "Whether a vehicle in it is available."),
        Column("operating", "BOOLEAN", "Whether wear accrues in it."),
        Column("failure", "BOOLEAN", "Whether entering it is a failure."),
        Column("unwelcome", "BOOLEAN", "Whether its cost counts as risk."),
        Column("cost_per_hour", "DOUBLE", "Its cost."),
        Column("priority", "INTEGER", "Its priority where records overlap."),
        Column("max_us", "BIGINT", "The longest stay that is not silence."),
    ],
    key=("state_id",),
)

ROSTER = Table(
    "store.roster",
    "One row is a line of the roster.",
    [
        Column("vehicle_id", "INTEGER", "The vehicle."),
        Column("start_us", "BIGINT", "When it joined."),
        Column("end_us", "BIGINT", "When it left."),
        Column("group_name", "VARCHAR", "Its group."),
        Column("built_us", "BIGINT", "When it was built."),
    ],
)

WINDOW = Table(
    "store.window",
    "One row is the time that the history covers.",
    [
        Column("start_us", "BIGINT", "Its start."),
        Column("end_us", "BIGINT", "Its end."),
        Column(
            "limit_us", "BIGINT", "Events before this count: the end, or just past it if a row ends the logs."
        ),
        Column("estimate_from_us", "BIGINT", "The start of the part that figures are estimated on."),
        Column("down_time_known", "BOOLEAN", "False if most failures in that part have no duration."),
    ],
)

DAYS = Table(
    "store.days",
    "One row is a local day that the window touches.",
    [
        Column("day", "DATE", "The day."),
        Column("start_us", "BIGINT", "Its start."),
        Column("end_us", "BIGINT", "The next day's."),
    ],
    key=("day",),
)

ASSIGNMENTS = Table(
    "store.assignments",
    "One row is a time in which a vehicle belonged to the fleet, in one garage and group, and could be observed.",
    [
        Column("vehicle_id", "INTEGER", "The vehicle."),
        Column("start_us", "BIGINT", "The start."),
        Column("end_us", "BIGINT", "The end."),
        Column("limit_us", "BIGINT", "Events before this count, as for the window."),
        Column("garage", "VARCHAR", "Its garage; null where the fleet is one depot."),
        Column("group_name", "VARCHAR", "The roster's newest group for it, or else the logs'."),
    ],
    key=("vehicle_id", "start_us"),
)

_GROUPS = View(
    "store.groups",
    "One row is a vehicle's newest group.",
    [
        Column("vehicle_id", "vehicle_id", "The vehicle."),
        Column("group_name", "arg_max(group_name, start_us)", "The group; null if it has none."),
    ],
    "FROM store.assignments GROUP BY vehicle_id",
)

_STATES = View(
    "states",
    "One row is a state of the newest run's config.",
    [
        Column("state", "state", "Its name."),
        Column("label", "label", "Its label."),
        Column("available", "available", "Whether a vehicle in it is available."),
        Column("operating", "operating", "Whether wear accrues in it."),
        Column("failure", "failure", "Whether entering it is a failure."),
        Column("unwelcome", "unwelcome", "Whether its cost counts as risk."),
        Column("cost_per_hour", "cost_per_hour", "Its cost; negative is a profit."),
    ],
    "FROM store.states",
)

TABLES = (VEHICLES, STATES, ROSTER, WINDOW, DAYS, ASSIGNMENTS)
VIEWS = (_STATES, _GROUPS)
