"""What the user should know of how a file's versions were taken."""

import json
from collections.abc import Iterator, Mapping, Sequence

from ....models.findings import Finding
from ...config import Source
from ...text.numbers import plural
from ...text.spelling import some
from ...warehouse.connection import Connection, run_sql, value
from .deliveries import History

_CHOICES = (
    'Set `delivery` to "add" if it holds only what is new or changed, to "replace" if it holds everything, to '
    '"window" if it holds everything of its period, or to "open" if it lists the orders still open.'
)


def removal_findings(con: Connection, histories: Sequence[History], first_new: int) -> Iterator[Finding]:
    """The rows that the versions from number `first_new` on have removed. It reads `left_rows`."""
    removed = """SELECT newest_id, count(*) FROM left_rows
        WHERE removed_by >= ? AND state_id IS NOT NULL GROUP BY newest_id"""
    counts = dict(con.execute(removed, [first_new]).fetchall()) if histories else {}
    for history in histories:
        newest = history.versions[-1]
        if count := counts.get(newest.file_id):
            message = (
                f"{newest.file} changed, and lacks {count:,} of its earlier rows in the time that it covers. "
                "They no longer count, and are in `replaced_rows`."
            )
            if history.may_be_cut:
                message += " It is shorter than before. If it was only half copied, they come back with the whole file."
            is_expected = history.declared and not history.may_be_cut
            yield Finding("rows_removed", "note" if is_expected else "warning", newest.file, message)


def delivery_findings(con: Connection, sources: Mapping[int, Source]) -> Iterator[Finding]:
    """What holds until the config or the file is mended. It is told on every run."""
    labels = {
        source_id: source.label(number) for number, (source_id, source) in enumerate(sources.items(), 1)
    }
    listed = con.execute("""
        SELECT source_id, file, delivery, declared, rows_in_doubt, left_open, ends_assumed, row_count = 0,
            NOT is_whole AND file_id NOT IN (SELECT file_id FROM store.file_findings WHERE code = 'file_cut_short')
        FROM store.deliveries JOIN store.files USING (file_id) ORDER BY file_id""").fetchall()
    doubts: dict[str, list[str]] = {}
    for source_id, file, delivery, declared, in_doubt, left_open, assumed, is_empty, is_cut in listed:
        if not declared and (told := _doubts(in_doubt, left_open, assumed)):
            doubts.setdefault(labels[source_id], []).append(f"{file} {told}")
        if declared and assumed:
            message = (
                f"{plural(assumed, 'order')} left {file} with no closing time. Each is taken to end at the newest time "
                "that the logs held when it left."
            )
            yield Finding("ends_assumed", "note", file, message)
        if declared and left_open and delivery == "window":
            message = (
                f"{plural(left_open, 'order')} left the period that {file} covers while still open, and will stay "
                "open. Export a longer period, or also export the orders that closed lately."
            )
            yield Finding("orders_left_open", "warning", file, message)
        if is_empty and delivery in ("replace", "window"):
            message = (
                f"{file} has a header and no rows, as a broken export would. Its earlier rows still count."
            )
            yield Finding("file_empty", "warning", file, message)
        if is_cut:
            message = (
                f"{file} does not end with a line end, as it did before: it may be truncated, so it removes no "
                "earlier row. Copy or export it again."
            )
            yield Finding("file_cut_short", "warning", file, message)
    for label, told in doubts.items():
        message = f"{label}: it is unclear what a changed file means. {some(told, 3)}. {_CHOICES}"
        yield Finding("delivery_unclear", "warning", label, message)


def _doubts(in_doubt: int, left_open: int, assumed: int) -> str:
    parts = [
        (in_doubt, "earlier rows of its period, which were kept"),
        (left_open, "orders that were open, which were kept open"),
        (assumed, "orders that were open, which were taken to have ended"),
    ]
    return " and ".join(f"no longer has {count:,} {what}" for count, what in parts if count)


def moved_record_findings(con: Connection, first_new: int) -> Iterator[Finding]:
    """Records whose id has moved to another vehicle. A renumbered vehicle is told of until `renamed` joins it."""
    if not value(con, "SELECT true FROM store.row_statuses LIMIT 1"):  # no record has an earlier version
        return
    renumbered, corrected = {}, []
    for old, new, records, example, since_id, counts_twice in run_sql(
        con, "ingest/judging/moved_records"
    ).fetchall():
        if counts_twice:
            renumbered[old] = new
        elif since_id >= first_new:
            corrected.append(f"{records:,} from {old} to {new} (such as {example})")
    if renumbered:
        pairs = [
            f"{json.dumps(old, ensure_ascii=False)} = {json.dumps(new, ensure_ascii=False)}"
            for old, new in renumbered.items()
        ]
        message = (
            f"Records with the same ids have moved {some(f'from {old} to {new}' for old, new in renumbered.items())}. "
            "A vehicle that was renumbered counts as two, and availability is overstated. If it is one vehicle, add "
            f"`renamed = {{ {', '.join(pairs[:10])} }}` under [fleet]."
        )
        yield Finding("vehicle_renumbered", "serious", None, message)
    if corrected:
        message = (
            f"Records with the same ids have moved to another vehicle: {some(corrected)}. If a vehicle was "
            "renumbered, give its old and new id under `renamed`."
        )
        yield Finding("records_moved", "note", None, message)
