"""A changed file replaces its earlier rows within the time span that it now covers."""

from collections.abc import Iterator
from typing import Any

from ...models.findings import Finding
from ..warehouse.connection import Connection, records, run_sql

Version = dict[str, Any]


def replace_earlier_rows(con: Connection, first_file: int, run_id: str) -> list[Finding]:
    """Mark the rows that the files from number `first_file` on replace. Returns findings on this run's files."""
    history: dict[tuple[int, str], list[Version]] = {}
    findings = []
    for version in records(con.execute("FROM store.spans JOIN store.files USING (file_id) ORDER BY file_id")):
        earlier = history.setdefault((version["source_id"], version["file"]), [])
        if version["file_id"] >= first_file and version["first_us"] is not None:
            notes = list(_replace(con, version, earlier))
            findings += notes if version["run_id"] == run_id else []
        earlier.append(version)
    return findings


def _replace(con: Connection, version: Version, earlier: list[Version]) -> Iterator[Finding]:
    first, last = version["first_us"], version["last_us"]
    touched = [
        v["file_id"]
        for v in earlier
        if v["first_us"] is None or (v["first_us"] <= last and v["last_us"] >= first)
    ]
    if not touched:
        return
    span = {"file_id": version["file_id"], "first_us": first, "last_us": last}
    (facts,) = records(run_sql(con, "ingest/covered_rows", earlier=touched, **span))
    # A file of tonight's rows and a few late ones spans days that it does not cover, and must not wipe them out.
    if facts["moves_on"]:
        only_adds = not facts["unchanged"] and facts["unknown"] <= facts["beyond"]
    else:
        only_adds = 2 * facts["inside"] < facts["spanned"] and 2 * facts["unchanged"] < facts["inside"]
    settings = {
        "moves_on": bool(facts["moves_on"]),
        "first_end_us": facts["first_end_us"],
        "replaces": not only_adds,
    }
    ((gone, kept),) = run_sql(con, "ingest/replace_rows", **settings).fetchall()
    if gone:
        yield Finding(
            "rows_removed",
            "warning",
            version["file"],
            f"{version['file']} changed, and lacks {gone:,} of its earlier rows in the time that it covers. "
            "They no longer count, and are in `replaced_rows`.",
        )
    if kept:
        yield Finding(
            "late_rows",
            "warning",
            version["file"],
            f"{version['file']} changed, and only a few of its rows reach back into the time that it covered "
            f"before. They were taken as late arrivals, and the {kept:,} earlier rows among them were kept.",
        )
