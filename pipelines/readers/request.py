"""What a reader is asked for, and what it gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pyarrow as pa

from ...models.errors import InputError, suggest
from ...models.findings import Finding
from ..text.spelling import fold, some
from .limits import MAX_COLUMNS


@dataclass(frozen=True)
class Request:
    """The columns wanted from a file. `name` is the file's name in messages."""

    name: str
    columns: tuple[str, ...]
    time_column: str
    optional_cells: tuple[str, ...] = ()
    aliases: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    encoding: str | None = None
    delimiter: str | None = None
    sheets: tuple[str, ...] | None = None
    known_words: tuple[str, ...] = ()

    def find(self, header: Sequence[str]) -> dict[str, list[int]]:
        """The places of each wanted column that the header has, under its name or else an alias."""
        folded = [fold(cell) for cell in header]
        aliases = {fold(column): others for column, others in self.aliases.items()}
        found = {}
        for column in self.columns:
            for spelling in map(fold, (column, *aliases.get(fold(column), ()))):
                if spelling in folded:
                    found[column] = [place for place, cell in enumerate(folded) if cell == spelling]
                    break
        return found

    def locate(self, header: Sequence[str]) -> list[int] | None:
        """The place of each wanted column, or None if these cells are not the header."""
        if len(header) > MAX_COLUMNS:
            raise InputError(
                f"{self.name}: has {len(header):,} columns, and the limit is {MAX_COLUMNS:,}. Export fewer."
            )
        found = self.find(header)
        if len(found) < len(self.columns):
            return None
        for column, places in found.items():
            if len(places) > 1:
                raise InputError(
                    f"{self.name}: columns {some(p + 1 for p in places)} are all named '{column}', "
                    "so it is unclear which is meant. Rename all but one."
                )
        return [found[column][0] for column in self.columns]

    def empty_file(self) -> InputError:
        return InputError(f"{self.name}: is empty. Export the log again, or remove the file.")

    def missing_columns(self, candidates: Sequence[tuple[str, Sequence[str]]]) -> InputError:
        """The error for a file with no full header, worded for the likeliest (place, cells) among its rows."""
        place, cells = max(candidates, key=lambda c: (len(self.find(c[1])), sum(map(bool, c[1]))))
        header = [cell.strip()[:60] for cell in cells if cell.strip()]
        absent = [column for column in self.columns if column not in self.find(cells)]
        hints = " ".join(f"No column '{column}'. {suggest(column, header)}" for column in absent)
        return InputError(
            f"{self.name}{place}: {hints} The header has: {some(header, 30)}. "
            "Mend the column's name in the config, or list the file's spelling under `aliases`."
        )


@dataclass(frozen=True)
class Block:
    """Successive rows: their lines, one text array per wanted column, and why a row is unreadable."""

    lines: pa.Array
    cells: Sequence[pa.Array]
    faults: pa.Array | None = None
    sheet: str | None = None


@dataclass
class FileDetails:
    """How a file turned out to be written, and what its reader has to say, filled in as it reads."""

    format: str = ""
    encoding: str | None = None
    delimiter: str | None = None
    header_line: int | None = None
    sheets: list[str] = field(default_factory=list)
    lines_skipped: int = 0
    encoding_unsure: bool = False
    findings: list[Finding] = field(default_factory=list)

    def add(self, finding: Finding) -> None:
        self.findings.append(finding)
