"""The steps from each released format of the warehouse to the next.

A step runs on a private copy, and speaks of the tables as they were then. It need not add a table or a column, nor
mend a view: `prepare` does that afterwards, from the declarations.
"""

from collections.abc import Callable

from .connection import Connection, records


def _one_table_per_source(con: Connection) -> None:
    """Format 1 kept all sources' rows in a full and a slim table, and a file's findings as plain texts."""
    con.execute(
        "CREATE TEMP TABLE sizes AS SELECT file_id, count(*) AS rows FROM store.raw_rows GROUP BY file_id"
    )
    _mark_half_written_versions(con)
    con.execute("""
        CREATE TABLE store.codes AS SELECT (row_number() OVER (ORDER BY code) - 1)::INTEGER AS code_id, code
        FROM (SELECT DISTINCT code FROM store.rows WHERE code IS NOT NULL)""")
    for (source_id,) in con.execute("SELECT DISTINCT source_id FROM store.files ORDER BY 1").fetchall():
        own = f"WHERE file_id IN (SELECT file_id FROM store.files WHERE source_id = {source_id})"
        _copy_filled_columns(con, f"store.raw_rows_{source_id}", f"FROM store.raw_rows {own}")
        _copy_filled_columns(
            con,
            f"store.rows_{source_id}",
            f"""SELECT * EXCLUDE (source_id, code), split_part(reason, ':', 1) AS reject_kind
            FROM store.rows LEFT JOIN store.codes USING (code) {own}""",
        )
    _number_components(con)
    con.execute("""
        DROP TABLE store.full_raw_rows; DROP TABLE store.slim_raw_rows;
        DROP TABLE store.full_rows; DROP TABLE store.slim_rows;
        ALTER TABLE store.verdicts RENAME TO row_statuses;
        ALTER TABLE store.spells RENAME TO observed_periods;
        CREATE TABLE store.file_findings AS
        SELECT file_id, 'file_note' AS code, 'warning' AS severity, unnest(warnings) AS message FROM store.files;
        ALTER TABLE store.files DROP COLUMN warnings;
        ALTER TABLE store.files ADD COLUMN row_count BIGINT DEFAULT 0;
        UPDATE store.files SET row_count = sizes.rows FROM sizes WHERE files.file_id = sizes.file_id;
        DELETE FROM store.memory WHERE key = 'meaning'""")


def _mark_half_written_versions(con: Connection) -> None:
    """Format 1 stored every version whole. One was half written if rows that it lacked came back within two more."""
    con.execute("""
        CREATE TABLE store.half_written AS
        WITH versions AS (
            SELECT file_id, source_id, file, row_number() OVER (PARTITION BY source_id, file ORDER BY file_id) AS number
            FROM store.files WHERE left_out IS NULL QUALIFY count(*) OVER (PARTITION BY source_id, file) > 2
        ), absences AS (
            SELECT DISTINCT source_id, file, number AS back_in,
                lag(number) OVER (PARTITION BY source_id, file, vehicle_id, start_us ORDER BY number) AS last_in
            FROM store.rows JOIN versions USING (source_id, file_id) WHERE state_id IS NOT NULL
        )
        SELECT DISTINCT file_id FROM versions JOIN absences USING (source_id, file)
        WHERE last_in < number AND number < back_in AND back_in - last_in <= 3""")


def _number_components(con: Connection) -> None:
    """Format 1 had the component's names in each failure's row."""
    con.execute("""
        CREATE TABLE store.spellings AS
        SELECT (row_number() OVER (ORDER BY component, logged_component) - 1)::INTEGER AS spelling_id, *
        FROM (SELECT DISTINCT component, logged_component FROM store.failures WHERE component IS NOT NULL);
        CREATE OR REPLACE TABLE store.failures AS
        SELECT * EXCLUDE (component, logged_component)
        FROM store.failures LEFT JOIN store.spellings USING (component, logged_component)
        ORDER BY vehicle_id, episode, spelling_id""")


def _copy_filled_columns(con: Connection, table: str, query: str) -> None:
    (counts,) = records(con.execute(f"SELECT count(COLUMNS(*)) FROM ({query})"))
    if filled := ", ".join(f'"{name}"' for name, count in counts.items() if count):
        con.execute(f"CREATE TABLE {table} AS SELECT {filled} FROM ({query})")


def _one_history(con: Connection) -> None:
    """In format 2 the analyses made their own facts. These all follow from the rows, and are written anew."""
    con.execute("""
        CREATE SCHEMA results;
        DROP VIEW IF EXISTS distance_by_vehicle_month;
        CREATE TABLE results.repeat_probabilities AS
        SELECT vehicle_id, episode, spelling_id, secondary_probability FROM store.failures
        WHERE secondary_probability IS NOT NULL;
        ALTER TABLE store.failures DROP COLUMN secondary_probability;
        DELETE FROM store.memory
        WHERE key IN ('stays', 'analysed', 'secondary_shares', 'first_end_of_week', 'down_time_known')""")
    of_membership, of_distance = (
        ("observed_periods", "groups"),
        ("distances", "failure_distances", "distance_rates"),
    )
    for table in (*of_membership, *of_distance, "closed_sums", "totals", "period_totals"):
        con.execute(f"DROP TABLE IF EXISTS store.{table}")


# MIGRATIONS[n] turns format n into n + 1.
MIGRATIONS: dict[int, Callable[[Connection], object]] = {1: _one_table_per_source, 2: _one_history}
