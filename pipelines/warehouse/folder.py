"""The output folder: its files, its lock, publishing into it, and the record of runs that failed.

Several files cannot be replaced at once. So a finished run is first moved into `.pending/`, by one rename, and
its files go into place from there. Each of those steps can be repeated, and whoever next holds the folder does
the ones that are left.
"""

import datetime as dt
import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from ...models.errors import InputError

RESULT_FILES = ("model.toml", "summary.json", "report.html")
# A virus scanner, an indexer or a share can hold a file for a moment.
RETRY_SECONDS = (0.1, 0.5, 2.0, 5.0)
_KILLED = "It was stopped before it finished: killed, or the machine went down."
_READ_ONLY, _WRITABLE = 0o444, 0o644


class SurroundingsError(Exception):
    """Something around the run failed, and not its input. The message is complete, and names the remedy."""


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
    def newest_warehouse(self) -> Path:
        """The one for a run to start from: the published one, unless a later one still waits to replace it."""
        return [self.warehouse, *self._waiting_warehouses()][-1]

    @property
    def runs(self) -> Path:
        return self.path / "runs"

    @property
    def work(self) -> Path:
        return self.path / ".work"

    @property
    def arrivals(self) -> Path:
        """Where the rows that were read wait until a run has finished with them."""
        return self.path / "unpublished-rows"

    @property
    def pending(self) -> Path:
        return self.path / ".pending"

    @property
    def failure_note(self) -> Path:
        return self.path / "FAILED.txt"

    @property
    def prefect_home(self) -> Path:
        return self.path / ".prefect"

    def own_paths(self) -> list[Path]:
        """What a wildcard must not take for a log, even where the logs lie in this folder."""
        own = [
            self.warehouse,
            self.runs,
            self.failure_note,
            self.work,
            self.arrivals,
            self.pending,
            self.prefect_home,
        ]
        set_aside = self.path.glob(f"{self.warehouse.name}.wal*")
        return [*own, *set_aside, *(self.path / name for name in RESULT_FILES)]

    @contextmanager
    def claimed(self, run_id: str, on_wait: Callable[[], object]) -> Iterator[None]:
        """Hold the folder for one run. What a killed run left is seen to, and this run's failure recorded."""
        with self._locked(on_wait):
            with suppress(OSError):  # it is tried again, and told of, when this run publishes
                self._finish_publishing()
            killed = sorted(path.name for path in self.work.glob("*"))
            shutil.rmtree(self.work, ignore_errors=True)
            for name in killed:
                self._note_failure(name, _KILLED)
            with self.noting_failure(run_id):
                try:
                    (self.work / run_id).mkdir(parents=True)
                    yield
                finally:
                    # First, so that a full disk has room for the note.
                    shutil.rmtree(self.work, ignore_errors=True)

    def recover(self, on_wait: Callable[[], object]) -> None:
        """Publish what an earlier run left waiting, if that can be done now."""
        if self.pending.exists():
            with self._locked(on_wait), suppress(OSError):
                self._finish_publishing()

    @contextmanager
    def _locked(self, on_wait: Callable[[], object]) -> Iterator[None]:
        from filelock import FileLock, Timeout  # `roadcall query` starts faster without it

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
            yield
        finally:
            lock.release()

    @contextmanager
    def noting_failure(
        self, run_id: str | None = None, kinds: type[BaseException] = BaseException
    ) -> Iterator[None]:
        """Write an error to FAILED.txt as it passes: once, however many of these it passes."""
        try:
            yield
        except kinds as error:
            if not vars(error).get("is_noted"):
                vars(error)["is_noted"] = True
                is_worded = isinstance(error, InputError | SurroundingsError | OSError) and str(error)
                self._note_failure(run_id or new_run_id(), str(error) if is_worded else repr(error))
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

    def files_of(self, scratch: Path, run_id: str) -> Path:
        """Where a run under way gathers what will be its folder under runs/."""
        path = scratch / self.runs.name / run_id
        path.mkdir(parents=True, exist_ok=True)
        return path

    def put_in_place(self, scratch: Path, run_id: str) -> None:
        """Publish a finished run, whose files must all be closed. It may be called again after any error.

        An OSError means that `scratch` is still there and nothing is published. All is written before the first
        rename, so that is also how a full disk ends.
        """
        if scratch.exists():
            copies = self.files_of(scratch, run_id)
            for name in RESULT_FILES:
                if (scratch / name).exists():
                    shutil.copyfile(scratch / name, copies / name)
                    _flush(scratch / name)
                else:
                    (scratch / f"{name}.absent").touch()
            self._commit(scratch)
            shutil.rmtree(self.arrivals, ignore_errors=True)
        self._publish()
        with suppress(OSError):  # a note that stays is only told of once more
            self.failure_note.unlink()

    def _commit(self, scratch: Path) -> None:
        _flush(scratch / self.warehouse.name)
        self.pending.mkdir(exist_ok=True)
        number = max((int(path.name) for path in self._waiting()), default=0) + 1
        _patiently(lambda: scratch.replace(self.pending / f"{number:06}"))

    def _publish(self) -> None:
        try:
            _patiently(self._finish_publishing)
        except OSError as error:
            raise SurroundingsError(
                f"The results could not all be put in place ({error}). Close any program that has a file of "
                f"{self.path} open. Nothing is lost: they wait in {self.pending.name}, and the next run publishes them."
            ) from None

    def _waiting(self) -> list[Path]:
        """The folders of the runs that are finished and not yet wholly published, oldest first."""
        return sorted(self.pending.glob("[0-9]" * 6))

    def _waiting_warehouses(self) -> list[Path]:
        return [path for run in self._waiting() if (path := run / self.warehouse.name).exists()]

    def _finish_publishing(self) -> None:
        # The warehouse goes first: it is the file that a client may hold, and then the old set stays whole.
        if warehouses := self._waiting_warehouses():
            for superseded in warehouses[:-1]:
                superseded.unlink()
            self._replace_warehouse(warehouses[-1])
        for run in self._waiting():
            # A client that opened the file for writing could leave a log that the next one cannot replay.
            with suppress(FileNotFoundError):
                self.warehouse.chmod(_READ_ONLY)
            for name in RESULT_FILES:
                if (run / name).exists():
                    _replace(run / name, self.path / name)
                elif (run / f"{name}.absent").exists():
                    (self.path / name).unlink(missing_ok=True)
            for copies in (run / self.runs.name).glob("*"):
                self.runs.mkdir(exist_ok=True)
                copies.replace(self.runs / copies.name)
            shutil.rmtree(run)
        with suppress(OSError):
            self.pending.rmdir()

    def _replace_warehouse(self, fresh: Path) -> None:
        with suppress(FileNotFoundError):
            Path(f"{self.warehouse}.wal").replace(f"{self.warehouse}.wal.{new_run_id()}.set-aside")
        _replace(fresh, self.warehouse)

    def prune(self, kept: list[str]) -> None:
        """Remove the folders of all runs but these. Folders that a user has named are left alone."""
        for path in self.runs.glob("[0-9]" * 8 + "T" + "[0-9]" * 6 + "Z-????"):
            if path.name not in kept:
                shutil.rmtree(path, ignore_errors=True)


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _replace(source: Path, target: Path) -> None:
    """Windows does not replace a file that is read-only."""
    try:
        source.replace(target)
    except PermissionError:
        if not target.exists():
            raise
        mode = target.stat().st_mode
        target.chmod(_WRITABLE)
        try:
            source.replace(target)
        except OSError:
            target.chmod(mode)
            raise


def _patiently(step: Callable[[], object]) -> None:
    for seconds in RETRY_SECONDS:
        with suppress(OSError):
            step()
            return
        time.sleep(seconds)
    step()
