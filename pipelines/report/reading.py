"""The names, units and dates of a summary, as the report words them."""

import datetime as dt
from collections.abc import Mapping, Sequence
from functools import cached_property
from statistics import median
from zoneinfo import ZoneInfo

from ...models.figures import ModelSummary, StateFigures
from ..analysis.parts.figures import MonthFigures
from ..summary import Summary
from ..text import numbers
from .charts import colours

HOURS_PER_YEAR = 8760
_LONGEST_NAME = 60


class Reading:
    """What a run and a solved model have in common. `run` and `model` hold the summary of their kind."""

    def __init__(self, summary: Summary | ModelSummary) -> None:
        self.summary = summary
        self.run = summary if isinstance(summary, Summary) else None
        self.model = summary if isinstance(summary, ModelSummary) else None
        self.states: Mapping[str, StateFigures] = summary.states
        self.has_costs = any(state.is_priced for state in self.states.values())
        self.colours = colours.of_states(self.states)

    def money(self, x: float | None, *, extra: int = 0) -> str:
        return numbers.money(x, self.summary.currency, extra=extra)

    def money_unit(self, per: str) -> str:
        return f"{self.summary.currency} {per}" if self.summary.currency else per

    @property
    def fleet_hours(self) -> int | None:
        """The vehicle hours in a year of the whole fleet."""
        return self.summary.fleet_size and self.summary.fleet_size * HOURS_PER_YEAR

    @property
    def looks_like_delays(self) -> bool:
        """Whether the log seems to hold minutes of service lost, which say nothing of the workshop."""
        return any(finding.code == "delay_log" for finding in self.summary.findings)

    def label(self, state: str) -> str:
        return self.states[state].label if state in self.states else state

    @cached_property
    def edges(self) -> dict[str, tuple[str, str]]:
        # Looked up rather than split, since a state's name may itself hold an arrow.
        return {f"{t.source} -> {t.target}": (t.source, t.target) for t in self.summary.transitions}

    def arrow(self, source: str, target: str) -> str:
        return f"{self.label(source)} → {self.label(target)}"

    def place(self, key: str) -> str:
        """The label of a state, or of a transition written "from -> to"."""
        if key in self.states:
            return self.label(key)
        return self.arrow(*self.edges[key]) if key in self.edges else key


def quoted(name: str) -> str:
    """A name fit for a sentence. Tables give it in full."""
    return f"“{name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + '…'}”"


def local(summary: Summary, moment: dt.datetime) -> dt.datetime:
    """A moment on the fleet's clock."""
    return moment.astimezone(ZoneInfo(summary.timezone))


def month_name(month: str) -> str:
    """Such as "Jan 2026", for "2026-01"."""
    return f"{dt.date.fromisoformat(f'{month}-01'):%b %Y}"


def full_months(months: Sequence[MonthFigures]) -> Sequence[MonthFigures]:
    """The months, without a first or last one of which the log holds less than half."""
    if not months:
        return ()
    half = median(month.observed_hours for month in months) / 2
    first = int(months[0].observed_hours < half)
    last = len(months) - int(months[-1].observed_hours < half)
    return months[first:last]


def days_estimated(summary: Summary) -> int:
    """The length of the window that the figures are estimated on."""
    return max(1, round((summary.data.end - summary.data.estimated_from) / dt.timedelta(days=1)))


def period(summary: Summary) -> str:
    """That window, as "1 Jan 2026 to 30 Jun 2026"."""
    first = local(summary, summary.data.estimated_from)
    # The window's end is exclusive.
    last = max(first, local(summary, summary.data.end - dt.timedelta(microseconds=1)))
    return " to ".join(f"{day.day} {day:%b %Y}" for day in (first, last))
