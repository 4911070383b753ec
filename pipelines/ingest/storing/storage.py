"""Keep what was read from new files, and what the config makes of it."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ...config import Config, Source
from ...warehouse.bulk import suit_threads
from ...warehouse.connection import Connection, look_up, run_sql, value
from ...warehouse.store.cells import END_CELLS, VALUES
from ...warehouse.store.files import FILE_FINDINGS, FILES
from ...warehouse.store.rows import RAW_ROWS, ROWS
from ..fetching.staging import Batch, ReadFile, staged_rows
from ..meaning.interpret import interpret
from .repeats import earlier_versions, look_up_holders, store_changes


def store_files(con: Connection, batches: Sequence[Batch], folder: Path) -> list[int]:
    """Add the versions and raw rows of one source's batches of one run, and return the versions' numbers."""
    read = [file for batch in batches for file in batch.files]
    if not read:
        return []
    source_id, first = batches[0].source_id, value(con, "SELECT count(*) FROM store.files")
    numbers = {file.name: first + index for index, file in enumerate(read)}
    known = {name for (name,) in con.execute("SELECT DISTINCT file FROM store.files").fetchall()}
    changed = {
        file.name: earlier
        for file in read
        if file.name in known
        and file.rows
        and (earlier := earlier_versions(con, source_id, file.name, file.reading))
    }
    _store_versions(con, source_id, batches[0].run_id, read, numbers)
    suit_threads(con)
    filled = sorted({column for batch in batches for column in batch.filled})
    if whole := {file.name: numbers[file.name] for file in read if file.rows and file.name not in changed}:
        with staged_rows(con, batches, folder, whole):
            RAW_ROWS.insert(con, source_id, "staged", filled)
    if changed:
        with staged_rows(con, batches, folder, {name: numbers[name] for name in changed}):
            con.execute("CREATE OR REPLACE TEMP TABLE changed_files AS FROM staged")
        for name, earlier in changed.items():
            store_changes(con, source_id, numbers[name], earlier, filled)
        con.execute("DROP TABLE changed_files")
    return list(numbers.values())


def _store_versions(
    con: Connection, source_id: int, run_id: str, read: Sequence[ReadFile], numbers: Mapping[str, int]
) -> None:
    FILES.insert(
        con,
        (
            {
                "file_id": numbers[file.name],
                "source_id": source_id,
                "file": file.name,
                "sha256": file.sha256,
                "bytes": file.size,
                "reading": file.reading,
                "run_id": run_id,
                "format": file.details.format,
                "encoding": file.details.encoding,
                "delimiter": file.details.delimiter,
                "header_line": file.details.header_line,
                "sheets": file.details.sheets,
                "lines_skipped": file.details.lines_skipped,
                "left_out": None,
                "row_count": file.rows,
                "ends_line": file.ends_line,
            }
            for file in read
        ),
    )
    FILE_FINDINGS.insert(
        con,
        (
            {
                "file_id": numbers[file.name],
                "code": one.code,
                "severity": one.severity,
                "message": one.message,
            }
            for file in read
            for one in file.details.findings
        ),
    )


def version_names(con: Connection, source_id: int) -> dict[int, str]:
    """What messages call each of a source's versions that count. No two are called the same."""
    listed = """
        SELECT file_id,
            if(file_id = max(file_id) OVER (PARTITION BY file), file, file || ' (as of run ' || run_id || ')')
        FROM store.files WHERE source_id = ? QUALIFY left_out IS NULL ORDER BY file_id"""
    return dict(con.execute(listed, [source_id]).fetchall())


def store_rows(con: Connection, config: Config, source_id: int, source: Source, first_file: int) -> None:
    """Interpret a source's versions from number `first_file` on, and add their rows to `store.rows`."""
    counted = version_names(con, source_id)
    names = {file_id: name for file_id, name in counted.items() if file_id >= first_file}
    if not names:
        return
    has_repeats = _select_pending(con, source_id, list(counted), list(names))
    known = value(con, "SELECT date_order FROM store.sources WHERE source_id = ?", source_id)
    stored = RAW_ROWS.filled(con, source_id)
    order = interpret(con, config, source, names, known if first_file else None, stored)
    con.execute("UPDATE store.sources SET date_order = ? WHERE source_id = ?", [order, source_id])
    cells = {*stored, *(END_CELLS if source.has_intervals else ())}
    filled = [column.name for column in VALUES if not column.cells or cells.intersection(column.cells)]
    if not has_repeats:
        ROWS.insert(con, source_id, "interpreted", filled)
        return
    for table in (ROWS.table_name(source_id), "store.row_statuses") if ROWS.filled(con, source_id) else ():
        con.execute(f"DELETE FROM {table} WHERE (file_id, position) IN (FROM vacated)")
    con.execute("""
        CREATE OR REPLACE TEMP VIEW placed AS SELECT interpreted.*, first_file_id
        FROM interpreted LEFT JOIN moved USING (file_id, position) ORDER BY file_id, position""")
    ROWS.insert(con, source_id, "placed", [*filled, "first_file_id"])
    con.execute("DROP TABLE pending_rows")


def _select_pending(con: Connection, source_id: int, counted: list[int], wanted: list[int]) -> bool:
    """Make the view `pending`, of the raw rows of the wanted versions. Returns whether any is a repeat."""
    look_up(con, "pending_files", "file_id INTEGER", {"file_id": wanted})
    if not value(con, "SELECT true FROM store.repeated_rows SEMI JOIN pending_files USING (file_id) LIMIT 1"):
        con.execute(f"""
            CREATE OR REPLACE TEMP VIEW pending AS SELECT * FROM store.raw_rows
            WHERE source_id = {source_id} AND file_id BETWEEN {min(wanted)} AND {max(wanted)}
                AND file_id IN (FROM pending_files)""")
        return False
    linked = con.execute(
        "SELECT file_id FROM store.repeated_rows UNION SELECT from_file_id FROM store.repeated_rows"
    )
    look_up_holders(con, {file_id for (file_id,) in linked.fetchall()}.intersection(counted))
    run_sql(con, "ingest/storing/pending", source_id=source_id)
    return True
