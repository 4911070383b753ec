"""Tasks in the warehouse."""

from collections.abc import Iterator

from ....estimators.chain.figures import TaskEstimate
from ...warehouse.declarations import Column, Table
from ...warehouse.results import Row, estimate_cells, estimate_columns, latest_view, result_table
from .figures import TasksPart

TASK_RESULTS = result_table(
    "task_results",
    "One row is a fleet task in a run, as measured or under a scenario.",
    [
        Column("scenario", "VARCHAR", "The scenario; null for the fleet as measured."),
        Column("task", "VARCHAR", "The task."),
        Column("required", "INTEGER", "Vehicles needed at once."),
        Column("fleet_size", "INTEGER", "Vehicles owned."),
        *estimate_columns("probability", "The binomial probability of having enough."),
        Column("target", "DOUBLE", "The probability to reach."),
        Column("met", "BOOLEAN", "Whether the binomial reaches it."),
        Column("required_availability", "DOUBLE", "The least availability per vehicle that reaches it."),
        Column("required_fleet_size", "INTEGER", "The least fleet that reaches it, by the binomial."),
        Column(
            "observed_probability",
            "DOUBLE",
            "The share of time, or of days at the task's hour, with enough in fact.",
        ),
        Column(
            "status", "VARCHAR", "The answer shown: met, probably_met, probably_not_met, not_met or unknown."
        ),
        Column("basis", "VARCHAR", "Where that answer comes from: log or binomial."),
        *estimate_columns("cover", "The probability of having enough, on that basis."),
        *estimate_columns("least_fleet", "The least fleet that reaches the target, on that basis."),
    ],
)
RELATIONS = (
    TASK_RESULTS,
    latest_view(
        "latest_tasks",
        "One row is a fleet task in the newest run, as measured or under a scenario.",
        TASK_RESULTS,
    ),
)


def rows(figures: TasksPart) -> Iterator[tuple[Table, Row]]:
    for name, task in figures.tasks.items():
        yield TASK_RESULTS, task_row(name, task, scenario=None)


def task_row(name: str, task: TaskEstimate, scenario: str | None) -> Row:
    return {
        "scenario": scenario,
        "task": name,
        "required": task.required,
        "fleet_size": task.fleet_size,
        **estimate_cells("probability", task.probability_interval),
        "target": task.target,
        "met": task.met,
        "required_availability": task.required_availability,
        "required_fleet_size": task.required_fleet_size,
        "observed_probability": task.observed_probability,
        "status": task.status,
        "basis": task.basis,
        **estimate_cells("cover", task.cover),
        **estimate_cells("least_fleet", task.least_fleet),
    }
