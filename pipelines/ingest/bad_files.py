"""A problem of one file, which need not stop the others."""

from ...models.errors import InputError


class FileError(InputError):
    """An InputError that would be gone without one file. `file` is that file's name in the message."""

    def __init__(self, message: str, file: str | None = None) -> None:
        super().__init__(message)
        self.file = file
