"""Cells and files that other programs write in ways of their own."""

import csv
import datetime as dt
import io
from decimal import Decimal

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from fleets import ORDERS, STATES, at
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from roadcall.pipelines.cli.rows import print_rows
from roadcall.pipelines.ingest.fetching.discovery import find_files
from roadcall.pipelines.readers import ChunkParser, FileDetails, Request, preview_file, read_file
from roadcall.pipelines.warehouse.connection import connect

IN_WARSAW = '[fleet]\ntimezone = "Europe/Warsaw"\nbase_state = "service"\n' + STATES


def read(path, *columns, words=()):
    """The wanted columns of a file, and what was detected."""
    details, request = FileDetails(), Request(path.name, columns, columns[0], known_words=words)
    with connect() as con:
        (block,) = read_file(path, request, details, ChunkParser(con, path.with_name("chunk")))
        assert preview_file(path, path.name, FileDetails(), con)
    return [cells.to_pylist() for cells in block.cells], details


def test_an_error_in_a_workbooks_end_column_is_rejected_as_in_a_csv(fleet):
    fleet.configure(IN_WARSAW + ORDERS)
    book = openpyxl.Workbook()
    book.active.append(["bus", "time", "state", "end"])
    for hours, end in enumerate([*(at(h + 0.5) for h in range(20)), None, "#VALUE!", "#REF!", "=B2+1"]):
        book.active.append([f"B{hours}", at(hours), "repair", end])
    book.save(fleet.folder / "orders.xlsx")
    fleet.load()
    assert fleet.sql("SELECT line, reason FROM rejects ORDER BY line") == [
        (23, "unreadable end: '#VALUE!'"),
        (24, "unreadable end: '#REF!'"),
        (25, "unreadable end: '#UNCALCULATED!'"),
    ]
    assert fleet.counts()["used"] == 21


def test_formulas_with_a_saved_value_keep_it():
    from roadcall.pipelines.readers.hidden_cells import has_errors

    saved = b'<c r="A1" t="str"><f>""</f><v></v></c><c r="B1"><f t="shared" si="0"/><v>2</v></c><c r="C1"/>'
    assert not has_errors(saved + b'<c r="D1"><f>1+1</f><v>2</v></c>')
    assert has_errors(saved + b'<x:c r="D1"><x:f>1+1</x:f></x:c>')


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_a_clock_past_midnight_is_read_whatever_its_format(tmp_path, epoch):
    cells = [
        (25.25 / 24, "h:mm", "25:15:00"),
        (1, "h:mm:ss", "24:00:00"),
        (25.25 / 24, '[$-415]hh:mm" godz.";@', "25:15:00"),
        (25.25 / 24, "[h]:mm", "25:15:00"),
        (100.5, "h:mm AM/PM", "2412:00:00"),
        (0.5, "h:mm", "12:00:00"),
        (dt.datetime(2026, 1, 5, 8), "h:mm", "2026-01-05 08:00:00"),
        (dt.datetime(1904, 1, 3, 8), "yyyy-mm-dd h:mm", "1904-01-03 08:00:00"),
    ]
    book = openpyxl.Workbook()
    book.epoch, book.active["A1"] = epoch, "clock"
    for row, (content, shown_as, _) in enumerate(cells, 2):
        book.active.cell(row, 1, content).number_format = shown_as
    book.save(tmp_path / "log.xlsx")
    assert read(tmp_path / "log.xlsx", "clock")[0] == [[text for *_, text in cells]]


def test_int96_times_are_utc_and_the_year_9999_is_an_open_end(fleet):
    fleet.configure(IN_WARSAW + ORDERS)
    # The second open end is midnight in Warsaw.
    ends = [at(10), dt.datetime(9999, 12, 31), dt.datetime(9999, 12, 30, 23)]
    orders = pa.table({"bus": list("ABC"), "time": [at(8)] * 3, "end": ends, "state": ["repair"] * 3})
    path = fleet.folder / "orders.parquet"
    pq.write_table(orders, path, use_deprecated_int96_timestamps=True, store_schema=False)
    fleet.load()
    hours = "(start_us - epoch_us(DATE '2026-01-01')) / 3.6e9, (end_us - start_us) / 3.6e9"
    assert fleet.sql(f"SELECT {hours} FROM store.used_rows ORDER BY position") == [
        (8, 2),
        (8, None),
        (8, None),
    ]
    assert [finding.code for finding in read(path, "time")[1].findings] == ["times_taken_as_utc"]


def test_parquets_rarer_numbers(tmp_path):
    columns = {
        "wide": (
            pa.array([Decimal("1.500"), Decimal(10**40 + 1)], pa.decimal256(50, 3)),
            ["1.5", str(10**40 + 1)],
        ),
        "tiny": (pa.array([Decimal(0), Decimal("-0.25")], pa.decimal128(38, 18)), ["0", "-0.25"]),
        "half": (pa.array(np.array([1.5, np.nan], np.float16)), ["1.5", None]),
        "date": (pa.array([Decimal(20260105), None], pa.decimal128(8, 0)), ["20260105", None]),
        "date with gaps": (pa.array([20260105.0, np.inf]), ["20260105", "inf"]),
    }
    passed_over = {"list": pa.array([[Decimal(1)], None], pa.list_(pa.decimal256(50, 0)))}
    table = pa.table({name: array for name, (array, _) in columns.items()} | passed_over)
    pq.write_table(table, tmp_path / "log.parquet")
    assert read(tmp_path / "log.parquet", *columns)[0] == [texts for _, texts in columns.values()]


def test_a_date_and_a_clock_kept_as_decimals(fleet):
    fleet.edit('time = "time"', 'time = ["day", "clock"]')
    day, clock = (
        [Decimal(n) for n in numbers] for numbers in ([20260105, 20260105, 20260106], [815, 1015, 15])
    )
    log = {"bus": ["A"] * 3, "day": day, "clock": clock, "state": ["service", "repair", "service"]}
    pq.write_table(pa.table(log), fleet.folder / "log.parquet")
    fleet.load()
    assert fleet.stays()[:2] == [("service", 2), ("repair", 14)]


@pytest.mark.parametrize(
    ("cells", "encoding", "words"),
    [
        (["ブレーキ", "ドア"], "shift_jis", ()),
        (["エンジン故障"], "shift_jis", ()),
        (["故障", "修理", "点検"], "shift_jis", ("故障",)),
        (["发动机", "车门"], "gbk", ("车门",)),
        (["엔진", "브레이크"], "euc_kr", ("엔진",)),
        (["двигатель", "тормоза"], "cp1251", ("Тормоза",)),
    ],
)
def test_a_few_cells_in_another_script(tmp_path, cells, encoding, words):
    (path := tmp_path / "log.csv").write_text("time,part\n" + "".join(f"8:15,{c}\n" for c in cells), encoding)
    (_, parts), details = read(path, "time", "part", words=words)
    assert (parts, details.encoding_unsure) == (cells, not words)


@pytest.mark.parametrize("cell", ["故障", "修理", "車両", "点検", "空調", "扉"])
def test_a_guessed_encoding_never_garbles_the_ascii(tmp_path, cell):
    (path := tmp_path / "log.csv").write_text(f"part,time\n{cell},8:15\n", "shift_jis")
    (times,), details = read(path, "time")
    assert (times, details.encoding_unsure) == (["8:15"], True)


@pytest.mark.parametrize(
    ("cell", "encoding"), [("Tür", "cp1252"), ("Öl", "cp1252"), ("90 °", "cp1252"), ("łoś", "cp1250")]
)
def test_one_short_word_with_an_accent_is_not_taken_for_another_script(tmp_path, cell, encoding):
    (path := tmp_path / "log.csv").write_text(f"part,time\n{cell},8:15\n", encoding)
    (_, parts), details = read(path, "time", "part")
    assert (parts, details.encoding_unsure) == ([cell], cell == "łoś")


def test_what_systems_leave_in_a_folder_is_no_log(tmp_path):
    logs = ["logs/2026/b.csv", "logs/a.csv"]
    litter = [
        "desktop.ini",
        "2026/Thumbs.db",
        ".DS_Store",
        "a.csv.lnk",
        "c.csv.crdownload",
        "$RECYCLE.BIN/a.csv",
    ]
    for name in [*logs, *(f"logs/{name}" for name in litter), "logs/d.tmp"]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    assert [list(find_files([pattern], tmp_path)) for pattern in ("logs", "logs/*", "logs/**/*")] == [
        logs
    ] * 3
    assert list(find_files(["logs/*.tmp"], tmp_path)) == ["logs/d.tmp"]


@pytest.mark.parametrize("delimiter", ",;\t")
def test_csv_output_holds_no_formula_however_it_is_split(capsys, delimiter):
    texts = ["x;=1+1;", "x\t@A1", "x\n+1", 'x;"=1', " -x", "x\r=1", "\x1b[2J", "a, b; c"]
    print_rows(connect().execute("SELECT -2 AS n, unnest(?) AS text", [texts]), "csv")
    output = capsys.readouterr().out
    cells = [cell for row in csv.reader(io.StringIO(output), delimiter=delimiter) for cell in row]
    assert not [cell for cell in cells if cell.strip(' "').startswith(tuple("=+-@")) and cell[:2] != "-2"]
    assert "\x1b" not in output
    assert output.startswith('n,text\r\n-2,"x;\'=1+1;"\r\n')
    assert output.endswith('-2,"a, b; c"\r\n')
