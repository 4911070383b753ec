"""Sources, and the versions of their files."""

from ..declarations import Column, Table, View

SOURCES = Table(
    "store.sources",
    "One row is a source that a config has named.",
    [
        Column("source_id", "SMALLINT", "The source's number, which survives reordering the config."),
        Column("paths", "VARCHAR[]", "Its patterns or its query, when last named."),
        Column("columns", "VARCHAR", "Its mapped columns, as JSON."),
        Column("state", "VARCHAR", "Its one state, if it has no code column."),
        Column("position", "SMALLINT", "Its place in the config; null if the config no longer names it."),
        Column("has_intervals", "BOOLEAN", "Whether its rows have ends or durations."),
        Column("date_order", "VARCHAR", "The order of day and month that its files proved."),
        Column("name", "VARCHAR", "Its name, if the config gives one."),
    ],
)

FILES = Table(
    "store.files",
    "One row is a version of a file, as one source read it.",
    [
        Column("file_id", "INTEGER", "The version's number, in the order of loading."),
        Column("source_id", "SMALLINT", "The source that read it."),
        Column("file", "VARCHAR", "Its path, relative to the config."),
        Column("sha256", "VARCHAR", "The hash of its bytes."),
        Column("bytes", "BIGINT", "Its size."),
        Column("reading", "VARCHAR", "A hash of the settings that it was read with."),
        Column("run_id", "VARCHAR", "The run that loaded it."),
        Column("format", "VARCHAR", "Delimited, json lines, parquet, workbook or query."),
        Column("encoding", "VARCHAR", "Its encoding, if it is text."),
        Column("delimiter", "VARCHAR", "Its delimiter, if it has one."),
        Column("header_line", "INTEGER", "The line of its header."),
        Column("sheets", "VARCHAR[]", "The sheets that were read."),
        Column("lines_skipped", "BIGINT", "Blank rows, totals and repeated headers."),
        Column(
            "left_out",
            "VARCHAR",
            "Why its rows do not count: withdrawn, read again, not in the config, or bad file.",
        ),
        Column("row_count", "BIGINT", "How many rows it has, repeated ones included."),
        Column("ends_line", "BOOLEAN", "Whether its last line has a line end, if it is plain text."),
    ],
)

FILE_FINDINGS = Table(
    "store.file_findings",
    "One row is a finding that was made when a file version was read.",
    [
        Column("file_id", "INTEGER", "The file version."),
        Column("code", "VARCHAR", "The finding's kind."),
        Column("severity", "VARCHAR", "Note, warning or serious."),
        Column("message", "VARCHAR", "The cause and the remedy."),
    ],
)

SPANS = Table(
    "store.spans",
    "One row is what the rows of a file version say of it.",
    [
        Column("file_id", "INTEGER", "The file version."),
        Column("first_us", "BIGINT", "Its earliest time, stray years apart."),
        Column("last_us", "BIGINT", "Its latest."),
        Column(
            "direction",
            "BIGINT",
            "Positive if it runs oldest first, negative if newest first, 0 if it does not show.",
        ),
        Column("first_end_us", "BIGINT", "The earliest end of its rows."),
        Column("latest_us", "BIGINT", "Its latest start or end."),
    ],
)

ROW_COUNTS = Table(
    "store.row_counts",
    "One row is the count of a file version's rows with one status.",
    [
        Column("file_id", "INTEGER", "The file version."),
        Column("status", "VARCHAR", "Used, duplicate, ignored, rejected or replaced."),
        Column("rows", "BIGINT", "How many."),
    ],
)

HALF_WRITTEN = Table(
    "store.half_written",
    "One row is a version, stored in format 1, that lacked rows which a later one brought back.",
    [Column("file_id", "INTEGER", "The file version.")],
)

COMPARISONS = Table(
    "store.comparisons",
    "One row is what a version shows of its file, where `delivery` is not set.",
    [
        Column("file_id", "INTEGER", "The file version."),
        Column("earlier_id", "INTEGER", "The version that it is compared with."),
        Column("fits_window", "BOOLEAN", "Whether it repeats that as a window would; null if nothing shows."),
        Column("from_us", "BIGINT", "The earliest start of the rows that it repeats."),
        Column("from_end_us", "BIGINT", "Their earliest end."),
        Column("drops_oldest", "BOOLEAN", "Whether it lacks rows from before these."),
    ],
)

DELIVERIES = Table(
    "store.deliveries",
    "One row is a file that has changed, and how its versions are taken.",
    [
        Column("file_id", "INTEGER", "Its newest version."),
        Column("delivery", "VARCHAR", "Add, replace, window or open."),
        Column("declared", "BOOLEAN", "Whether the config says so."),
        Column("is_whole", "BOOLEAN", "Whether its newest version seems complete."),
        Column("rows_in_doubt", "BIGINT", "Rows that it no longer has in its period, and that still count."),
        Column("left_open", "BIGINT", "Orders that it no longer has, and that are still open."),
        Column("ends_assumed", "BIGINT", "Orders that it no longer has, and that are taken to have ended."),
    ],
)

_FILE_ORDER = View(
    "store.file_order",
    "One row is a file version with the order that its rows are taken in.",
    [
        Column("file_id", "file_id", "The file version."),
        Column(
            "file_rank",
            "row_number() OVER (ORDER BY sources.position, first_us, last_us, length(file), file, file_id)",
            "Its place by source, then time, then name.",
        ),
        Column(
            "newest_first",
            "coalesce(nullif(direction, 0), sum(direction) OVER (PARTITION BY source_id)) < 0",
            "Whether it runs backwards; if it does not show, whether its source does.",
        ),
        Column("has_intervals", "has_intervals", "Whether its rows have ends or durations."),
    ],
    "FROM store.spans JOIN store.files USING (file_id) JOIN store.sources USING (source_id)",
)

_FILES = View(
    "files",
    "One row is a version of a log file.",
    [
        Column("file", "file", "Its path, relative to the config."),
        Column("source", "sources.position + 1", "Its source's place in the config."),
        Column("sha256", "sha256", "The hash of its bytes."),
        Column("bytes", "bytes", "Its size."),
        Column("run_id", "run_id", "The run that loaded it."),
        Column("left_out", "left_out", "Why its rows do not count, if they do not."),
        Column("format", "format", "Delimited, json lines, parquet, workbook or query."),
        Column("encoding", "encoding", "The encoding, if it is text."),
        Column("delimiter", "delimiter", "The delimiter, if it has one."),
        Column("header_line", "header_line", "The line of its header."),
        Column("sheets", "sheets", "The sheets that were read."),
        Column("date_order", "date_order", "The order of day and month, where its source needed one."),
        Column("newest_first", "newest_first", "Whether it runs backwards in time."),
        Column("first_time", "make_timestamp(first_us)", "Its earliest time, in UTC."),
        Column("last_time", "make_timestamp(last_us)", "Its latest."),
        Column("lines_skipped", "lines_skipped", "Blank rows, totals and repeated headers."),
        Column(
            "rows_read",
            "coalesce(sum(rows) FILTER (status <> 'replaced'), 0)::BIGINT",
            "The next four together.",
        ),
        Column(
            "rows_used",
            "coalesce(sum(rows) FILTER (status = 'used'), 0)::BIGINT",
            "Rows that count.",
        ),
        Column(
            "rows_duplicate",
            "coalesce(sum(rows) FILTER (status = 'duplicate'), 0)::BIGINT",
            "Repeats and old versions.",
        ),
        Column(
            "rows_ignored",
            "coalesce(sum(rows) FILTER (status = 'ignored'), 0)::BIGINT",
            "Rows ignored by their code.",
        ),
        Column(
            "rows_rejected",
            "coalesce(sum(rows) FILTER (status = 'rejected'), 0)::BIGINT",
            "Rows listed in `rejects`.",
        ),
        Column(
            "rows_replaced",
            "coalesce(sum(rows) FILTER (status = 'replaced'), 0)::BIGINT",
            "Rows in `replaced_rows`.",
        ),
        Column(
            "delivery",
            "delivery",
            "For the newest version of a file that has changed: add, replace, window or open.",
        ),
    ],
    """FROM store.files JOIN store.sources USING (source_id) LEFT JOIN store.spans USING (file_id)
    LEFT JOIN store.file_order USING (file_id) LEFT JOIN store.row_counts USING (file_id)
    LEFT JOIN store.deliveries USING (file_id) GROUP BY ALL""",
)

TABLES = (SOURCES, FILES, FILE_FINDINGS, SPANS, ROW_COUNTS, HALF_WRITTEN, COMPARISONS, DELIVERIES)
VIEWS = (_FILE_ORDER, _FILES)
