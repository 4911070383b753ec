"""Vehicles, states, and the stays that the rows add up to."""

from ..declarations import Column, Table, View

VEHICLES = Table(
    "store.vehicles",
    "One row is a vehicle's name.",
    [
        Column("vehicle_id", "INTEGER", "Its number."),
        Column("vehicle", "VARCHAR", "Its name."),
    ],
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

OBSERVED_PERIODS = Table(
    "store.observed_periods",
    "One row is a period in which a vehicle was observed.",
    [
        Column("vehicle_id", "INTEGER", "The vehicle."),
        Column("start_us", "BIGINT", "The period's start."),
        Column("end_us", "BIGINT", "Its end."),
        Column(
            "limit_us",
            "BIGINT",
            "Events before this count: the end, or just past it if that is the last time recorded.",
        ),
    ],
)

GROUPS = Table(
    "store.groups",
    "One row is a vehicle's group.",
    [
        Column("vehicle_id", "INTEGER", "The vehicle."),
        Column("group_name", "VARCHAR", "The roster's newest group for it, or else the logs'."),
    ],
)

STAYS = Table(
    "store.stays",
    "One row is a stay.",
    [
        Column("vehicle_id", "INTEGER", "The vehicle.", compression="rle"),
        Column("position", "INTEGER", "The stay's place in the vehicle's history, from 1."),
        Column("state_id", "SMALLINT", "The state."),
        Column("next_id", "SMALLINT", "The next state; null if censored."),
        Column("start_us", "BIGINT", "The start."),
        Column("end_us", "BIGINT", "The end."),
        Column(
            "start_seen", "BOOLEAN", "Whether the start is a recorded change of state.", compression="rle"
        ),
        Column("silent", "BOOLEAN", "Whether max_hours cut it off.", compression="rle"),
        Column("previous_id", "SMALLINT", "The state that led to it."),
        Column("previous_us", "BIGINT", "That stay's length, if it was seen whole."),
        Column("operating_us", "BIGINT", "The vehicle's operating time before this stay."),
    ],
)

CLOSED_SUMS = Table(
    "store.closed_sums",
    "One row is a reduction of the stays that ended before a time, kept so that they need not be read again.",
    [
        Column("name", "VARCHAR", "Which reduction it is."),
        Column("inputs", "VARCHAR", "A hash of the settings that it was made with."),
        Column("before_us", "BIGINT", "That time."),
        Column("sums", "BLOB", "Its rows, as an Arrow stream."),
    ],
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

_SOJOURNS = View(
    "sojourns",
    "One row is a vehicle's stay in a state.",
    [
        Column("vehicle", "vehicle", "The vehicle."),
        Column(
            "position",
            "position",
            "The stay's place in its vehicle's history, which orders stays of length zero.",
        ),
        Column("state", "own.state", "The state."),
        Column("next_state", "following.state", "The state after it; null if censored."),
        Column("start_time", "make_timestamp(start_us)", "Its start, in UTC."),
        Column("end_time", "make_timestamp(end_us)", "Its end, in UTC."),
        Column("hours", "(end_us - start_us) / 3.6e9", "Its length."),
        Column(
            "censored", "next_id IS NULL", "Whether the window's end, retirement or max_hours cut it off."
        ),
        Column("start_seen", "start_seen", "False if it was already under way when observation began."),
        Column("available", "own.available", "Whether the state is an available one."),
    ],
    """FROM store.stays JOIN store.vehicles USING (vehicle_id) JOIN store.states AS own USING (state_id)
    LEFT JOIN store.states AS following ON following.state_id = next_id""",
)

# Null where most failures have no duration.
_DOWN_HOURS = """CASE WHEN any_value(memory.value) IS DISTINCT FROM 'false'
    THEN sum((end_us - start_us) * (NOT available)::INTEGER) / 3.6e9 END"""

_BY_VEHICLE = View(
    "availability_by_vehicle",
    "One row is a vehicle, over its whole history.",
    [
        Column("vehicle", "vehicle", "The vehicle."),
        Column("group_name", "group_name", "Its group."),
        Column("observed_hours", "sum(end_us - start_us) / 3.6e9", "Its hours observed."),
        Column(
            "down_hours",
            _DOWN_HOURS,
            "Those not available.",
        ),
        Column("availability", "1 - down_hours / nullif(observed_hours, 0)", "The share available."),
    ],
    """FROM store.stays JOIN store.vehicles USING (vehicle_id) JOIN store.states USING (state_id)
    LEFT JOIN store.groups USING (vehicle_id) LEFT JOIN store.memory ON key = 'down_time_known'
    GROUP BY vehicle, group_name""",
)

_BY_GROUP = View(
    "availability_by_group",
    "One row is a group of vehicles, over its whole history.",
    [
        Column("group_name", "group_name", "The group; null for vehicles with none."),
        Column("vehicles", "count(*)", "Its vehicles."),
        Column("observed_hours", "sum(observed_hours)", "Their hours observed."),
        Column(
            "availability",
            "1 - sum(down_hours) / nullif(sum(observed_hours), 0)",
            "The share of them available.",
        ),
    ],
    "FROM availability_by_vehicle GROUP BY group_name",
)

TABLES = (VEHICLES, STATES, ROSTER, OBSERVED_PERIODS, GROUPS, STAYS, CLOSED_SUMS)
VIEWS = (_STATES, _SOJOURNS, _BY_VEHICLE, _BY_GROUP)
