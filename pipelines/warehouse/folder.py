"""The output folder: its files, its lock, and the record of runs that failed."""

import datetime as dt
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from ...models.errors import InputError

RESULT_FILES = ("model.toml", "summary.json", "report.html")
_KILLED = "It was stopped before it finished: killed, or the machine went down."


def new_run_id() -> str:
    return f"{dt.datetime.now(dt.UTC):%Y%m%dT%H%M%S}Z-{os.urandom(2).hex()}"


@dataclass(frozen=True)
class OutputFolder:
    path: Path

    @classmethod
    def of(cls, config_path: Path, out: Path | None) -> "OutputFolder":
        """The folder named, or else `out` beside the config."""
        return cls((out or config_path.parent / "out").absolute())

    @property
    def warehouse(self) -> Path:
        return self.path / "fleet.duckdb"

    @property
    def runs(self) -> Path:
        return self.path / "runs"

    @property
    def work(self) -> Path:
        return self.path / ".work"

    @property
    def failure_note(self) -> Path:
        return self.path / "FAILED.txt"

    @property
    def prefect_home(self) -> Path:
        return self.path / ".prefect"

    def own_paths(self) -> list[Path]:
        """What a wildcard must not take for a log, even where the logs lie in this folder."""
        own = [self.warehouse, self.runs, self.work, self.failure_note, self.prefect_home]
        return [*own, *(self.path / name for name in RESULT_FILES)]

    @contextmanager
    def claimed(self, run_id: str, on_wait: Callable[[], object]) -> Iterator[None]:
        """Hold the folder for one run. What a killed run left is cleared, and this run's failure recorded."""
        from filelock import (
            FileLock,
            Timeout,
        )  # `roadcall query` uses this module and starts faster without it

        try:
            self.path.mkdir(parents=True, exist_ok=True)
            lock = FileLock(self.path / ".lock")
            try:
                lock.acquire(timeout=0)
            except Timeout:
                on_wait()
                lock.acquire()
        except (FileExistsError, NotADirectoryError, PermissionError) as error:
            raise InputError(
                f"{self.path}: cannot be the output folder ({error.strerror}). Choose another --out."
            ) from None
        try:
            killed = sorted(path.name for path in self.work.glob("*"))
            shutil.rmtree(self.work, ignore_errors=True)
            for name in killed:
                self._note_failure(name, _KILLED)
            (self.work / run_id).mkdir(parents=True)
            with self.noting_failure(run_id):
                try:
                    yield
                finally:
                    shutil.rmtree(
                        self.work, ignore_errors=True
                    )  # first, so that a full disk has room for the note
        finally:
            lock.release()

    @contextmanager
    def noting_failure(self, run_id: str | None = None) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            self._note_failure(
                run_id or new_run_id(), str(error) if isinstance(error, InputError) else repr(error)
            )
            raise

    def failures(self) -> list[tuple[str, str]]:
        """The runs that failed since the last one that succeeded, each with its error."""
        try:
            lines = self.failure_note.read_text(encoding="utf-8", errors="replace").splitlines()
        except (FileNotFoundError, NotADirectoryError):
            return []
        return [
            (run_id, error)
            for run_id, found, error in (line.partition(" failed: ") for line in lines)
            if found
        ]

    def _note_failure(self, run_id: str, error: str) -> None:
        with suppress(OSError), self.failure_note.open("a", encoding="utf-8", errors="replace") as note:
            note.write(f"{run_id} failed: {' '.join(error.split())}\n")

    def put_in_place(self, scratch: Path, run_id: str) -> None:
        """Publish a finished run. All is written before the first rename, so a full disk stops it in time."""
        copies = scratch / run_id
        copies.mkdir(exist_ok=True)
        present = [name for name in RESULT_FILES if (scratch / name).exists()]
        for name in present:
            shutil.copyfile(scratch / name, copies / name)
        fresh = scratch / self.warehouse.name
        for path in (fresh, *(scratch / name for name in present)):
            with path.open("rb+") as file:
                os.fsync(file.fileno())
        # A client that opened the file for writing could leave a log that the new file cannot replay.
        fresh.chmod(0o444)
        self.runs.mkdir(exist_ok=True)
        copies.replace(self.runs / run_id)
        with suppress(FileNotFoundError):
            Path(f"{self.warehouse}.wal").replace(f"{self.warehouse}.wal.{run_id}.set-aside")
        fresh.replace(self.warehouse)
        for name in RESULT_FILES:
            if name in present:
                (scratch / name).replace(self.path / name)
            else:
                (self.path / name).unlink(missing_ok=True)
        self.failure_note.unlink(missing_ok=True)

    def prune(self, kept: list[str]) -> None:
        """Remove the folders of all runs but these. Folders that a user has named are left alone."""
        for path in self.runs.glob("[0-9]" * 8 + "T" + "[0-9]" * 6 + "Z-????"):
            if path.name not in kept:
                shutil.rmtree(path, ignore_errors=True)
