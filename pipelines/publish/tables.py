"""The runs and their findings in the warehouse, and every analysis's rows."""

import json

from ...models.estimate import Estimate
from ..analysis.order import ANALYSES, Outcomes
from ..run import Run
from ..summary import Summary
from ..warehouse.connection import Connection, value
from ..warehouse.declarations import Column, Relation, Table, View, columns_of
from ..warehouse.results import Row, estimate_cells, estimate_columns, latest_view, result_table

RUNS = Table(
    "runs",
    "One row is a published run.",
    [
        Column("run_id", "VARCHAR", "The run's name, and that of its folder under runs/."),
        Column("run_number", "INTEGER", "Its place among this warehouse's runs, from 1."),
        Column("started_at", "TIMESTAMP", "When it began, in UTC."),
        Column("roadcall_version", "VARCHAR", "The version that made it."),
        Column("new_files", "INTEGER", "How many new or changed files it read."),
        Column("window_start", "TIMESTAMP", "The start of the time that it estimated on, in UTC."),
        Column("window_end", "TIMESTAMP", "The end of that time, in UTC."),
        Column("vehicles", "INTEGER", "Vehicles observed."),
        Column("rows_used", "BIGINT", "Log rows used, over the whole history."),
        *estimate_columns("availability", "The model's long-run share of time available."),
        Column("observed_availability", "DOUBLE", "The share of observed hours that were available."),
        *estimate_columns("risk_per_hour", "The cost of unwelcome states per vehicle hour."),
        Column("cost_per_hour", "DOUBLE", "The cost of all states per vehicle hour; negative is a profit."),
        *estimate_columns("secondary_share", "The share of failures that are repairs that did not hold."),
        Column("warnings", "VARCHAR[]", "The messages of its findings."),
        Column("summary", "JSON", "The whole of its summary.json."),
        Column("config", "JSON", "The config that it ran with."),
        Column("trust", "VARCHAR", "How far its figures can be trusted: sound, care or doubtful."),
        *estimate_columns(
            "mdbf", "Mean distance between failures, in `distance_unit`; null with no readings."
        ),
        *estimate_columns("mtbf_hours", "Mean time between failures, on the clock."),
        *estimate_columns("mttr_hours", "Mean down time of a failure."),
    ],
)
FAILED_RUNS = Table(
    "failed_runs",
    "One row is a run that failed or was killed, entered by the next that succeeded.",
    [
        Column("run_id", "VARCHAR", "The run's name, which holds its start in UTC."),
        Column("error", "VARCHAR", "What went wrong."),
    ],
)
FINDINGS = result_table(
    "findings",
    "One row is a finding of a run.",
    [
        Column("code", "VARCHAR", "Its kind."),
        Column("severity", "VARCHAR", "Serious, warning or note."),
        Column(
            "subject",
            "VARCHAR",
            "The source, file, state, task or scenario that it concerns; null for the fleet.",
        ),
        Column("message", "VARCHAR", "Its cause and remedy."),
    ],
)
LATEST_RUN = View(
    "latest_run",
    "One row is the newest run, without its summary and config.",
    columns_of(RUNS, without=("summary", "config")),
    "FROM runs ORDER BY run_number DESC LIMIT 1",
)
RUN_TRENDS = View(
    "run_trends",
    "One row is a run, with how its headline figures moved.",
    [
        Column("run_id", "run_id", "The run."),
        Column("run_number", "run_number", "Its place among the runs."),
        Column("window_end", "window_end", "How far its data reached, in UTC."),
        Column("availability", "availability", "Its availability."),
        Column(
            "availability_change", "availability - lag(availability) OVER in_order", "Since the run before."
        ),
        Column("risk_per_hour", "risk_per_hour", "Its risk per vehicle hour."),
        Column("risk_change", "risk_per_hour - lag(risk_per_hour) OVER in_order", "Since the run before."),
        Column("secondary_share", "secondary_share", "Its share of secondary failures."),
        Column(
            "secondary_share_change",
            "secondary_share - lag(secondary_share) OVER in_order",
            "Since the run before.",
        ),
    ],
    "FROM runs WINDOW in_order AS (ORDER BY run_number)",
)
RELATIONS: tuple[Relation, ...] = (
    RUNS,
    FAILED_RUNS,
    FINDINGS,
    LATEST_RUN,
    RUN_TRENDS,
    latest_view("latest_findings", "One row is a finding of the newest run.", FINDINGS),
    *(relation for analysis in ANALYSES for relation in analysis.relations),
)


def forget_run(con: Connection, run_id: str) -> None:
    """Remove what an earlier try at publishing this run left."""
    for relation in RELATIONS:
        if isinstance(relation, Table) and _keeps_runs(relation):
            con.execute(f"DELETE FROM {relation.name} WHERE run_id = ?", [run_id])


def _keeps_runs(table: Table) -> bool:
    return table.columns[0].name == "run_id"


def store_newest(con: Connection, outcomes: Outcomes) -> None:
    """Renew the tables that hold only the newest run. Those of an analysis that failed are left empty."""
    for relation in RELATIONS:
        if isinstance(relation, Table) and not _keeps_runs(relation):
            relation.clear(con)
    for outcome in outcomes.values():
        for table, rows in outcome.tables:
            if len(rows):
                table.insert_columns(con, {str(name): rows[name] for name in rows})


def store_results(con: Connection, run: Run, summary: Summary, summary_json: str) -> None:
    number = value(con, "SELECT coalesce(max(run_number), 0) + 1 FROM runs")
    rows: list[tuple[Table, Row]] = [(RUNS, _run_row(run, summary, number, summary_json))]
    rows += [(FINDINGS, vars(finding)) for finding in summary.findings]
    rows += [row for analysis in ANALYSES for row in analysis.rows(summary)]
    for table in {table.name: table for table, _ in rows}.values():
        table.insert(con, ({"run_id": run.run_id, **row} for own, row in rows if own is table))


def store_failed_runs(con: Connection, failed: list[tuple[str, str]]) -> None:
    entered = con.execute("SELECT run_id FROM failed_runs UNION SELECT run_id FROM runs").fetchall()
    FAILED_RUNS.insert(
        con, ({"run_id": name, "error": error} for name, error in failed if (name,) not in entered)
    )


def _run_row(run: Run, summary: Summary, number: int, summary_json: str) -> Row:
    return {
        "run_number": number,
        "started_at": run.started.replace(tzinfo=None),
        "roadcall_version": run.version,
        "new_files": summary.provenance.new_files,
        "window_start": summary.data.estimated_from.replace(tzinfo=None),
        "window_end": summary.data.end.replace(tzinfo=None),
        "vehicles": summary.data.vehicles,
        "rows_used": summary.data.rows_used,
        **estimate_cells("availability", summary.availability),
        "observed_availability": summary.observed_availability,
        **estimate_cells("risk_per_hour", summary.risk_per_hour),
        "cost_per_hour": summary.cost_per_hour.estimate,
        **estimate_cells("secondary_share", summary.secondary_share),
        "warnings": list(summary.warnings),
        "summary": summary_json,
        "config": json.dumps(summary.provenance.config),
        "trust": summary.trust.level,
        **estimate_cells("mdbf", summary.distance.between_failures if summary.distance else Estimate()),
        **estimate_cells("mtbf_hours", summary.mean_hours_between_failures),
        **estimate_cells("mttr_hours", summary.mean_down_hours),
    }
