"""What the tables of a run's results have in common."""

from collections.abc import Mapping, Sequence

from ...models.estimate import Estimate
from .declarations import Column, Table, View, columns_of

Row = Mapping[str, object]

# The view `failures` shows this result beside the facts.
REPEAT_PROBABILITIES = Table(
    "results.repeat_probabilities",
    "One row is a failure in the newest run's estimation window.",
    [
        Column("vehicle_id", "INTEGER", "The vehicle.", compression="rle"),
        Column("episode", "INTEGER", "The episode."),
        Column("spelling_id", "INTEGER", "The component."),
        Column("secondary_probability", "DOUBLE", "The model's probability that it is secondary."),
    ],
)
FORECAST_COLUMNS = (
    Column("task", "VARCHAR", "The task; `morning` if the config has none."),
    Column("made_at", "TIMESTAMP", "The end of the data that the forecast was made from, in UTC."),
    Column("time", "TIMESTAMP", "The time that it is for, in UTC."),
    Column("lead_days", "INTEGER", "0 for a time within a day of made_at, 1 for the day after, and so on."),
    Column("method", "VARCHAR", "What made it: model, same_weekday or usual_change."),
    Column("available", "DOUBLE", "The vehicles expected to be available."),
    Column("lower", "INTEGER", "The lower end of their 95% range."),
    Column("upper", "INTEGER", "Its upper end."),
    Column("required", "INTEGER", "The vehicles needed; null with no task."),
    Column("probability", "DOUBLE", "The probability of having that many."),
)


def result_table(name: str, meaning: str, columns: Sequence[Column]) -> Table:
    """A table that keeps the rows of every run."""
    return Table(name, meaning, [Column("run_id", "VARCHAR", "The run."), *columns])


def latest_view(name: str, meaning: str, table: Table) -> View:
    """A result table's rows of the newest run."""
    return View(name, meaning, columns_of(table), f"FROM {table.name} SEMI JOIN latest_run USING (run_id)")


def estimate_columns(name: str, meaning: str) -> list[Column]:
    """A figure and the two ends of its interval."""
    return [
        Column(name, "DOUBLE", meaning),
        Column(f"{name}_lower", "DOUBLE", "Its 95% interval's lower end."),
        Column(f"{name}_upper", "DOUBLE", "Its upper end."),
    ]


def estimate_cells(name: str, figure: Estimate) -> dict[str, float | None]:
    """What goes into the `estimate_columns` of that name."""
    return {name: figure.estimate, f"{name}_lower": figure.lower, f"{name}_upper": figure.upper}
