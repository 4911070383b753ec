"""Sort tables into logs, odometer lists and a roster."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..text.spelling import fold, some
from .choices import Ask, Chooser
from .columns import Column
from .mapping import LogMapping, guess_mapping
from .rosters import RosterDraft, guess_roster
from .stamps import DAY, EPOCH
from .tables import Part, Table


@dataclass
class SourceDraft:
    """Tables that one mapping reads. It was guessed on the first, and `aliases` has the others' own headers."""

    tables: list[Table]
    mapping: LogMapping
    chooser: Chooser
    aliases: dict[str, list[str]] = field(default_factory=dict)

    @property
    def parts(self) -> list[Part]:
        return [part for table in self.tables for part in table.parts]

    @property
    def lists_open_orders(self) -> bool:
        return self.tables[0].topic == "open" and self.mapping.kind in ("intervals", "events")

    def everywhere(self, column: Column) -> Iterator[tuple[Table, Column]]:
        """A column of the mapping as each table has it."""
        names = [column.name, *self.aliases.get(column.name, ())]
        for table in self.tables:
            yield table, next(filter(None, map(table.column, names)))

    def count(self, column: Column) -> dict[str, int]:
        """The rows of each code in all files, the commonest first, each under its commonest spelling."""
        spelled = sum((table.count(own) for table, own in self.everywhere(column)), Counter())
        usual: dict[str, str] = {}
        counts: Counter[str] = Counter()
        for code, rows in spelled.most_common():
            counts[usual.setdefault(fold(code), code)] += rows
        return dict(counts.most_common())

    def adopts(self, table: Table) -> bool:
        """Take a table that has the mapped columns. In the same series of files, some may have other headers."""
        own = self.mapping.columns()
        absent = [
            (key, n) for key in own for n, column in enumerate(own[key]) if not table.column(column.name)
        ]
        in_series = _series(table) == _series(self.tables[0])
        if table.topic != self.tables[0].topic or (absent and not in_series):
            return False
        other = guess_mapping(table, Chooser())
        theirs = other.columns() if other else {}
        if not in_series and theirs.keys() != own.keys():
            return False
        if any(len(theirs.get(key, ())) != len(own[key]) for key, _ in absent):
            return False
        for key, place in absent:
            names = self.aliases.setdefault(own[key][place].name, [])
            names += {theirs[key][place].name} - set(names)
        self.tables.append(table)
        return True


@dataclass(frozen=True)
class Survey:
    """What the tables are, and why each that is left out is."""

    logs: list[SourceDraft]
    odometers: list[SourceDraft]
    roster: RosterDraft | None
    left_out: list[str]

    def period_of_readings(self) -> tuple[dt.date, dt.date] | None:
        """The days that the odometer readings span, if they tell the period better than the logs do.

        That is so where the logs have fewer rows than there are vehicles, and still span most of those days.
        """
        if not self.odometers:
            return None
        logged, read = (
            np.concatenate([draft.mapping.timing.start.seconds for draft in drafts])
            for drafts in (self.logs, self.odometers)
        )
        logged, read = logged[~np.isnan(logged)], read[~np.isnan(read)]
        vehicles = max(draft.mapping.vehicle[-1].distinct for draft in self.odometers)
        if len(logged) >= vehicles or np.ptp(logged) < np.ptp(read) / 2:
            return None
        days = np.concatenate([logged, read]) // DAY
        return EPOCH + dt.timedelta(days.min()), EPOCH + dt.timedelta(days.max() + 1)


def survey_tables(tables: Sequence[Table], ask: Ask | None) -> Survey:
    """Tables come largest first, so that the best guess of the vehicle helps with the others."""
    rosters = {n: roster for n, table in enumerate(tables) if (roster := guess_roster(table, ()))}
    rosters = rosters if len(rosters) < len(tables) else {}
    known = {text for roster in rosters.values() for text in roster.columns["vehicle"].counts}
    drafts: list[SourceDraft] = []
    left_out = []
    for number, table in enumerate(tables):
        if number in rosters or any(draft.adopts(table) for draft in drafts):
            continue
        chooser = Chooser(table.title, ask)
        if drafts and (roster := guess_roster(table, known)):
            rosters[number] = roster
        elif mapping := _mapping_of_closed_orders(table, drafts) or guess_mapping(table, chooser, known):
            drafts.append(SourceDraft([table], mapping, chooser))
            known.update(mapping.vehicle[-1].counts)
        else:
            seen = [f"{c.name[:40]} ('{next(iter(c.values), '')[:40]}')" for c in table.columns]
            left_out.append(f"{table.title}: no vehicle with a readable time was found in {some(seen, 20)}.")
    roster, *others = list(rosters.values()) or [None]
    left_out += [f"{other.table.title}: a second list of vehicles." for other in others if other]
    drafts.sort(key=lambda draft: (draft.mapping.kind not in ("changes", "history"), draft.parts[0].name))
    odometers = [draft for draft in drafts if draft.mapping.kind == "readings"]
    return Survey([draft for draft in drafts if draft not in odometers], odometers, roster, left_out)


def _mapping_of_closed_orders(table: Table, drafts: Sequence[SourceDraft]) -> LogMapping | None:
    """A list of open orders is too short to guess on, and has no ends. It is mapped as its closed orders are."""
    for draft in drafts if table.topic == "open" else ():
        if all(
            table.column(column.name) for columns in draft.mapping.columns().values() for column in columns
        ):
            return draft.mapping
    return None


def _series(table: Table) -> str:
    """What the names of one export's files share from month to month."""
    return re.sub(r"\d+", "", table.parts[0].name)
