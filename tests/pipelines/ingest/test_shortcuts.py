"""Each quicker way through ingest must give what the general one does."""

import random

import pyarrow as pa
from fleets import ORDERS, STATES

from roadcall.pipelines.ingest.fetching import iso_times, staging
from roadcall.pipelines.readers import chunk_parser
from roadcall.pipelines.warehouse.connection import file_reader

BASE = '[fleet]\nbase_state = "service"\n' + STATES + ORDERS


def test_arrow_reads_a_time_as_duckdb_does_or_not_at_all():
    rng = random.Random(0)
    plain = ["2024-02-29 23:59:59", "2024-03-31T02:30", "0001-01-01 00:00", "9999-12-31 00:00:00"]
    cells = [*plain, "2023-02-29 10:00", "2024-01-01 24:00", "2024-01-01T10+01", "2024-01-01 10:00+01"]
    for _ in range(2000):
        letters = list(rng.choice(plain))
        letters[rng.randrange(len(letters))] = rng.choice("0123456789 T:-+Z./,")
        cells.append("".join(letters))
    with file_reader() as con:
        con.register("cells", pa.table({"end_date": cells}))
        expected = con.sql(f"SELECT {iso_times.iso_sql('end_date')} FROM cells").to_arrow_table()[0]
    read = [iso_times._read_all(pa.array([cell, None])) for cell in cells]
    pairs = [(times[0].value, other.value) for times, other in zip(read, expected, strict=True) if times]
    assert 300 < len(pairs) < 1500
    assert all(one == other for one, other in pairs)


def test_arrow_splits_lines_as_duckdb_does_or_not_at_all(tmp_path):
    rng, layout, compared = random.Random(1), chunk_parser.Layout(",", 3, (2, 0, 2)), 0
    cells = ["", " ", "007", " a ", "NULL", "NA", "#x", "ż", "\\", "'", "\t"]
    with file_reader() as con:
        parser = chunk_parser.ChunkParser(con, tmp_path / "chunk.csv")
        for _ in range(40):
            rows = [rng.choices(cells, k=rng.choice([3] * 20 + [0, 2, 4])) for _ in range(5)]
            data = "".join(",".join(row) + "\n" for row in rows).encode()
            if plain := chunk_parser._split_plain(data, layout):
                assert plain.columns == parser._split_quoted(data, layout).columns
                compared += 1
    assert 10 < compared < 40


def test_orders_whose_ends_were_stored_as_text_are_known_again(fleet, monkeypatch):
    orders = [("A", hour, hour + 2, "repair") for hour in range(0, 60, 10)]
    fleet.configure(BASE)
    fleet.orders(orders[:5])
    with monkeypatch.context() as as_format_1:
        as_format_1.setattr(staging, "iso_columns", lambda log: {"start_date": "start_iso"})
        fleet.load()
    fleet.orders(orders)
    fleet.load()
    assert fleet.sql("SELECT count(end_date), count(end_iso) FROM store.raw_rows") == [(5, 1)]
    assert fleet.counts()["used"] == 6
