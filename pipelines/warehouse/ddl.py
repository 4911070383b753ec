"""Make the warehouse's tables and views what their declarations say."""

from collections.abc import Sequence

from .connection import Connection, literal
from .declarations import Relation, Table


def stored_columns(con: Connection, table: str) -> list[str]:
    """The columns that a table or view has now."""
    return [column[0] for column in con.execute(f"FROM {table} LIMIT 0").description]


def stored_tables(con: Connection) -> set[str]:
    listed = con.execute("""
        SELECT if(schema_name = 'main', '', schema_name || '.') || table_name FROM duckdb_tables()
        WHERE database_name = current_database()""")
    return {name for (name,) in listed.fetchall()}


def create(con: Connection, relations: Sequence[Relation]) -> None:
    """Create what is missing of these tables, make these views anew, and comment them. No row changes."""
    present, statements = stored_tables(con), []
    for relation in relations:
        statements.append(relation.create_sql())
        if isinstance(relation, Table) and relation.name in present:
            stored = stored_columns(con, relation.name)
            statements += [
                f"ALTER TABLE {relation.name} ADD COLUMN {column.create_sql()}"
                for column in relation.columns
                if column.name not in stored
            ]
        kind = "TABLE" if isinstance(relation, Table) else "VIEW"
        statements.append(f"COMMENT ON {kind} {relation.name} IS {literal(relation.meaning)}")
        statements += [
            f'COMMENT ON COLUMN {relation.name}."{column.name}" IS {literal(column.meaning)}'
            for column in relation.columns
        ]
    # There may be a thousand statements, and none has anything to optimise.
    con.execute("SET SESSION enable_optimizer = false")
    con.execute(";\n".join([*statements, "RESET SESSION enable_optimizer"]))
