"""Failures, the visits that they lie in, and the log rows behind both."""

from ..declarations import Column, Table, View
from .stays import DOWN_HOURS, WITH_STATES

SPELLINGS = Table(
    "store.spellings",
    "One row is a component as it is logged.",
    [
        Column("spelling_id", "INTEGER", "Its number."),
        Column("component", "VARCHAR", "The component that it counts as, or its group of related ones."),
        Column("logged_component", "VARCHAR", "Its name, in the commonest case."),
        Column("written", "VARCHAR[]", "Each way in which the logs write it."),
    ],
    key=("spelling_id",),
)
FAILURES = Table(
    "store.failures",
    "One row is a failure.",
    [
        Column("vehicle_id", "INTEGER", "The vehicle.", compression="rle"),
        Column("episode", "INTEGER", "The position of the stay that began the episode."),
        Column("spelling_id", "INTEGER", "The component; null if none was named."),
        Column("from_id", "SMALLINT", "The state before."),
        Column("state_id", "SMALLINT", "The failure state entered."),
        Column("start_us", "BIGINT", "The episode's start."),
        Column("end_us", "BIGINT", "Its end."),
        Column("censored", "BOOLEAN", "Whether its end was not seen.", compression="rle"),
        Column("operating_us", "BIGINT", "The vehicle's operating time before it."),
        Column("down_hours", "DOUBLE", "This failure's part of the episode's unavailable hours."),
        Column("cost", "DOUBLE", "Its part of the episode's cost, by the hour and by order."),
        Column("previous_episode", "INTEGER", "The last episode of the same vehicle and component."),
        Column("previous_start_us", "BIGINT", "That episode's start."),
        Column("gap_operating_us", "BIGINT", "Operating time since then."),
        Column(
            "secondary_by_rule", "BOOLEAN", "Whether it came within the rule's window of that episode's end."
        ),
        Column("order_cost", "DOUBLE", "The part of `cost` that work orders and `cost_per_visit` give."),
        Column(
            "visit", "INTEGER", "The visit that the episode is the rest of, from its first failure state on."
        ),
    ],
    key=("vehicle_id", "episode", "spelling_id"),
)
VISIT_RECORDS = Table(
    "store.visit_records",
    "One row is a log row of a state that is a failure or not available.",
    [
        Column("file_id", "INTEGER", "The file version.", compression="rle"),
        Column("position", "INTEGER", "The row's place in it."),
        Column("vehicle_id", "INTEGER", "The vehicle.", compression="rle"),
        Column("visit", "INTEGER", "The visit that it lies in, if any."),
        Column("episode", "INTEGER", "The visit's failure episode, if the row lies in that."),
        Column(
            "spelling_id",
            "INTEGER",
            "The component of its own failure; null if the episode's failures share it.",
        ),
    ],
    key=("file_id", "position"),
)

_ORDERS = Column(
    "orders",
    "coalesce(orders, [])",
    "The ids of its work orders. `events` has their rows, and those with no id.",
)
_IDS = "list(DISTINCT record_id ORDER BY record_id) AS orders"
_WITH_IDS = """store.visit_records
    JOIN (FROM store.rows WHERE record_id IS NOT NULL) USING (file_id, position, vehicle_id)"""
# A null joins nothing, so `own` tells the failures of an episode apart.
_WITH_PROBABILITIES = """FROM (SELECT *, coalesce(spelling_id, -1) AS own FROM store.failures)
    LEFT JOIN store.spellings USING (spelling_id)
    LEFT JOIN (SELECT vehicle_id, episode, coalesce(spelling_id, -1) AS own, secondary_probability
        FROM results.repeat_probabilities) USING (vehicle_id, episode, own)"""

_NAMED_FAILURES = View(
    "failures",
    "One row is a failure: an episode, and one component that failed in it.",
    [
        Column("vehicle", "vehicle", "The vehicle."),
        Column(
            "component", "component", "The component, or its group of related ones; null if none was named."
        ),
        Column("logged_component", "logged_component", "The component as logged."),
        Column("time", "make_timestamp(start_us)", "When the episode began, in UTC."),
        Column("end_time", "make_timestamp(end_us)", "When the vehicle was next available."),
        Column("censored", "censored", "Whether observation ended first."),
        Column("state", "state", "The failure state entered."),
        Column("episode", "episode", "The `position` in `sojourns` of the episode's first stay."),
        Column(
            "down_hours", "down_hours", "The episode's unavailable hours, divided evenly among its failures."
        ),
        Column("cost", "cost", "The cost of those hours, and of its component's work orders."),
        Column(
            "previous_episode",
            "previous_episode",
            "The vehicle's last episode with this component, which it may follow from.",
        ),
        Column("previous_time", "make_timestamp(previous_start_us)", "When that one began."),
        Column("gap_operating_hours", "gap_operating_us / 3.6e9", "Operating hours between the two."),
        Column(
            "secondary_by_rule",
            "secondary_by_rule",
            "Whether it came within `window_days` of that repair's end.",
        ),
        Column(
            "secondary_probability",
            "secondary_probability",
            "The model's probability that it is secondary; null outside the estimation window.",
        ),
        Column("visit", "visit", "As in `visits`."),
        _ORDERS,
    ],
    f"""{_WITH_PROBABILITIES} JOIN store.vehicles USING (vehicle_id) JOIN store.states USING (state_id)
    LEFT JOIN (
        SELECT vehicle_id, episode, coalesce(failures.spelling_id, -1) AS own, {_IDS}
        FROM {_WITH_IDS} JOIN store.failures USING (vehicle_id, episode)
        WHERE coalesce(visit_records.spelling_id = failures.spelling_id, true) GROUP BY ALL
    ) USING (vehicle_id, episode, own)""",
)
_BY_COMPONENT = View(
    "failures_by_component",
    "One row is a component, over the whole history.",
    [
        Column("component", "component", "The component; null where none was named."),
        Column("failures", "count(*)", "Its failures."),
        Column("down_hours", "sum(down_hours)", "Their unavailable hours."),
        Column("cost", "sum(cost)", "Their cost."),
        Column("secondary_by_rule", "count(*) FILTER (secondary_by_rule)", "How many the plain rule flags."),
        Column(
            "secondary_by_model", "sum(secondary_probability)", "How many the model expects to be secondary."
        ),
    ],
    f"{_WITH_PROBABILITIES} GROUP BY component",
)
_VISITS = View(
    "visits",
    "One row is a vehicle's unbroken time out of action: in states that are failures, or not available.",
    [
        Column("vehicle", "vehicle", "The vehicle."),
        Column("visit", "visit", "The `position` in `sojourns` of its first stay."),
        Column("start_time", "make_timestamp(start_us)", "Its start, in UTC."),
        Column("end_time", "make_timestamp(end_us)", "Its end, in UTC."),
        Column("state", "state", "The state that it began in."),
        Column("down_hours", "down_hours", "Its unavailable hours."),
        Column("start_seen", "start_seen", "False if it was already under way when observation began."),
        Column("censored", "censored", "Whether observation ended first."),
        Column("failures", "coalesce(failures, 0)", "Its rows in `failures`."),
        _ORDERS,
    ],
    f"""FROM (
        SELECT vehicle_id, visit, min(start_us) AS start_us, max(end_us) AS end_us, arg_min(state, position) AS state,
            {DOWN_HOURS} AS down_hours, bool_and(start_seen) AS start_seen, bool_or(next_id IS NULL) AS censored
        FROM {WITH_STATES} WHERE visit IS NOT NULL GROUP BY vehicle_id, visit
    ) AS runs JOIN store.vehicles USING (vehicle_id)
    LEFT JOIN (SELECT vehicle_id, visit, count(*) AS failures FROM store.failures GROUP BY ALL)
        USING (vehicle_id, visit)
    LEFT JOIN (SELECT vehicle_id, visit, {_IDS} FROM {_WITH_IDS} GROUP BY ALL) USING (vehicle_id, visit)""",
)

TABLES = (SPELLINGS, FAILURES, VISIT_RECORDS)
VIEWS = (_NAMED_FAILURES, _BY_COMPONENT, _VISITS)
