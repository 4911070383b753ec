"""The solved model in the warehouse."""

from collections.abc import Iterator

from ...warehouse.declarations import Column, Table
from ...warehouse.results import Row, estimate_cells, estimate_columns, latest_view, result_table
from .figures import ModelPart

STATES = result_table(
    "state_results",
    "One row is a state in a run.",
    [
        Column("state", "VARCHAR", "The state."),
        *estimate_columns("share", "Its limit probability."),
        Column("embedded_probability", "DOUBLE", "Its share of visits."),
        *estimate_columns("mean_hours", "Its hours over its exits."),
        Column("observed_hours", "DOUBLE", "The hours spent in it."),
        Column("observed_share", "DOUBLE", "Their share of all observed hours."),
        Column("risk_part", "DOUBLE", "Its part of the risk per hour."),
        Column("cost_part", "DOUBLE", "Its part of the cost per hour."),
    ],
)
RELATIONS = (STATES, latest_view("latest_states", "One row is a state in the newest run.", STATES))


def rows(figures: ModelPart) -> Iterator[tuple[Table, Row]]:
    for name, state in figures.states.items():
        row = {
            "state": name,
            **estimate_cells("share", state.share),
            "embedded_probability": state.embedded_probability,
            **estimate_cells("mean_hours", state.mean_hours),
            "observed_hours": state.observed_hours,
            "observed_share": state.observed_share,
            "risk_part": state.risk_part,
            "cost_part": state.cost_part,
        }
        yield STATES, row
