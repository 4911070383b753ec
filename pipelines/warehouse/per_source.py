"""Rows kept in one table for each source, and read through one view.

DuckDB takes about as long to write an empty column as a full one. So a source's table has only the declared
columns that the source has ever filled, and the view gives null for the others.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from .connection import Connection
from .ddl import create, stored_columns, stored_tables
from .declarations import Column, Table, View, columns_of


@dataclass(frozen=True)
class TablePerSource:
    """`name` is the view's. Source 3's table is `name_3`."""

    name: str
    meaning: str
    columns: Sequence[Column]

    def table_name(self, source_id: int) -> str:
        return f"{self.name}_{source_id}"

    def source_ids(self, con: Connection) -> list[int]:
        """The sources that have a table."""
        endings = (name.removeprefix(f"{self.name}_") for name in stored_tables(con))
        return sorted(int(ending) for ending in endings if ending.isdigit())

    def filled(self, con: Connection, source_id: int) -> list[str]:
        """The columns of a source's table."""
        return stored_columns(con, self.table_name(source_id)) if source_id in self.source_ids(con) else []

    def insert(self, con: Connection, source_id: int, view: str, filled: Collection[str]) -> None:
        """Add a view's rows. `filled` names the columns that can hold anything, and the view must have them."""
        sources = self.source_ids(con)
        stored = stored_columns(con, self.table_name(source_id)) if source_id in sources else []
        if not set(filled) <= set(stored):
            if unknown := {*stored_columns(con, view), *filled} - {column.name for column in self.columns}:
                raise TypeError(f"Rows for {self.name} have the unknown columns {sorted(unknown)}.")
            create(
                con, [self._table(source_id, {*stored, *filled}), self.view(sorted({*sources, source_id}))]
            )
        names = ", ".join(f'"{name}"' for name in filled)
        con.execute(f"INSERT INTO {self.table_name(source_id)} BY NAME SELECT {names} FROM {view}")

    def clear(self, con: Connection) -> None:
        if source_ids := self.source_ids(con):
            for source_id in source_ids:
                con.execute(f"DROP TABLE {self.table_name(source_id)}")
            create(con, [self.view()])

    def relations(self, con: Connection) -> list[Table | View]:
        """The tables that the warehouse has now, and the view of them."""
        numbers = self.source_ids(con)
        return [*(self._table(number, self.filled(con, number)) for number in numbers), self.view(numbers)]

    def view(self, source_ids: Sequence[int] = ()) -> View:
        whole = Table(
            self.name, self.meaning, [Column("source_id", "SMALLINT", "The source."), *self.columns]
        )
        nulls = ", ".join(f'NULL::{column.sql} AS "{column.name}"' for column in whole.columns)
        parts = [f"SELECT {nulls} WHERE false"]
        parts += [f"SELECT {n}::SMALLINT AS source_id, * FROM {self.table_name(n)}" for n in source_ids]
        return View(self.name, self.meaning, columns_of(whole), f"FROM ({' UNION ALL BY NAME '.join(parts)})")

    def _table(self, source_id: int, filled: Collection[str]) -> Table:
        return Table(self.table_name(source_id), self.meaning, [c for c in self.columns if c.name in filled])
