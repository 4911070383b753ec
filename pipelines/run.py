"""One run: what it was asked, and its private copy of the warehouse."""

import datetime as dt
import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

import duckdb

from .config import Config
from .warehouse.bulk import suit_threads
from .warehouse.connection import Connection, connect
from .warehouse.declarations import Relation
from .warehouse.folder import OutputFolder
from .warehouse.schema import prepare, unopenable

Spread = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]
"""Calls a function on each item, here or on a cluster, and returns the results in order."""


def in_turn(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    return [function(item) for item in items]


@dataclass(frozen=True)
class Withdrawal:
    """A file to take out of the history, or to put back."""

    path: Path
    all_versions: bool = False
    undo: bool = False


@dataclass(frozen=True)
class Run:
    """`relations` are the tables and views that the later stages need, beside the store's own."""

    config_path: Path
    config: Config
    folder: OutputFolder
    run_id: str
    spread: Spread = in_turn
    withdrawal: Withdrawal | None = None
    relations: Sequence[Relation] = ()
    started: dt.datetime = field(default_factory=lambda: dt.datetime.now(dt.UTC))
    version: str = field(default_factory=lambda: version("roadcall"))

    @property
    def scratch(self) -> Path:
        return self.folder.work / self.run_id

    @property
    def warehouse(self) -> Path:
        return self.scratch / self.folder.warehouse.name

    def begin(self) -> Connection:
        """Start from a fresh copy of the published warehouse, which readers may be holding open."""
        shutil.rmtree(self.scratch, ignore_errors=True)
        self.scratch.mkdir(parents=True)
        if self.folder.newest_warehouse.exists():
            shutil.copyfile(self.folder.newest_warehouse, self.warehouse)
        try:
            con = self.connect()
        except (duckdb.IOException, duckdb.SerializationException) as error:
            if not self.folder.newest_warehouse.exists():
                raise
            raise unopenable(self.folder.warehouse, error) from None
        try:
            if not self.folder.newest_warehouse.exists():
                con.execute("SET threads = 1")  # declaring the tables is a thousand tiny statements
            prepare(con, self.folder.warehouse, self.relations)
            suit_threads(con)
        except BaseException:
            con.close()
            raise
        return con

    def connect(self) -> Connection:
        con = connect(self.warehouse, memory_limit=self.config.run.database_memory)
        # After a crash the copy is thrown away, and publishing flushes it. So no statement need wait for the disk.
        return con.execute("SET fsync_mode = 'NONE'")
