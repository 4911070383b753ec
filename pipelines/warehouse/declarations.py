"""Tables and views, each declared once. Their SQL, their inserts and the data dictionary come from that."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from .connection import Connection, insert


@dataclass(frozen=True)
class Column:
    """`sql` is the column's type in a table, and its expression in a view.

    Unless `compression` names one, DuckDB tries every method on a table's column, which doubles the time to write it.
    "rle" suits values that seldom change from row to row, and "uncompressed" text that is unique to its row.
    """

    name: str
    sql: str
    meaning: str
    compression: Literal["rle", "uncompressed"] | None = field(default=None, kw_only=True)

    def create_sql(self) -> str:
        method = f" USING COMPRESSION {self.compression}" if self.compression else ""
        return f'"{self.name}" {self.sql}{method}'


@dataclass(frozen=True)
class Table:
    """`meaning` says what one row is, and no two rows are alike in the columns of `key`.

    New columns go last, so that a stored table can be given them.
    """

    name: str
    meaning: str
    columns: Sequence[Column]
    key: Sequence[str] = ()

    def create_sql(self) -> str:
        columns = ", ".join(column.create_sql() for column in self.columns)
        return f"CREATE TABLE IF NOT EXISTS {self.name} ({columns})"

    def insert(self, con: Connection, rows: Iterable[Mapping[str, object]]) -> None:
        """Add rows. Each must have the table's columns and no others."""
        listed = [dict(row) for row in rows]
        for names in {frozenset(row) for row in listed}:
            self.check_columns(names)
        insert(con, self.name, listed)

    def insert_columns(self, con: Connection, columns: Mapping[str, Any]) -> None:
        """Add rows that are given as whole columns."""
        self.check_columns(columns)
        insert(con, self.name, columns)

    def insert_query(self, con: Connection, query: str) -> None:
        """Add the rows of a SELECT."""
        self.check_columns(row[0] for row in con.execute(f"DESCRIBE {query}").fetchall())
        con.execute(f"INSERT INTO {self.name} BY NAME {query}")

    def clear(self, con: Connection) -> None:
        con.execute(f"DELETE FROM {self.name}")

    def check_key(self, con: Connection) -> None:
        """Only rows with equal hashes are grouped. Grouping all takes a tenth of a long run, and too much memory."""
        key = ", ".join(self.key)
        hashes = con.execute(f"SELECT hash({key}) AS hash FROM {self.name}").fetchnumpy()["hash"]
        hashes.sort()
        for alike in set(hashes[1:][hashes[1:] == hashes[:-1]].tolist()):
            doubled = f"SELECT {key} FROM {self.name} WHERE hash({key}) = ? GROUP BY ALL HAVING count(*) > 1"
            if twice := con.execute(doubled, [alike]).fetchall():
                raise RuntimeError(
                    f"{self.name} has several rows with ({key}) = {twice[0]}: a fault in roadcall."
                )

    def check_columns(self, names: Iterable[str]) -> None:
        given, declared = set(names), {column.name for column in self.columns}
        if given != declared:
            raise TypeError(
                f"Rows for {self.name} have the unknown columns {sorted(given - declared)}, "
                f"and lack {sorted(declared - given)}."
            )


@dataclass(frozen=True)
class View:
    """`meaning` says what one row is. `source` is all that follows the columns, from FROM on."""

    name: str
    meaning: str
    columns: Sequence[Column]
    source: str

    def create_sql(self) -> str:
        columns = ", ".join(f'{column.sql} AS "{column.name}"' for column in self.columns)
        return f"CREATE OR REPLACE VIEW {self.name} AS SELECT {columns} {self.source}"


Relation = Table | View


def columns_of(relation: Relation, *, without: Sequence[str] = ()) -> list[Column]:
    """A relation's columns, for a view that passes them on."""
    return [Column(c.name, f'"{c.name}"', c.meaning) for c in relation.columns if c.name not in without]
