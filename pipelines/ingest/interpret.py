"""What cells mean: from raw rows to rows with vehicles, states and UTC times, by today's config."""

from collections.abc import Iterator, Mapping

from ...models.errors import InputError
from ...models.findings import Finding
from ..config import Config, Source
from ..warehouse.connection import Connection, look_up, records, run_sql, value
from .meters import prepare_readings
from .names import look_up_codes, look_up_names
from .times import read_times

_UNIT_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}


def interpret(
    con: Connection, config: Config, source: Source, names: dict[int, str], known_order: str | None
) -> str | None:
    """Make the view `interpreted`, with the columns of `store.rows`, from the raw rows in the view `pending`.

    `names` gives the files of those rows by number, and `known_order` is the order of day and month that
    earlier files proved. Returns the order now in force.
    """
    look_up_names(con, source)
    look_up_codes(con, source, config.states)
    order = read_times(con, source, config.fleet.zone, names, known_order)
    _look_up_decimal_marks(con, source)
    prepare_readings(con, source, config.fleet.distance_unit)
    unit = _UNIT_SECONDS[source.duration_unit or "hours"]
    run_sql(con, "ingest/interpret", has_duration=bool(source.duration), unit_seconds=unit)
    return order


def unit_findings(con: Connection, sources: Mapping[int, Source]) -> Iterator[Finding]:
    """Where the unit of a source's durations was assumed."""
    for number, (source_id, source) in enumerate(sources.items(), 1):
        label = source.label(number)
        if source.duration and not source.duration_unit and _has_duration(con, source_id, r"[\d.,]+"):
            message = f"{label}: '{source.duration}' is read as hours. Set duration_unit to be sure."
            yield Finding("duration_unit_assumed", "warning", label, message)
        if source.duration_unit in ("minutes", "seconds") and _has_duration(con, source_id, r"\d+:\d\d"):
            message = f"{label}: durations such as 22:30 are read as hours and minutes, whatever the unit."
            yield Finding("duration_as_clock", "warning", label, message)


def _has_duration(con: Connection, source_id: int, pattern: str) -> bool:
    written = """
        SELECT true FROM store.raw_rows JOIN store.files USING (source_id, file_id)
        WHERE source_id = ? AND left_out IS NULL AND regexp_full_match(trim(duration), ?) LIMIT 1"""
    return bool(value(con, written, source_id, pattern))


def _look_up_decimal_marks(con: Connection, source: Source) -> None:
    marks = []
    files = records(run_sql(con, "ingest/decimal_marks")) if source.duration else []
    by_name: dict[str, set[str]] = {}
    for file in files:
        by_name.setdefault(file["file"], set()).update(file["marks"] or ())
    for file in files:
        # Of an older version, only the rows that no later one repeats are here. Its proof may be among the others.
        proved = file["marks"] or sorted(by_name[file["file"]])
        plainly_a_point = not proved and not file["has_comma"] and file["delimiter"] != ";"
        mark = source.decimal or (proved[0] if len(proved) == 1 else "." if plainly_a_point else None)
        if file["example"] and not mark:
            raise InputError(
                f"{file['file']}, line {file['line']}: the duration '{file['example']}' is ambiguous: its mark "
                'may set off decimals or thousands. Set decimal = "," or decimal = ".".'
            )
        marks.append((file["file_id"], mark))
    look_up(con, "decimal_marks", "file_id INTEGER, mark VARCHAR", marks)
