"""A summary as the report reads it: what a model's summary lacks filled in, with its names and units."""

import datetime as dt
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

from . import numbers
from .charts import colours

Json = dict[str, Any]

HOURS_PER_YEAR = 8760
_LONGEST_NAME = 60


class Reading:
    def __init__(self, summary: Json) -> None:
        self._summary = summary
        self.states: dict[str, Json] = summary["states"]
        self.changes: Json = summary.get("changes") or {}
        self.is_run = "data" in summary
        self.has_costs = any(state["cost_per_hour"] is not None for state in self.states.values())
        self.colours = colours.of_states(self.states)

    def __getitem__(self, key: str) -> Any:
        """None for what only a run has, or only a model."""
        return self._summary.get(key)

    def money(self, x: float | None, *, extra: int = 0) -> str:
        return numbers.money(x, self["currency"], extra=extra)

    def money_unit(self, per: str) -> str:
        return f"{self['currency']} {per}" if self["currency"] else per

    @property
    def fleet_hours(self) -> int | None:
        """The vehicle hours in a year of the whole fleet."""
        return self["fleet_size"] and self["fleet_size"] * HOURS_PER_YEAR

    @property
    def config(self) -> Json:
        return (self["provenance"] or {}).get("config", {})

    def label(self, state: str) -> str:
        return self.states[state]["label"]

    @staticmethod
    def quoted(name: str) -> str:
        """A name fit for a sentence. Tables give it in full."""
        return f"“{name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + '…'}”"

    @cached_property
    def edges(self) -> dict[str, tuple[str, str]]:
        # Looked up rather than split, since a state's name may itself hold an arrow.
        return {f"{t['from']} -> {t['to']}": (t["from"], t["to"]) for t in self["transitions"]}

    def arrow(self, source: str, target: str) -> str:
        return f"{self.label(source)} → {self.label(target)}"

    def place(self, key: str) -> str:
        """The label of a state, or of a transition written "from -> to"."""
        if key in self.states:
            return self.label(key)
        return self.arrow(*self.edges[key]) if key in self.edges else key

    def local(self, moment: str) -> dt.datetime:
        return dt.datetime.fromisoformat(moment).astimezone(ZoneInfo(self["timezone"] or "UTC"))

    @property
    def days(self) -> int:
        """The length of the window that the figures are estimated on."""
        start, end = (dt.datetime.fromisoformat(self["data"][key]) for key in ("estimated_from", "end"))
        return max(1, round((end - start) / dt.timedelta(days=1)))

    @property
    def period(self) -> str:
        first = self.local(self["data"]["estimated_from"])
        # The window's end is exclusive.
        last = max(first, self.local(self["data"]["end"]) - dt.timedelta(microseconds=1))
        return " to ".join(f"{day.day} {day:%b %Y}" for day in (first, last))
