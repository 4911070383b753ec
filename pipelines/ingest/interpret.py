"""Turn stored raw rows into rows with vehicles, states and UTC times, by today's config."""

from ...models.errors import InputError
from ..config import Config, Source
from ..warehouse.connection import Connection, look_up, records, run_sql, value
from .names import look_up_codes, look_up_names
from .storage import is_plain, keep_rows
from .times import read_times

_UNIT_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}


def interpret(con: Connection, config: Config, source_id: int, source: Source, first_file: int) -> None:
    """Interpret a source's files from number `first_file` on."""
    counted = f"source_id = {source_id} AND file_id >= {first_file} AND left_out IS NULL"
    names = dict(con.execute(f"SELECT file_id, file FROM store.files WHERE {counted}").fetchall())
    if not names:
        return
    con.execute(f"""
        CREATE OR REPLACE TEMP VIEW pending AS SELECT * FROM store.raw_rows
        WHERE file_id BETWEEN {min(names)} AND {max(names)}
            AND file_id IN (SELECT file_id FROM store.files WHERE {counted})""")
    known = (
        value(con, "SELECT date_order FROM store.sources WHERE source_id = ?", source_id)
        if first_file
        else None
    )
    look_up_names(con, source)
    look_up_codes(con, source, config.states)
    order = read_times(con, source, config.fleet.zone, names, known)
    con.execute("UPDATE store.sources SET date_order = ? WHERE source_id = ?", [order, source_id])
    _look_up_decimal_marks(con, source)
    unit = _UNIT_SECONDS[source.duration_unit or "hours"]
    run_sql(
        con, "ingest/interpret", source_id=source_id, has_duration=bool(source.duration), unit_seconds=unit
    )
    formats = value(con, f"SELECT list(DISTINCT format) FROM store.files WHERE {counted}")
    keep_rows(con, "rows", "interpreted", plain=is_plain(source, formats))


def _look_up_decimal_marks(con: Connection, source: Source) -> None:
    marks = []
    for file in records(run_sql(con, "ingest/decimal_marks")) if source.duration else ():
        proved = file["marks"] or []
        plainly_a_point = not proved and not file["has_comma"] and file["delimiter"] != ";"
        mark = source.decimal or (proved[0] if len(proved) == 1 else "." if plainly_a_point else None)
        if file["example"] and not mark:
            raise InputError(
                f"{file['file']}, line {file['line']}: the duration '{file['example']}' is ambiguous: its mark "
                'may set off decimals or thousands. Set decimal = "," or decimal = ".".'
            )
        marks.append((file["file_id"], mark))
    look_up(con, "decimal_marks", "file_id INTEGER, mark VARCHAR", marks)
