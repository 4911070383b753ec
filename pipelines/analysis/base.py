"""What an analysis is given, and what it gives back."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import pandas as pd

from ...models.findings import Finding
from ..config import Config
from ..history import History
from ..run import Spread, in_turn
from ..warehouse.declarations import Relation, Table
from ..warehouse.results import Row
from .thresholds import Breach

F = TypeVar("F")
F_co = TypeVar("F_co", covariant=True)
Earlier = TypeVar("Earlier", bound="Outcome[object]")


@dataclass(frozen=True, kw_only=True)
class Outcome(Generic[F_co]):
    """The fields of `figures` become keys of the summary. A subclass adds what later analyses need.

    `tables` has the rows of those of its tables that hold only the newest run.
    """

    figures: F_co
    findings: tuple[Finding, ...] = ()
    tables: Sequence[tuple[Table, pd.DataFrame]] = ()


@dataclass(frozen=True)
class Context:
    """A scope of the history, and the outcomes of the analyses that this one needs."""

    history: History
    outcomes: tuple[Outcome[object], ...] = ()
    spread: Spread = in_turn
    now: dt.datetime = field(default_factory=lambda: dt.datetime.now(dt.UTC))

    @property
    def config(self) -> Config:
        return self.history.config

    def earlier(self, kind: type[Earlier]) -> Earlier:
        """The outcome of that class. Its analysis must be among this one's `needs`."""
        (outcome,) = [outcome for outcome in self.outcomes if isinstance(outcome, kind)]
        return outcome


@dataclass(frozen=True, eq=False)
class Analysis(Generic[F]):
    """One step from the history to figures.

    Parameters
    ----------
    name
        The name of its Prefect task.
    gives
        Its answer in a few words, for the finding that says it is missing.
    analyse
        Does the work. It reads the history's views and writes nothing, so it can run again, or on any scope.
    relations
        The tables and views that it declares.
    rows
        Its figures as rows of result tables, without `run_id`. They are stored at every publishing.
    thresholds
        The keys of `[thresholds]` that it judges.
    breaches
        Those of them that its figures cross.
    needs
        The analyses whose outcomes it reads. They must stand earlier in the list.
    """

    name: str
    gives: str
    analyse: Callable[[Context], Outcome[F]]
    relations: Sequence[Relation] = ()
    rows: Callable[[F], Iterable[tuple[Table, Row]]] = lambda figures: ()
    thresholds: Sequence[str] = ()
    breaches: Callable[[Config, F], Iterable[Breach]] = lambda config, figures: ()
    needs: Sequence["Analysis[Any]"] = ()
