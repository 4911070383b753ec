"""Repeat repairs by component in the warehouse."""

from collections.abc import Iterator

from ...warehouse.declarations import Column, Table
from ...warehouse.results import REPEAT_PROBABILITIES, Row, estimate_cells, estimate_columns, result_table
from .figures import FailuresPart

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
RELATIONS = (COMPONENTS, REPEAT_PROBABILITIES)


def rows(figures: FailuresPart) -> Iterator[tuple[Table, Row]]:
    for name, component in figures.failures.components.items() if figures.failures else ():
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
