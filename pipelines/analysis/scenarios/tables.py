"""Scenarios in the warehouse."""

from collections.abc import Iterator

from ...warehouse.declarations import Column, Table
from ...warehouse.results import Row, estimate_cells, estimate_columns, latest_view, result_table
from ..tasks.tables import TASK_RESULTS, task_row
from .figures import ScenariosPart

SCENARIO_RESULTS = result_table(
    "scenario_results",
    "One row is a scenario in a run.",
    [
        Column("scenario", "VARCHAR", "The scenario."),
        *estimate_columns("availability", "Availability under it."),
        Column("risk_per_hour", "DOUBLE", "Risk per vehicle hour under it."),
        Column("profit_per_hour", "DOUBLE", "Profit per vehicle hour under it."),
        *estimate_columns(
            "availability_change", "Its availability less the measured one; for `since`, less the one before."
        ),
        *estimate_columns("net_yearly_gain", "The fleet's yearly gain, less the scenario's annual cost."),
        Column("exceeds_noise", "BOOLEAN", "Whether the change's interval leaves out zero."),
    ],
)
RELATIONS = (
    SCENARIO_RESULTS,
    latest_view("latest_scenarios", "One row is a scenario in the newest run.", SCENARIO_RESULTS),
)


def rows(figures: ScenariosPart) -> Iterator[tuple[Table, Row]]:
    for name, scenario in figures.scenarios.items():
        row = {
            "scenario": name,
            **estimate_cells("availability", scenario.availability),
            "risk_per_hour": scenario.risk_per_hour.estimate,
            "profit_per_hour": scenario.profit_per_hour.estimate,
            **estimate_cells("availability_change", scenario.availability_change),
            **estimate_cells("net_yearly_gain", scenario.net_yearly_gain),
            "exceeds_noise": scenario.exceeds_noise,
        }
        yield SCENARIO_RESULTS, row
        for task_name, task in scenario.tasks.items():
            yield TASK_RESULTS, task_row(task_name, task, name)
