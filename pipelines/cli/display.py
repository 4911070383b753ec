"""Printing. Users' names stay text: no markup is read in them, and no control character reaches the terminal."""

import json
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from ..summary import Summary

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_NUMERIC = re.compile(r"[-+−]?[\d,.]+(e[-+]?\d+)?%?|n/a|")
_PIPED_WIDTH = 10_000


def printable(text: str) -> str:
    return _CONTROL.sub("\ufffd", text)


def lines(texts: Iterable[str], stream: TextIO | None = None) -> None:
    for text in texts:
        print(printable(text), file=stream or sys.stdout)


def print_json(content: object) -> None:
    """Print a typed result, or plain JSON types."""
    if is_dataclass(content):
        from ...models.serialising import to_json

        content = to_json(content)
    print(json.dumps(content, indent=1, allow_nan=False))


def table(title: str | None, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    body = list(rows)
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, name in enumerate(header):
        numeric = all(_NUMERIC.fullmatch(row[index]) for row in body)
        grid.add_column(Text(printable(name)), justify="right" if numeric else "left", overflow="fold")
    for row in body:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    lines([f"\n{title}"] if title else [])
    Console(width=None if sys.stdout.isatty() else _PIPED_WIDTH).print(grid)


def outcome(summary: "Summary", config: Path, out: Path | None, *, as_json: bool) -> None:
    """How a run ends: the headline figures, the warnings, and where the report is."""
    from ..report.headline import headline
    from ..report.lines import finding_lines
    from ..warehouse.folder import OutputFolder

    report = OutputFolder.of(config, out).path / "report.html"
    told = [summary.name, *headline(summary), *finding_lines(summary), f"Report: {report}"]
    lines(told, sys.stderr if as_json else None)
    if as_json:
        print_json(summary)
