"""Rows and cells that could not be read, where that takes a whole kind of event or cost away."""

from collections import Counter
from collections.abc import Iterator

from ....models.findings import Finding
from ...config import Config
from ...ingest.meaning.names import code_reader
from ...text.spelling import line_of
from ...warehouse.connection import Connection, value

_MOST_CODES_TOLD = 5
_REMEDIES = {"empty duration": 'To count them with no length, set unknown_duration = "count".'}


def lost_codes(con: Connection, config: Config) -> Iterator[Finding]:
    """A code that loses most of its rows. That is serious where its state does too."""
    if not value(con, "SELECT sum(rows) FROM row_counts WHERE status = 'rejected'"):
        return
    used_by_state = Counter(
        dict(
            con.execute(
                "SELECT state, count(*) FROM used_rows JOIN states USING (state_id) GROUP BY ALL"
            ).fetchall()
        )
    )
    lost = con.execute("""
        SELECT sources.position, min(code), count(*) FILTER (status = 'rejected') AS rejected, count(*) AS rows,
            mode(coalesce(reject_kind, 'stray year') ORDER BY reject_kind) FILTER (status = 'rejected')
        FROM judged_rows JOIN sources USING (source_id) JOIN codes USING (code_id)
        WHERE status IN ('used', 'rejected') AND coalesce(reject_kind, '') NOT IN ('unknown code', 'unreadable row')
        GROUP BY sources.position, lower(code) HAVING rejected >= 2 AND 2 * rejected > rows
        ORDER BY rejected DESC, 1, 2""").fetchall()
    for position, code, rejected, rows, kind in lost[:_MOST_CODES_TOLD]:
        source = config.sources[position]
        if (state := code_reader(source, config.states)(code)) in config.states:
            message = (
                f"{source.label(position + 1)}: {rejected:,} of the {rows:,} rows with the code '{code}' are rejected "
                f"({kind}), so '{state}' is undercounted. {_REMEDIES.get(kind, 'The table `rejects` lists them.')}"
            )
            yield Finding(
                "code_lost", "serious" if rejected > used_by_state[state] else "warning", code, message
            )


def unreadable_costs(con: Connection, config: Config) -> Iterator[Finding]:
    if not config.has_order_costs:
        return
    rows, empty, unreadable, first = con.execute("""
        SELECT count(*), count(*) FILTER (cost IS NULL AND NOT cost_unreadable), count(*) FILTER (cost_unreadable),
            min({'file': file, 'sheet': sheet, 'line': line}) FILTER (cost_unreadable)
        FROM used_rows JOIN versions USING (file_id) WHERE cost_unreadable IS NOT NULL""").fetchall()[0]
    if unreadable:
        message = (
            f"{unreadable:,} of {rows:,} costs are no sum of money, such as that in {line_of(**first)}. Their orders "
            "count, but cost nothing. Mend the cells."
        )
        yield Finding("unreadable_costs", "warning", None, message)
    if not rows or 2 * empty > rows:
        message = (
            f"{empty:,} of {rows:,} orders have an empty cost, and count as costing nothing. Check `cost`."
        )
        yield Finding(
            "empty_costs", "warning", None, message if rows else "No order has a cost. Check `cost`."
        )
