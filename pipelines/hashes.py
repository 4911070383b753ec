"""Hashes, to notice that a file or a setting has changed."""

import hashlib
from pathlib import Path

from ..models.errors import InputError


def content_hash(path: Path, name: str) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except PermissionError:
        raise InputError(
            f"{name}: may not be read. Mend its permissions, or close the program that holds it."
        ) from None


def fingerprint(*parts: object) -> str:
    """A short hash of plain values, to notice that settings have changed."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
