"""Stop a run whose logs are too damaged, or too empty, to give honest figures."""

from collections.abc import Collection, Mapping

from ...models.errors import InputError, refuse
from ..config import Source
from ..spelling import some
from ..warehouse.connection import Connection, value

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
_FILES_SHOWN = 5


def refuse_damaged_files(con: Connection, sources: Mapping[int, Source], first_file: int) -> None:
    counts = con.execute(
        """
        SELECT source_id, file, sum(rows) FILTER (status = 'rejected') AS rejected, sum(rows)
        FROM store.row_counts JOIN store.files USING (file_id) WHERE file_id >= ? AND status <> 'replaced'
        GROUP BY file_id, source_id, file HAVING rejected > 0 ORDER BY file_id""",
        [first_file],
    ).fetchall()
    damaged = [row for row in counts if row[2] / row[3] > sources[row[0]].max_rejected_share]
    problems = [
        f"{file}: {rejected:,} of {rows:,} rows are rejected, past max_rejected_share = "
        f"{sources[source_id].max_rejected_share}. {_commonest_reject(con, file)}"
        for source_id, file, rejected, rows in damaged[:_FILES_SHOWN]
    ]
    refuse("The logs", problems)


def _commonest_reject(con: Connection, file: str) -> str:
    kind, count, sheet, line, reason = con.execute(
        """
        SELECT kind, count(*), arg_min(sheet, line), min(line), arg_min(reason, line)
        FROM rejects WHERE file = ? GROUP BY kind ORDER BY count(*) DESC, kind LIMIT 1""",
        [file],
    ).fetchall()[0]
    place = f"sheet '{sheet}', row {line}" if sheet else f"line {line}"
    others = _unknown_codes(con, file) if kind == "unknown code" else ""
    return f"{count:,} are like {place}: {reason}.{others} {_REMEDIES[kind]}"


def _unknown_codes(con: Connection, file: str) -> str:
    codes = con.execute(
        """
        SELECT DISTINCT left(coalesce(code, ''), 60) FROM store.rows JOIN store.files USING (file_id)
        WHERE file = ? AND reject_kind = 'unknown code' ORDER BY 1""",
        [file],
    ).fetchall()
    quoted = [f"'{code}'" for (code,) in codes]
    return f" The codes include {some(quoted, 10)}." if len(quoted) > 1 else ""


def refuse_empty_logs(con: Connection, on_disk: Collection[int]) -> None:
    filled = {
        file_id for (file_id,) in con.execute("SELECT DISTINCT file_id FROM store.row_counts").fetchall()
    }
    names = dict(
        con.execute(
            "SELECT file_id, file FROM store.files WHERE left_out IS NULL ORDER BY file_id"
        ).fetchall()
    )
    if on_disk and filled.isdisjoint(on_disk):
        raise InputError(
            f"{some(names[file_id] for file_id in sorted(on_disk))}: the log is empty: it has a header and no rows. "
            "Export it again, or mend `path`."
        )
    if not value(con, "SELECT true FROM store.used_rows LIMIT 1"):
        raise InputError(
            f"{some(names.values()) or 'The logs'}: no row is left to use, as all are ignored, rejected or "
            "withdrawn. Check `codes` and `path`."
        )
