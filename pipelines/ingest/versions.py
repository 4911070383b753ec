"""A changed file replaces its earlier rows within the time span that it now covers."""

from ..warehouse.connection import Connection, records, run_sql


def replace_earlier_rows(con: Connection, first_file: int) -> None:
    """Mark the rows that the files from number `first_file` on replace."""
    history: dict[tuple[int, str], list[dict]] = {}
    listed = "SELECT * FROM store.spans JOIN store.files USING (file_id) ORDER BY file_id"
    for version in records(con.execute(listed)):
        earlier = history.setdefault((version["source_id"], version["file"]), [])
        if earlier and version["file_id"] >= first_file and version["first_us"] is not None:
            _replace(con, version, earlier)
        earlier.append(version)


def _replace(con: Connection, version: dict, earlier: list[dict]) -> None:
    first, last = version["first_us"], version["last_us"]
    touched = [
        v for v in earlier if v["first_us"] is None or (v["first_us"] <= last and v["last_us"] >= first)
    ]
    if not touched:
        return
    earlier_last = max((v["last_us"] for v in touched if v["last_us"] is not None), default=first)
    covered, repeated, inside, beyond = run_sql(
        con,
        "ingest/covered_rows",
        file_id=version["file_id"],
        first_us=first,
        last_us=last,
        earlier=[v["file_id"] for v in touched],
        earlier_last_us=earlier_last,
    ).fetchall()[0]
    # Tonight's rows with one straggler from last week span the whole week, and must not wipe it out.
    same_start = any(v["first_us"] == first for v in touched) and inside >= covered
    moves_on = (beyond >= inside or 2 * inside < covered) and beyond > 0
    if moves_on and not same_start and 2 * repeated <= covered:
        spared = covered - repeated
        con.execute("UPDATE store.spans SET rows_spared = ? WHERE file_id = ?", [spared, version["file_id"]])
    else:
        con.execute(
            "INSERT INTO store.verdicts SELECT file_id, position, start_us, 'replaced', NULL FROM covered"
        )
