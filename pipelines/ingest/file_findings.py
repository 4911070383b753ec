"""What was noticed in the files when they were read. It is told on every run for as long as it holds."""

from collections.abc import Collection, Iterator

from ...models.findings import Finding
from ..warehouse.connection import Connection

_MOST_SHOWN = 10


def file_findings(con: Connection) -> Iterator[Finding]:
    """Only a file's newest version speaks: an older one's problem has been mended, or says the same."""
    stored = con.execute("""
        SELECT code, severity, file, message FROM store.file_findings JOIN (
            SELECT file_id, file FROM store.files WHERE left_out IS NULL
            QUALIFY file_id = max(file_id) OVER (PARTITION BY source_id, file)) USING (file_id)
        ORDER BY file_id DESC, file_findings.rowid""").fetchall()
    yield from (Finding(*row) for row in stored[:_MOST_SHOWN])
    if more := len(stored[_MOST_SHOWN:]):
        yield Finding(
            "more_file_findings", "note", None, f"{more:,} more warnings on single files are not shown."
        )


def skipped_files(con: Connection, on_disk: Collection[int]) -> list[Finding]:
    """The files on disk that were stored, found bad, and left out."""
    stored = """
        SELECT code, severity, file, message FROM store.file_findings JOIN store.files USING (file_id)
        WHERE code = 'bad_file' AND file_id IN (SELECT unnest(?)) ORDER BY file_id"""
    return [Finding(*row) for row in con.execute(stored, [list(on_disk)]).fetchall()]
