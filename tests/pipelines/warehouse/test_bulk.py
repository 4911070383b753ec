"""Rows that are stored while they are still being worked out."""

import numpy as np
import pytest

from roadcall.pipelines.warehouse.bulk import ROW_GROUP_ROWS, insert_pieces
from roadcall.pipelines.warehouse.connection import connect
from roadcall.pipelines.warehouse.declarations import Column, Table

NUMBERS = Table("numbers", "One row is a number.", [Column("number", "BIGINT", "The number.")])


@pytest.fixture
def con():
    with connect() as con:
        yield con.execute(NUMBERS.create_sql())


def test_pieces_of_any_size_and_width_are_stored_in_order(con):
    numbers = np.arange(3 * ROW_GROUP_ROWS + 7)
    pieces = np.split(numbers, [0, 5, 5, ROW_GROUP_ROWS, 3 * ROW_GROUP_ROWS + 1])
    pieces[1] = pieces[1].astype(np.int8)
    insert_pieces(con, NUMBERS, ({"number": piece} for piece in pieces))
    insert_pieces(con, NUMBERS, [])
    assert np.array_equal(con.execute("FROM numbers").fetchnumpy()["number"], numbers)


@pytest.mark.parametrize("error", [OSError("the share dropped"), SystemExit(143), KeyboardInterrupt()])
def test_an_error_in_a_later_piece_is_raised_as_it_is_and_nothing_is_stored(con, error):
    def pieces():
        yield {"number": np.arange(2 * ROW_GROUP_ROWS)}
        raise error

    with pytest.raises(type(error)) as raised:
        insert_pieces(con, NUMBERS, pieces())
    assert (raised.value, con.execute("FROM numbers").fetchall()) == (error, [])
