"""Which files on disk a source's patterns name."""

import fnmatch
import glob
import os
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from ...text.spelling import natural_key

# Office's lock files, hidden files, the markers that Spark leaves beside Parquet parts, what Windows, macOS and
# storage boxes put into folders, shortcuts, and files that a browser or a copier has not finished.
_NOT_LOGS = re.compile(
    r"(~\$|\.|_SUCCESS|_metadata|_common_metadata|_started_|_committed_).*"
    r"|desktop\.ini|(eh)?thumbs(_vista)?\.db|icon\r|.*:zone\.identifier"
    r"|.*\.(lnk|tmp|crdownload|part|partial|filepart)",
    re.I | re.S,
)
_NOT_LOG_FOLDERS = {"$recycle.bin", "system volume information", "__macosx", "@eadir", "_temporary"}


def find_files(patterns: Sequence[str], root: Path, excluded: Collection[Path] = ()) -> dict[str, Path]:
    """The files by their name relative to `root`, in natural order. Wildcards pass over `excluded` paths."""
    barred = tuple(map(_comparable, excluded))
    found = {}
    for pattern in map(os.path.expanduser, patterns):
        literal = root / pattern
        if os.path.isfile(literal):
            found[name_of(literal, root)] = literal
            continue
        for path in _expand(literal, pattern, root):
            if _may_be_log(path, literal) and not _comparable(path).startswith(barred):
                found[name_of(path, root)] = path
    return {name: found[name] for name in sorted(found, key=natural_key)}


def _comparable(path: Path) -> str:
    """A path that begins with that of each folder that holds it. On Windows, case makes no difference."""
    return os.path.normcase(os.path.abspath(path)) + os.path.sep


def _may_be_log(path: Path, pattern: Path) -> bool:
    """What the pattern itself names, such as the ending in `*.tmp`, is wanted."""
    folders = {part.lower() for part in path.parent.parts if part not in pattern.parts}
    name = path.stem if path.suffix == pattern.suffix else path.name
    return not _NOT_LOGS.fullmatch(name) and not folders & _NOT_LOG_FOLDERS


def _expand(literal: Path, pattern: str, root: Path) -> Iterator[Path]:
    matched = [literal] if literal.is_dir() else glob.glob(pattern, root_dir=root, recursive=True)
    for path in (root / match for match in matched):
        if path.is_dir():
            yield from (inner for inner in path.rglob("*") if inner.is_file())
        elif path.is_file():
            yield path


def name_of(path: Path, root: Path) -> str:
    """A file's name in the warehouse: its path from `root`, or its whole path if it is on another drive or share."""
    try:
        name = os.path.relpath(path, root)
    except ValueError:
        name = os.path.abspath(path)
    return os.fsencode(name.replace(os.path.sep, "/")).decode("utf-8", "backslashreplace")


def could_match(name: str, patterns: Sequence[str], root: Path) -> bool:
    """Whether the patterns would name this file if it were still on disk."""
    for pattern in (name_of(root / os.path.expanduser(pattern), root) for pattern in patterns):
        forms = (pattern, f"{pattern}/*", pattern.replace("**/", ""))
        if pattern in (name, ".") or any(fnmatch.fnmatch(name, form) for form in forms):
            return True
    return False
