"""Which stored source each source of the config is, so that editing the config keeps the history."""

import json
from pathlib import Path

from ...config import Config, Source
from ...text.spelling import fold
from ...warehouse.connection import Connection, records
from ...warehouse.store.files import SOURCES
from .discovery import could_match
from .mapping import mapped_columns


def identify_sources(con: Connection, config: Config, root: Path) -> dict[int, Source]:
    """The config's sources by stored number. A name settles it; otherwise the most alike are paired first."""
    stored = records(
        con.execute("""
        SELECT sources.*, (SELECT list(DISTINCT file) FROM store.files WHERE source_id = sources.source_id) AS files
        FROM store.sources ORDER BY source_id""")
    )
    likeness = []
    for position, source in enumerate(config.logs):
        for old in stored:
            same_files = old["paths"] == _origin(source) or any(
                could_match(name, source.path, root) for name in old["files"] or ()
            )
            same_columns = old["columns"] == _columns(source)
            both_named = bool(source.name and old["name"])
            same_name = both_named and source.name == old["name"]
            if same_name or same_files or (same_columns and not both_named):
                score = (
                    same_name,
                    same_files,
                    same_columns,
                    old["state"] == source.state,
                    old["position"] == position,
                )
                likeness.append((score, position, old["source_id"]))
    numbers: dict[int, int] = {}
    for _, position, source_id in sorted(likeness, key=lambda item: item[0], reverse=True):
        if position not in numbers and source_id not in numbers.values():
            numbers[position] = source_id
    rows = {
        old["source_id"]: {k: v for k, v in old.items() if k != "files"} | {"position": None}
        for old in stored
    }
    for position, source in enumerate(config.logs):
        source_id = numbers.setdefault(position, len(rows))
        rows[source_id] = rows.get(source_id, {"source_id": source_id, "date_order": None}) | {
            "paths": _origin(source),
            "columns": _columns(source),
            "state": source.state,
            "position": position,
            "has_intervals": source.has_intervals,
            "name": source.name,
        }
    SOURCES.clear(con)
    SOURCES.insert(con, rows.values())
    return {numbers[position]: source for position, source in enumerate(config.logs)}


def _origin(source: Source) -> list[str]:
    return [source.query] if source.query else list(source.path)


def _columns(source: Source) -> str:
    return json.dumps(
        {role: [fold(name) for name in names] for role, names in mapped_columns(source).items()}
    )
