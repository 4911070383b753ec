"""The rules of Windows for files, imposed on this process."""

import errno
import os
from pathlib import Path


def file_rules(monkeypatch):
    """No read-only file is replaced or removed, and no open one, nor is its folder moved.

    Returns a set, to which a test adds the files that another program holds open.
    """
    held, replace, unlink = set(), os.replace, os.unlink

    def open_files():
        links = Path("/proc/self/fd").glob("*")
        return [*held, *(Path(os.path.realpath(link)) for link in links if os.path.isfile(link))]

    def check(path, *, is_lost):
        path = Path(os.path.realpath(path))
        if is_lost and path.is_file() and not path.stat().st_mode & 0o200:
            raise PermissionError(errno.EACCES, "Access is denied", str(path))
        if any(file.is_relative_to(path) for file in open_files()):
            raise PermissionError(errno.EACCES, "The file is being used by another process", str(path))

    def checked_replace(source, target):
        check(source, is_lost=False)
        check(target, is_lost=True)
        if os.path.isdir(target):
            raise PermissionError(errno.EACCES, "Access is denied", str(target))
        replace(source, target)

    def checked_unlink(path, *, dir_fd=None):
        check(path if dir_fd is None else f"/proc/self/fd/{dir_fd}/{path}", is_lost=True)
        unlink(path, dir_fd=dir_fd)

    monkeypatch.setattr(os, "replace", checked_replace)
    monkeypatch.setattr(os, "unlink", checked_unlink)
    return held
