"""What cells mean: from raw rows to rows with vehicles, states and UTC times, by today's config."""

from collections.abc import Collection, Iterator, Mapping

from ....models.findings import Finding
from ...config import Config, Source
from ...warehouse.connection import Connection, look_up, records, run_sql, value
from ..bad_files import FileError
from .durations import RANGE_MARK, UNIT_SECONDS, read_duration
from .meters import prepare_readings
from .names import look_up_codes, look_up_names
from .times import read_times

_MAX_WORDED_DURATIONS = 200_000
_TEXT_TIMES = {"start_date", "start_clock", "end_date", "end_clock"}
# These macros take longer to plan than a day's rows take to read. Without their cell, they give null anyway.
_CELL_READERS = {
    "duration": "duration_seconds(cell, mark, unit)",
    "cost": "money_of(cell, mark)",
    "odometer": "meter_reading(cell, mark)",
}


def interpret(
    con: Connection,
    config: Config,
    source: Source,
    names: dict[int, str],
    known_order: str | None,
    cells: Collection[str],
) -> str | None:
    """Make the view `interpreted`, with the columns of `store.rows`, from the raw rows in the view `pending`.

    `names` gives the files of those rows by number, and `known_order` is the order of day and month that
    earlier files proved. `cells` are the columns that can hold anything. Returns the order now in force.
    """
    look_up_names(con, source, config.fleet.renamed)
    look_up_codes(con, source, config.states)
    order = read_times(
        con, source, config.fleet.zone, names, known_order, all_iso=_TEXT_TIMES.isdisjoint(cells)
    )
    _look_up_decimal_marks(con, source, names)
    prepare_readings(con, source, config.fleet.distance_unit)
    unit = UNIT_SECONDS[source.duration_unit or "hours"]
    _look_up_worded_durations(con, source, names, unit)
    run_sql(con, "ingest/meaning/costs", has_cost=bool(source.cost), cost_decimal=source.decimal or "")
    for cell, macro in _CELL_READERS.items():
        if cell not in cells:
            con.execute(f"CREATE OR REPLACE TEMP MACRO {macro} AS NULL::DOUBLE")
    run_sql(
        con,
        "ingest/meaning/interpret",
        has_duration=bool(source.duration),
        unit_seconds=unit,
        counts_unknown=source.unknown_duration == "count",
    )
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
        if source.duration and _has_duration(con, source_id, rf"(?i)\D*\d[^:]*{RANGE_MARK}\d[^:]*"):
            message = f"{label}: a duration such as 20-30 is read as the middle of its range."
            yield Finding("duration_as_range", "note", label, message)


def _has_duration(con: Connection, source_id: int, pattern: str) -> bool:
    written = """
        SELECT true FROM store.raw_rows JOIN store.files USING (source_id, file_id)
        WHERE source_id = ? AND left_out IS NULL AND regexp_full_match(trim(duration), ?) LIMIT 1"""
    return bool(value(con, written, source_id, pattern))


def _look_up_worded_durations(con: Connection, source: Source, names: dict[int, str], unit: int) -> None:
    unread = f"""
        SELECT duration, min(file_id) FROM pending
        WHERE duration_seconds(duration, '.', 1) IS NULL AND strlen(duration) < 100
        GROUP BY duration LIMIT {_MAX_WORDED_DURATIONS + 1}"""
    spellings = con.execute(unread).fetchall() if source.duration else []
    if len(spellings) > _MAX_WORDED_DURATIONS:
        file = names[spellings[0][1]]
        raise FileError(
            f"{file}: '{source.duration}' has over {_MAX_WORDED_DURATIONS:,} values that are no numbers, which "
            "is the limit. Name the right column.",
            file,
        )
    rows = [(text, read_duration(text, unit)) for text, _ in spellings]
    look_up(con, "worded_durations", "spelling VARCHAR, seconds DOUBLE", rows)


def _look_up_decimal_marks(con: Connection, source: Source, names: dict[int, str]) -> None:
    marks = []
    files = records(run_sql(con, "ingest/meaning/decimal_marks")) if source.duration else []
    by_name: dict[str, set[str]] = {}
    for file in files:
        by_name.setdefault(file["file"], set()).update(file["marks"] or ())
    for file in files:
        # Of an older version, only the rows that no later one repeats are here. Its proof may be among the others.
        proved = file["marks"] or sorted(by_name[file["file"]])
        plainly_a_point = not proved and not file["has_comma"] and file["delimiter"] != ";"
        mark = source.decimal or (proved[0] if len(proved) == 1 else "." if plainly_a_point else None)
        if file["example"] and not mark:
            raise FileError(
                f"{names[file['file_id']]}, line {file['line']}: the duration '{file['example']}' is ambiguous: "
                'its mark may set off decimals or thousands. Set decimal = "," or decimal = ".".',
                names[file["file_id"]],
            )
        marks.append((file["file_id"], mark))
    look_up(con, "decimal_marks", "file_id INTEGER, mark VARCHAR", marks)
