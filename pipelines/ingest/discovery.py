"""Which files on disk a source's patterns name."""

import fnmatch
import glob
import os
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from ..spelling import natural_key

# Office's lock files, hidden files, and the markers that Spark leaves beside Parquet parts.
_NOT_LOGS = ("~$", ".", "_SUCCESS", "_metadata", "_common_metadata")


def find_files(patterns: Sequence[str], root: Path, excluded: Collection[Path] = ()) -> dict[str, Path]:
    """The files by their name relative to `root`, in natural order. Wildcards pass over `excluded` paths."""
    barred = tuple(f"{os.path.abspath(path)}{os.sep}" for path in excluded)
    found = {}
    for pattern in patterns:
        literal = root / os.path.expanduser(pattern)
        if os.path.isfile(literal):
            found[name_of(literal, root)] = literal
            continue
        for path in _expand(literal, pattern, root):
            if not path.name.startswith(_NOT_LOGS) and not f"{os.path.normpath(path)}{os.sep}".startswith(
                barred
            ):
                found[name_of(path, root)] = path
    return {name: found[name] for name in sorted(found, key=natural_key)}


def _expand(literal: Path, pattern: str, root: Path) -> Iterator[Path]:
    matched = [literal] if literal.is_dir() else glob.glob(pattern, root_dir=root, recursive=True)
    for path in (root / match for match in matched):
        if path.is_dir():
            yield from (inner for inner in path.rglob("*") if inner.is_file())
        elif path.is_file():
            yield path


def name_of(path: Path, root: Path) -> str:
    name = Path(os.path.relpath(path, root)).as_posix()
    return os.fsencode(name).decode("utf-8", "backslashreplace")


def could_match(name: str, patterns: Sequence[str], root: Path) -> bool:
    """Whether the patterns would name this file if it were still on disk."""
    for pattern in (name_of(root / os.path.expanduser(pattern), root) for pattern in patterns):
        forms = (pattern, f"{pattern}/*", pattern.replace("**/", ""))
        if pattern in (name, ".") or any(fnmatch.fnmatchcase(name, form) for form in forms):
            return True
    return False
