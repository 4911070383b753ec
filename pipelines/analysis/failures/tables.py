"""Failures in the warehouse."""

from collections.abc import Iterator

from ...warehouse.declarations import Column, Table, View
from ...warehouse.results import Row, estimate_cells, estimate_columns, result_table
from .figures import FailuresPart

SPELLINGS = Table(
    "store.spellings",
    "One row is a component as it is logged.",
    [
        Column("spelling_id", "INTEGER", "Its number."),
        Column("component", "VARCHAR", "The component that it counts as, or its group of related ones."),
        Column("logged_component", "VARCHAR", "Its name, in the commonest case."),
    ],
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
        Column("secondary_probability", "DOUBLE", "The model's probability that it is secondary."),
        Column("order_cost", "DOUBLE", "The part of `cost` that work orders and `cost_per_visit` give."),
    ],
)
COMPONENTS = result_table(
    "component_results",
    "One row is a component in a run.",
    [
        Column("component", "VARCHAR", "The component."),
        Column("count", "BIGINT", "Its failures."),
        Column("down_hours", "DOUBLE", "Their unavailable hours."),
        Column("secondary_by_rule", "BIGINT", "How many the plain rule flags."),
        Column("expected_by_chance", "DOUBLE", "How many it would flag if every repair held."),
        *estimate_columns("secondary_share", "The model's share of secondary failures."),
        Column("hours_lost", "DOUBLE", "Unavailable hours of its secondary failures."),
        Column("cost_lost", "DOUBLE", "Their cost."),
    ],
)
NAMED_FAILURES = View(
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
    ],
    """FROM store.failures JOIN store.vehicles USING (vehicle_id) JOIN store.states USING (state_id)
    LEFT JOIN store.spellings USING (spelling_id)""",
)
BY_COMPONENT = View(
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
    "FROM store.failures LEFT JOIN store.spellings USING (spelling_id) GROUP BY component",
)
RELATIONS = (SPELLINGS, FAILURES, COMPONENTS, NAMED_FAILURES, BY_COMPONENT)


def rows(figures: FailuresPart) -> Iterator[tuple[Table, Row]]:
    for name, component in figures.failures.components.items():
        row = {
            "component": name,
            "count": component.count,
            "down_hours": component.down_hours,
            "secondary_by_rule": component.secondary_by_rule,
            "expected_by_chance": component.expected_by_chance,
            **estimate_cells("secondary_share", component.secondary_share),
            "hours_lost": component.hours_lost.estimate,
            "cost_lost": component.cost_lost.estimate,
        }
        yield COMPONENTS, row
