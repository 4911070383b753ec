"""The result tables and their views that are still declared in SQL files, with their comments."""

import re
from collections.abc import Iterator

from .connection import sql_text
from .declarations import Column, Table, View

_DECLARATION = re.compile(r"^-- (One row .*)\nCREATE (?:OR REPLACE )?(TABLE|VIEW) ([\w.]+)((?s:.*?));$", re.M)
_COMMENTED = re.compile(r"^ +(.+?),? -- (.+)$", re.M)


def declared_in_sql() -> Iterator[Table | View]:
    tables: dict[str, Table] = {}
    for meaning, kind, name, body in _DECLARATION.findall(
        sql_text("warehouse/results") + sql_text("warehouse/views")
    ):
        lines = _COMMENTED.findall(body)
        if kind == "TABLE":
            tables[name] = Table(
                name, meaning, [Column(line.split()[0], line.split()[1], text) for line, text in lines]
            )
            yield tables[name]
            continue
        source = body[body.index("\nFROM ") :]
        columns = [Column(line.split()[-1], line.rsplit(" AS ", 1)[0], text) for line, text in lines]
        if not columns:
            passed_on = tables[source.split()[1]].columns
            columns = [
                Column(c.name, f'"{c.name}"', c.meaning)
                for c in passed_on
                if c.name not in ("summary", "config")
            ]
        yield View(name, meaning, columns, source)
