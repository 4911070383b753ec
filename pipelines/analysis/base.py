"""What an analysis is given, and what it gives back."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from ...models.findings import Finding
from ..config import Config
from ..reconstruct import Window
from ..run import Run
from ..warehouse.declarations import Relation, Table
from ..warehouse.results import Row

F = TypeVar("F")
F_co = TypeVar("F_co", covariant=True)
Earlier = TypeVar("Earlier", bound="Outcome[object]")


@dataclass(frozen=True, kw_only=True)
class Outcome(Generic[F_co]):
    """The fields of `figures` become keys of the summary. A subclass adds what later analyses need."""

    figures: F_co
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class Context:
    """A run whose stays are built, and the outcomes of the analyses that this one needs."""

    run: Run
    window: Window
    outcomes: tuple[Outcome[object], ...] = ()

    @property
    def config(self) -> Config:
        return self.run.config

    def earlier(self, kind: type[Earlier]) -> Earlier:
        """The outcome of that class. Its analysis must be among this one's `needs`."""
        (outcome,) = [outcome for outcome in self.outcomes if isinstance(outcome, kind)]
        return outcome


@dataclass(frozen=True, eq=False)
class Analysis(Generic[F]):
    """One step from the stays to figures.

    Parameters
    ----------
    name
        The name of its Prefect task.
    analyse
        Does the work. It opens its own connection, and may be tried again.
    relations
        The tables and views that it declares.
    rows
        Its figures as rows of result tables, without `run_id`. They are stored at every publishing.
    breaches
        One sentence for each of the config's thresholds that its figures cross.
    needs
        The analyses whose outcomes or tables it reads. They must stand earlier in the list.
    large
        Whether it holds an array with every failure. No two such run at once.
    """

    name: str
    analyse: Callable[[Context], Outcome[F]]
    relations: Sequence[Relation] = ()
    rows: Callable[[F], Iterable[tuple[Table, Row]]] = lambda figures: ()
    breaches: Callable[[Config, F], Iterable[str]] = lambda config, figures: ()
    needs: Sequence["Analysis[Any]"] = ()
    large: bool = False
