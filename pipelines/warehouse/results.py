"""What the tables of a run's results have in common."""

from collections.abc import Mapping, Sequence

from ...models.estimate import Estimate
from .declarations import Column, Table, View, columns_of

Row = Mapping[str, object]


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
