"""The stays that the rows add up to."""

from ..declarations import Column, Table, View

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
        Column(
            "visit", "INTEGER", "For a stay out of action, the position of the first in its unbroken run."
        ),
    ],
    key=("vehicle_id", "position"),
)

PERIODS = Table(
    "store.periods",
    "One row is an unbroken run of a vehicle's stays: a time in which its state is known.",
    [
        Column("vehicle_id", "INTEGER", "The vehicle."),
        Column("period", "INTEGER", "Its place among the vehicle's periods, from 1."),
        Column("start_us", "BIGINT", "The start."),
        Column("end_us", "BIGINT", "The end."),
        Column(
            "known_us", "BIGINT", "When the start became known. With no roster, that takes a first record."
        ),
        Column(
            "end_known_us", "BIGINT", "When the end became known. With no roster, that takes a long silence."
        ),
    ],
    key=("vehicle_id", "period"),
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
        Column("visit", "visit", "As in `visits`; null while the vehicle is in action."),
    ],
    """FROM store.stays JOIN store.vehicles USING (vehicle_id) JOIN store.states AS own USING (state_id)
    LEFT JOIN store.states AS following ON following.state_id = next_id""",
)

# Null where most failures have no duration.
WITH_STATES = (
    "store.stays JOIN store.states USING (state_id) CROSS JOIN (SELECT down_time_known FROM store.window)"
)
DOWN_HOURS = """CASE WHEN any_value(down_time_known)
    THEN sum((end_us - start_us) * (NOT available)::INTEGER) / 3.6e9 END"""

_BY_VEHICLE = View(
    "availability_by_vehicle",
    "One row is a vehicle, over its whole history.",
    [
        Column("vehicle", "vehicle", "The vehicle."),
        Column("group_name", "group_name", "Its group."),
        Column("observed_hours", "sum(end_us - start_us) / 3.6e9", "Its hours observed."),
        Column("down_hours", DOWN_HOURS, "Those not available."),
        Column("availability", "1 - down_hours / nullif(observed_hours, 0)", "The share available."),
    ],
    f"""FROM {WITH_STATES} JOIN store.vehicles USING (vehicle_id) LEFT JOIN store.groups USING (vehicle_id)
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

TABLES = (STAYS, PERIODS)
VIEWS = (_SOJOURNS, _BY_VEHICLE, _BY_GROUP)
