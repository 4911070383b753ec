"""A run's summary as rows of the warehouse's result tables."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from ..run import Run
from ..warehouse.connection import Connection, insert, value
from ..warehouse.schema import declared

Row = dict[str, Any]


def store_results(con: Connection, run: Run, summary: Row) -> None:
    """Each table takes, from the entries given to it, the columns that it declares."""
    columns = {relation.name: [column.name for column in relation.columns] for relation in declared()}
    number = value(con, "SELECT coalesce(max(run_number), 0) + 1 FROM runs WHERE run_id <> ?", run.run_id)
    for table, entries in _entries(run, summary, number).items():
        flat = [_flat(entry) | {"run_id": run.run_id} for entry in entries]
        con.execute(f"DELETE FROM {table} WHERE run_id = ?", [run.run_id])
        insert(con, table, [{column: row.get(column) for column in columns[table]} for row in flat])


def _entries(run: Run, summary: Row, number: int) -> dict[str, list[Row]]:
    data = summary["data"]
    own = {
        "run_number": number,
        "started_at": run.started.replace(tzinfo=None),
        "roadcall_version": run.version,
        "new_files": summary["provenance"]["new_files"],
        "window_start": data["estimated_from"],
        "window_end": data["end"],
        "secondary_share": summary["failures"]["secondary_share"],
        "summary": json.dumps(summary),
        "config": run.config.model_dump_json(exclude_defaults=True),
    }
    moves = [
        (t["fit"] or {}) | t | {"from_state": t["from"], "to_state": t["to"]} for t in summary["transitions"]
    ]
    with_tasks = {None: summary, **summary["scenarios"]}
    return {
        "runs": [summary | data | own],
        "state_results": _named("state", summary["states"]),
        "transition_results": moves,
        "fit_results": [move | candidate for move in moves for candidate in move.get("candidates", ())],
        "check_results": _named("assumption", summary["checks"]),
        "task_results": [
            t | {"scenario": name, "probability": t["probability_interval"]}
            for name, s in with_tasks.items()
            for t in _named("task", s["tasks"])
        ],
        "scenario_results": _named("scenario", summary["scenarios"]),
        "group_results": _named("group_name", summary["groups"]),
        "month_results": summary["months"],
        "component_results": _named("component", summary["failures"]["components"]),
        "quality_results": [
            dict(zip(("finding", "subject", "count"), row, strict=True))
            for row in _findings(summary["quality"])
        ],
    }


def _named(column: str, entries: Mapping[str, Row]) -> list[Row]:
    return [entry | {column: name} for name, entry in entries.items()]


def _flat(entry: Row) -> Row:
    """An estimate with its interval becomes three columns."""
    row = dict(entry)
    for key, figure in entry.items():
        if isinstance(figure, dict) and figure.keys() == {"estimate", "lower", "upper"}:
            row |= {key: figure["estimate"], f"{key}_lower": figure["lower"], f"{key}_upper": figure["upper"]}
    return row


def _findings(quality: Row) -> Iterator[tuple[str, str | None, int | None]]:
    for key, found in quality.items():
        if isinstance(found, int):
            yield key, None, found
        elif key == "rejects":
            yield from ((key, kind["reason"], kind["count"]) for kind in found)
        elif key == "forbidden_transitions":
            yield from ((key, f"{move['from']} -> {move['to']}", move["count"]) for move in found)
        elif key == "thin_days":
            yield from ((key, f"{day['day']} in sources[{day['source']}]", day["rows"]) for day in found)
        elif key != "files":
            yield from ((key, vehicle, None) for vehicle in found)
