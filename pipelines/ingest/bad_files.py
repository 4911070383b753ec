"""A problem of one file, which need not stop the others."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...models.errors import InputError, refuse
from ...models.findings import Finding

_MOST_SHOWN = 5


class FileError(InputError):
    """An InputError that would be gone without one file. `file` is that file's name in the message."""

    def __init__(self, message: str, file: str | None = None) -> None:
        super().__init__(message)
        self.file = file


@dataclass(frozen=True)
class BadFile:
    """A file or a query that cannot be used. After an OSError, another try may succeed."""

    name: str
    error: InputError | OSError

    def finding(self) -> Finding:
        return Finding("bad_file", "serious", self.name, f"{self.error} The figures are made without it.")


def stop_for(bad: Sequence[BadFile]) -> None:
    """Raise one error for these files, if there are any."""
    if bad and (len(bad) == 1 or all(isinstance(file.error, OSError) for file in bad)):
        raise bad[0].error
    refuse("The logs", [str(file.error) for file in bad[:_MOST_SHOWN]])
