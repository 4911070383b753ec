"""Sort files into sources by their columns, and count each source's codes."""

import tempfile
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ...models.errors import InputError
from ..readers import ChunkParser, Findings, Request, preview_file, read_file
from ..spelling import fold, some, tidy
from ..warehouse.connection import connect
from .columns import Column, guess_roles, table_columns


@dataclass
class SourceDraft:
    """Files that share their columns."""

    roles: dict[str, tuple[Column, ...]]
    columns: list[Column]
    findings: Findings
    files: dict[str, Path] = field(default_factory=dict)
    aliases: dict[str, list[str]] = field(default_factory=dict)
    times: set[str] = field(default_factory=set)

    def names(self, role: str) -> list[str]:
        return [column.name for column in self.roles.get(role, ())]

    @property
    def has_intervals(self) -> bool:
        return "end" in self.roles or "duration" in self.roles

    @property
    def lists_vehicles(self) -> bool:
        """Each vehicle once, with a date at most: a roster, not a log."""
        vehicle, time = self.roles["vehicle"][0], self.roles["time"]
        return vehicle.distinct == len(vehicle.values) and not any(":" in text for text in time[-1].values)

    def adopts(self, roles: Mapping[str, tuple[Column, ...]], columns: list[Column]) -> bool:
        """Whether a table is one of this source's. A column under another header becomes an alias."""
        headers = {fold(column.name) for column in columns}
        renamed = [role for role in self.roles if not headers.issuperset(map(fold, self.names(role)))]
        if len(renamed) > 1 or any(len(roles.get(role, ())) != len(self.roles[role]) for role in renamed):
            return False
        for role in renamed:
            for own, other in zip(self.names(role), roles[role], strict=True):
                if fold(own) not in headers and other.name not in self.aliases.setdefault(own, []):
                    self.aliases[own].append(other.name)
        return True

    def count_codes(self) -> Counter[str]:
        """Over all rows of all files, under each code's commonest spelling."""
        spelled: Counter[str] = Counter()
        wanted = (self.names("code")[0], self.names("time")[0])
        aliases = {name: tuple(others) for name, others in self.aliases.items()}
        with connect() as con, tempfile.TemporaryDirectory() as folder:
            for name, path in self.files.items():
                request = Request(name, wanted, wanted[1], aliases=aliases)
                for block in read_file(
                    path, request, Findings(), ChunkParser(con, Path(folder, "chunk.csv"))
                ):
                    for item in block.cells[0].drop_null().value_counts().to_pylist():
                        spelled[tidy(item["values"])] += item["counts"]
        usual: dict[str, str] = {}
        counts: Counter[str] = Counter()
        for code, count in spelled.most_common():
            if code:
                counts[usual.setdefault(fold(code), code)] += count
        return Counter(dict(counts.most_common()))


def survey_logs(files: Mapping[str, Path]) -> tuple[list[SourceDraft], list[str]]:
    """The sources, and a note for each file that is no log."""
    drafts: list[SourceDraft] = []
    notes = []
    with connect() as con:
        for name, path in files.items():
            findings, draft, headers = Findings(), None, []
            for rows in preview_file(path, name, findings, con):
                columns = table_columns(rows)
                headers += [f"{c.name[:40]} ('{next(iter(c.values), '')[:40]}')" for c in columns]
                roles = guess_roles(columns)
                owner = next((d for d in ([draft] if draft else drafts) if d.adopts(roles, columns)), None)
                if owner is None and roles and draft is None:
                    drafts.append(owner := SourceDraft(roles, columns, findings))
                if owner:
                    draft = owner
                    owner.files[name] = path
                    owner.times.update(roles["time"][0].values if roles else ())
            if draft is None:
                notes.append(
                    f"{name}: no vehicle, readable time, and code or duration were found in {some(headers, 20)}."
                )
    if not drafts:
        raise InputError(
            f"{' '.join(notes[:3])} A log needs a header row and those columns. For times in another "
            "spelling, write the config by hand, with `time_format`."
        )
    return drafts, notes
