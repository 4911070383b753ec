"""Keep what was read from new files, and what the config makes of it."""

from collections.abc import Sequence
from functools import partial

from ..config import Config, Source
from ..run import Run
from ..warehouse.connection import Connection, registered, run_sql, value
from ..warehouse.store.cells import END_CELLS, VALUES
from ..warehouse.store.files import FILE_FINDINGS, FILES
from ..warehouse.store.rows import RAW_ROWS, ROWS
from .interpret import interpret
from .staging import NewFile, in_batches, stage_files, staged_rows


def store_files(con: Connection, run: Run, source_id: int, source: Source, files: Sequence[NewFile]) -> None:
    """Read a source's new files, and add their versions and raw rows."""
    if not files:
        return
    staged = run.spread(partial(stage_files, folder=run.scratch), in_batches(files))
    if filled := sorted({column for part in staged for column in part.filled}):
        with registered(con, "staged", staged_rows(staged, source)):
            run_sql(con, "ingest/store_raw", is_one_cell=len(source.time) == 1 and not source.time_format)
            RAW_ROWS.insert(con, source_id, "arrived", [*filled, "start_iso"])
    read = list(zip(files, (found for part in staged for found in part.details), strict=True))
    FILES.insert(
        con,
        (
            {
                "file_id": file.file_id,
                "source_id": source_id,
                "file": file.name,
                "sha256": file.sha256,
                "bytes": file.size,
                "reading": file.reading,
                "run_id": run.run_id,
                "format": found.format,
                "encoding": found.encoding,
                "delimiter": found.delimiter,
                "header_line": found.header_line,
                "sheets": found.sheets,
                "lines_skipped": found.lines_skipped,
                "left_out": None,
            }
            for file, found in read
        ),
    )
    FILE_FINDINGS.insert(
        con,
        (
            {"file_id": file.file_id, "code": one.code, "severity": one.severity, "message": one.message}
            for file, found in read
            for one in found.findings
        ),
    )


def store_rows(con: Connection, config: Config, source_id: int, source: Source, first_file: int) -> None:
    """Interpret a source's raw rows from file number `first_file` on, and add them to `store.rows`."""
    counted = f"source_id = {source_id} AND file_id >= {first_file} AND left_out IS NULL"
    names = dict(con.execute(f"SELECT file_id, file FROM store.files WHERE {counted}").fetchall())
    if not names:
        return
    con.execute(f"""
        CREATE OR REPLACE TEMP VIEW pending AS SELECT * FROM store.raw_rows
        WHERE source_id = {source_id} AND file_id BETWEEN {min(names)} AND {max(names)}
            AND file_id IN (SELECT file_id FROM store.files WHERE {counted})""")
    known = value(con, "SELECT date_order FROM store.sources WHERE source_id = ?", source_id)
    order = interpret(con, config, source, names, known if first_file else None)
    con.execute("UPDATE store.sources SET date_order = ? WHERE source_id = ?", [order, source_id])
    cells = {*RAW_ROWS.filled(con, source_id), *(END_CELLS if source.has_intervals else ())}
    filled = [column.name for column in VALUES if not column.cells or cells.intersection(column.cells)]
    ROWS.insert(con, source_id, "interpreted", filled)
