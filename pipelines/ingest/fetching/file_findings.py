"""What was noticed in the files when they were read. It is told on every run for as long as it holds."""

from collections.abc import Collection, Iterator

from ....models.errors import InputError
from ....models.findings import Finding
from ...text.numbers import plural
from ...text.spelling import some
from ...warehouse.connection import Connection
from ..bad_files import BadFile
from .catalog import BAD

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


def skipped_files(con: Connection, on_disk: Collection[int]) -> list[BadFile]:
    """The files on disk that were stored, found bad, and left out."""
    return [
        BadFile(file, InputError(problem))
        for number, file, problem in _bad_versions(con)
        if number in on_disk
    ]


def overwritten_findings(con: Connection, on_disk: Collection[int], first_new: int) -> Iterator[Finding]:
    """Of versions that are no longer on disk: the bad ones, and those that only a failed run has seen."""
    if bad := [version for version in _bad_versions(con) if version[0] not in on_disk]:
        number, file, problem = bad[-1]
        message = (
            f"The history leaves out {plural(len(bad), 'bad version')} of files that have since been overwritten or "
            f"removed. Rows that no later export has are missing. The latest: {problem}"
        )
        yield Finding("bad_version_left_out", "warning" if number >= first_new else "note", file, message)
    removed = """SELECT file FROM store.files WHERE file_id >= ? AND left_out IS NULL
        GROUP BY file HAVING NOT bool_or(file_id IN (SELECT unnest(?))) ORDER BY file"""
    if names := [file for (file,) in con.execute(removed, [first_new, list(on_disk)]).fetchall()]:
        message = (
            f"Rows that a failed run had read from {some(names)} now count, though they are no longer there. "
            "If they should not, use `roadcall withdraw`."
        )
        yield Finding("rows_recovered", "note", None, message)


def _bad_versions(con: Connection) -> list[tuple[int, str, str]]:
    stored = """SELECT file_id, file, message FROM store.file_findings JOIN store.files USING (file_id)
        WHERE code = 'bad_file' AND left_out = ? ORDER BY file_id"""
    return con.execute(stored, [BAD]).fetchall()
