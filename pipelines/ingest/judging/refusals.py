"""Stop a run whose logs are too damaged, or too empty, to give honest figures."""

from collections.abc import Collection, Mapping, Sequence

from ....models.errors import InputError
from ...config import Source
from ...text.spelling import some
from ...warehouse.connection import Connection, value
from ..bad_files import BadFile, stop_for
from ..fetching.databases import is_incremental
from ..storing.storage import version_names

_REMEDIES = {
    "unreadable row": "Mend the rows, or set `delimiter`.",
    "unreadable time": "Check `time`, or set `time_format` or `date_order`.",
    "unreadable end": "Check `end`, or set `time_format` or `date_order`.",
    "no vehicle": "Check `vehicle` and `missing`.",
    "unknown code": 'Map the codes under `codes`; "*" = "ignore" passes over all others.',
    "end before start": "Check that `time` and `end` are not swapped, and `date_order`.",
    "empty duration": "Check `duration`.",
    "unreadable duration": "Check `duration`.",
    "unreadable reading": "Check `reading`.",
    "stray year": "Mend the years, or set fleet.start and fleet.end if they are right.",
}
_FILES_EXPLAINED = 10


def damaged_files(con: Connection, sources: Mapping[int, Source], first_file: int) -> dict[int, BadFile]:
    """The versions from number `first_file` on that have too many rejected rows."""
    counts = con.execute(
        """
        SELECT file_id, source_id, rows, row_count FROM store.row_counts JOIN store.files USING (file_id)
        WHERE file_id >= ? AND status = 'rejected' ORDER BY file_id""",
        [first_file],
    ).fetchall()
    names = {
        number: name
        for source_id in {row[1] for row in counts}
        for number, name in version_names(con, source_id).items()
    }
    damaged = {}
    for file_id, source_id, rejected, rows in counts:
        if rejected / rows > (most := sources[source_id].max_rejected_share):
            message = f"{names[file_id]}: {rejected:,} of {rows:,} rows are rejected, past max_rejected_share = {most}."
            if len(damaged) < _FILES_EXPLAINED:
                message += f" {_commonest_reject(con, file_id)}"
            damaged[file_id] = BadFile(names[file_id], InputError(message))
    return damaged


def _commonest_reject(con: Connection, file_id: int) -> str:
    kind, count, sheet, line, reason = con.execute(
        """
        SELECT kind, count(*), arg_min(sheet, line), min(line), arg_min(reason, line)
        FROM store.rejected_rows WHERE file_id = ? GROUP BY kind ORDER BY count(*) DESC, kind LIMIT 1""",
        [file_id],
    ).fetchall()[0]
    place = f"sheet '{sheet}', row {line}" if sheet else f"line {line}"
    others = _unknown_codes(con, file_id) if kind == "unknown code" else ""
    return f"{count:,} are like {place}: {reason}.{others} {_REMEDIES[kind]}"


def _unknown_codes(con: Connection, file_id: int) -> str:
    codes = con.execute(
        """
        SELECT DISTINCT left(coalesce(code, ''), 60) FROM store.rows LEFT JOIN store.codes USING (code_id)
        WHERE file_id = ? AND reject_kind = 'unknown code' ORDER BY 1""",
        [file_id],
    ).fetchall()
    quoted = [f"'{code}'" for (code,) in codes]
    return f" The codes include {some(quoted, 10)}." if len(quoted) > 1 else ""


def empty_logs(con: Connection, sources: Mapping[int, Source], on_disk: Collection[int]) -> list[BadFile]:
    """If every file on disk is a header alone, the exports may be broken; unless quiet nights are to be expected."""
    listed = con.execute(
        """
        SELECT source_id, file, row_count, delivery = 'open' OR (delivery = 'add' AND versions_with_rows > 1)
        FROM (
            SELECT *, count(*) FILTER (row_count > 0) OVER (PARTITION BY source_id, file) AS versions_with_rows
            FROM store.files WHERE left_out IS NULL)
        LEFT JOIN store.deliveries USING (file_id) WHERE file_id IN (SELECT unnest(?)) ORDER BY file_id""",
        [list(on_disk)],
    ).fetchall()
    has_history = bool(value(con, "SELECT count(*) FROM store.row_counts"))
    for source_id, _, rows, seems_quiet in listed:
        source = sources[source_id]
        may_be_quiet = seems_quiet or source.delivery in ("add", "window", "open") or is_incremental(source)
        if rows or (has_history and may_be_quiet):
            return []
    names = some(file for _, file, _, _ in listed)
    remedy = " If a night can have no rows, set `delivery`." if has_history else ""
    message = (
        f"{names}: the log is empty: it has a header and no rows. Export it again, or mend `path`.{remedy}"
    )
    return [BadFile(names, InputError(message))] if listed else []


def refuse_unused_logs(con: Connection, bad: Sequence[BadFile]) -> None:
    """`bad` are the files that the run has gone on without. If nothing else is left, they are the cause."""
    if not value(con, "SELECT true FROM store.used_rows LIMIT 1"):
        stop_for(bad)
        names = con.execute(
            "SELECT DISTINCT file FROM store.files WHERE left_out IS NULL ORDER BY file"
        ).fetchall()
        raise InputError(
            f"{some(name for (name,) in names) or 'The logs'}: no row is left to use, as all are ignored, rejected or "
            "withdrawn. Check `codes` and `path`."
        )
