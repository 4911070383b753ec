"""Tables come from their declarations, and a source's rows take only the columns that it fills."""

from dataclasses import replace
from pathlib import Path

import pytest
from fleets import CHANGES, ORDERS, STATES

from roadcall.pipelines.warehouse.connection import connect
from roadcall.pipelines.warehouse.declarations import Column, Table, View
from roadcall.pipelines.warehouse.schema import open_current, prepare
from roadcall.pipelines.warehouse.store.rows import RAW_ROWS, ROWS

TYRES = Table("tyres", "One row is a tyre.", [Column("vehicle", "VARCHAR", "The vehicle's name.")])


def test_a_table_and_a_column_that_are_declared_later_need_no_migration():
    wider = replace(TYRES, columns=[*TYRES.columns, Column("depth", "DOUBLE", "Its tread.")])
    worn = View("worn", "One row is a worn tyre.", [Column("depth", "depth", "Its tread.")], "FROM tyres")
    with connect() as con:
        prepare(con, Path(), [TYRES])
        TYRES.insert(con, [{"vehicle": "A"}])
        prepare(con, Path(), [wider, worn])
        assert con.execute("FROM tyres POSITIONAL JOIN worn").fetchall() == [("A", None, None)]
        comments = "SELECT comment FROM duckdb_columns() WHERE table_name = 'tyres' ORDER BY column_index"
        assert con.execute(comments).fetchall() == [("The vehicle's name.",), ("Its tread.",)]
        with pytest.raises(TypeError, match="unknown columns .*colour"):
            RAW_ROWS.insert(con, 0, "(SELECT 1 AS line, 'red' AS colour)", ["line"])


def test_a_source_stores_only_the_columns_that_it_fills(fleet):
    fleet.configure(STATES + CHANGES + ORDERS)
    fleet.changes([("A", 0, "service"), ("A", 9, "depot")])
    fleet.orders([("A", 2, None, "repair")])
    fleet.load()
    fleet.orders([("A", 2, 3, "repair")])
    fleet.load()
    assert fleet.stays() == [("service", 2), ("repair", 1), ("service", 6), ("depot+", 0)]
    with open_current(fleet.out / "fleet.duckdb", [TYRES]) as con:
        assert ["end_us" in ROWS.filled(con, source_id) for source_id in (0, 1)] == [False, True]
        assert con.execute("FROM tyres").fetchall() == []
    assert not fleet.sql("FROM duckdb_tables() WHERE table_name = 'tyres'")
