"""Damaged, odd and oversized files: a reject with its line, or a refusal with its cause."""

import gzip
import io
import random
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
from fleets import CHANGES, STATES, at, cli, long_version, random_changes

from roadcall.models import InputError
from roadcall.pipelines.readers import delimited, text, workbook
from roadcall.pipelines.readers.encodings import detect_encoding

ROWS = [(bus, at(hours), state) for bus, hours, state in random_changes(random.Random(1), 5, 300)]
FRAME = pd.DataFrame(ROWS, columns=["bus", "time", "state"])
CSV = FRAME.to_csv(index=False).encode()


def as_workbook(frame=FRAME, **cells):
    buffer = io.BytesIO()
    frame.to_excel(buffer, index=False)
    book = openpyxl.load_workbook(buffer)
    for place, content in cells.items():
        book.active[place] = content
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def with_sheets_edited(content, pattern, replacement):
    with zipfile.ZipFile(io.BytesIO(content)) as book, zipfile.ZipFile(buffer := io.BytesIO(), "w") as edited:
        for name in book.namelist():
            part = book.read(name)
            if "worksheets/" in name:
                part, count = re.subn(pattern, replacement, part)
                assert count
            edited.writestr(name, part)
    return buffer.getvalue()


def as_zip():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("log.csv", CSV)
    return buffer.getvalue()


def test_rejects_keep_their_lines_and_no_row_is_swallowed(fleet):
    good = "".join(f"Z,2026-01-02 {hour:02}:00,depot,\n" for hour in range(24))
    (fleet.folder / "log.csv").write_text(
        "Dispatch\n\nbus,time,state,note\n"
        '007,2026-01-01 01:00,depot,"two\nlines"\n'
        "#1,2026-01-01 02:00,depot,\n"
        "A,2026-01-01 03:00,depot,too,wide\n"
        'A,2026-01-01 04:00,service,"never closed\n'
        'A,2026-01-01 05:00,depot,a 12"\n'
        "A,yesterday,depot,\n"
        "A,2026-01-01 06:00,flying,Driver Name\n" + good + "A,2026-01-0"
    )
    fleet.load()
    assert fleet.sql("SELECT vehicle, line FROM events WHERE vehicle <> 'Z' ORDER BY line") == [
        *[("007", 4), ("#1", 6), ("A", 8), ("A", 9)]
    ]
    assert fleet.sql("SELECT line, reason FROM rejects ORDER BY line") == [
        (7, "unreadable row: 5 fields where the header has 4"),
        (10, "unreadable time: 'yesterday'"),
        (11, "unknown code: 'flying'"),
        (36, "unreadable row: 2 fields where the header has 4"),
    ]
    assert "may be truncated" in fleet.sql("SELECT message FROM store.file_findings")[0][0]
    assert b"Driver Name" not in (fleet.out / "fleet.duckdb").read_bytes()


def test_a_clean_file_is_never_walked_row_by_row(fleet, monkeypatch):
    monkeypatch.setattr(delimited, "_read_slowly", None)
    (fleet.folder / "log.csv").write_bytes(
        b"Title\r\n" + CSV.replace(b"\n", b"\r\n").replace(b"depot", b'"depot"')
    )
    fleet.load()
    assert fleet.sql("SELECT min(line), max(line) FROM events") == [(3, len(ROWS) + 2)]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (lambda: b"", "log.csv: is empty"),
        (lambda: b"bus,time,state\n", "log.csv: the log is empty"),
        (lambda: CSV.replace(b"state", b"stat"), "line 1: No column 'state'. Did you mean 'stat'"),
        (lambda: CSV.replace(b"state", b"state,Bus"), "columns 1, 4 are all named 'bus'"),
        (
            lambda: CSV.replace(b"service", b"drive"),
            "past max_rejected_share.*line \\d+: unknown code: 'drive'",
        ),
        (lambda: random.Random(0).randbytes(5000), "is a binary file"),
        (lambda: gzip.compress(CSV)[:-30], "truncated or damaged gzip"),
        (lambda: FRAME.to_parquet()[:-30], "truncated or damaged Parquet"),
        (lambda: as_workbook()[:-300], "truncated, damaged"),
        (as_zip, "another kind of archive"),
        (lambda: FRAME.to_json(orient="records", date_format="iso").encode(), "is a JSON array"),
        (lambda: CSV + b"x" * 2**21, f"line {len(ROWS) + 2}: is longer than the limit"),
        (lambda: CSV + b"x" * 2**21 + b"\n", f"line {len(ROWS) + 2}: is longer than the limit"),
        (lambda: CSV.replace(b"state", b"state" + b",x" * 2000), "2,003 columns, and the limit is 2,000"),
        (lambda: as_workbook(XFD1048576="stray"), "cell XFD1048576.* the limit is 10,000,000 cells"),
    ],
)
def test_a_file_is_refused_with_its_cause(fleet, content, expected):
    (fleet.folder / "log.csv").write_bytes(content())
    with pytest.raises(InputError, match=expected):
        fleet.load()


def test_unpacked_sizes_are_limited(fleet, monkeypatch):
    monkeypatch.setattr(text, "PACKING_GRACE_BYTES", 2**16)
    monkeypatch.setattr(workbook, "MAX_WORKBOOK_BYTES", 2**12)
    for content in (gzip.compress(CSV + b"\n" * 2**22), as_workbook()):
        (fleet.folder / "log.csv").write_bytes(content)
        with pytest.raises(InputError, match="unpacks to"):
            fleet.load()


@pytest.mark.parametrize(
    "edit",
    [
        (b"<dimension", b"<dimension"),
        (b"<dimension[^>]*>", b""),
        (b"<dimension[^>]*>", b'<dimension ref="A1:C9"/>'),
        (b'<c r="CP1048576"', b"<c\nr='CP1048576'"),
    ],
    ids=["as saved", "no dimension", "wrong dimension", "other quotes"],
)
def test_a_stray_cell_is_named_before_the_sheet_is_loaded(capsys, fleet, monkeypatch, edit):
    monkeypatch.delattr(workbook, "CalamineWorkbook")
    log = fleet.folder / "log.xlsx"
    log.write_bytes(with_sheets_edited(as_workbook(FRAME[:24], CP1048576="x"), *edit))
    expected = "log.xlsx, sheet 'Sheet1': reaches down to cell CP1048576 and right to cell CP1048576"
    with pytest.raises(InputError, match=f"{expected}.* Delete stray cells"):
        fleet.run()
    assert expected in (fleet.out / "FAILED.txt").read_text(encoding="utf-8")
    status, _, errors = cli(capsys, "init", log, "--out", fleet.folder / "draft.toml")
    assert status == 2
    assert expected in errors


@pytest.mark.parametrize(
    "edit",
    [
        (b"<dimension[^>]*>", b'<dimension ref="A1:CP1048576"/>'),
        (b"</sheetData>", b'<row r="1048576"><c r="CP1048576" s="0"/></row></sheetData>'),
        (b"</sheetData>", b'<row r="1048576"><c r="CP1048576" s="0"></c></row></sheetData>'),
    ],
    ids=["wrong dimension", "a format alone", "a format and an end tag"],
)
def test_a_sheet_that_only_looks_vast_is_read(fleet, edit):
    (fleet.folder / "log.xlsx").write_bytes(with_sheets_edited(as_workbook(), *edit))
    fleet.load()
    assert fleet.counts()["used"] == len(ROWS)


def test_a_stray_cell_in_a_sheet_that_is_left_out_does_no_harm(fleet):
    book = openpyxl.load_workbook(io.BytesIO(as_workbook()))
    notes = book.create_sheet("R&D", 0)
    notes["B1048576"] = notes["CP2"] = "x"
    book.save(fleet.folder / "log.xlsx")
    with pytest.raises(InputError, match="sheet 'R&D': reaches down to cell B1048576 and right to cell CP2"):
        fleet.load()
    fleet.configure(STATES + CHANGES + 'sheets = ["Sheet1"]')
    fleet.load()
    assert fleet.counts()["used"] == len(ROWS)


def test_a_full_sheet_is_held_to_the_upper_limit_alone(fleet, monkeypatch):
    monkeypatch.setattr(workbook, "SPARSE_GRACE_CELLS", 10)
    (fleet.folder / "log.xlsx").write_bytes(as_workbook())
    with monkeypatch.context() as patch, pytest.raises(InputError, match="the limit is 100 cells"):
        patch.setattr(workbook, "MAX_SHEET_CELLS", 100)
        fleet.load()
    fleet.load()
    assert fleet.counts()["used"] == len(ROWS)


def test_a_sheet_with_a_renamed_column_is_not_passed_over(fleet):
    with pd.ExcelWriter(fleet.folder / "log.xlsx") as book:
        FRAME[:20].to_excel(book, sheet_name="May", index=False)
        FRAME[20:].rename(columns={"bus": "unit"}).to_excel(book, sheet_name="June", index=False)
    with pytest.raises(InputError, match="sheet 'June', row 1: No column 'bus'"):
        fleet.load()
    fleet.configure(STATES + CHANGES + 'aliases = { bus = ["unit"] }')
    fleet.load()
    assert fleet.counts()["used"] == len(ROWS)


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        ("układ chłodzenia, oświetlenie", "cp1250"),
        ("układ chłodzenia, oświetlenie", "iso8859-2"),
        ("système de freinage, boîte à vitesses", "cp1252"),
        ("Türstörung, Kühlung", "cp1252"),
        ("suspensión, batería, señal", "cp1252"),
        ("łożysko", "utf-8"),
    ],
)
def test_code_pages_are_told_apart(words, encoding):
    data = words.encode(encoding)
    found, unsure = detect_encoding([data], [])
    assert (data.decode(found), unsure) == (words, False)


def test_an_unsure_code_page_is_owned_up_to():
    assert detect_encoding(["pièce".encode("cp1252")], []) == ("cp1252", True)
    assert detect_encoding(["čep".encode("cp1250")], ["Čep"]) == ("cp1250", False)


def damaged(rng, data):
    place = rng.randrange(len(data))
    if (kind := rng.randrange(3)) == 0:
        return data[:place]
    if kind == 1:
        changed = bytearray(data)
        for _ in range(rng.choice([1, 5, 50])):
            changed[rng.randrange(len(data))] = rng.choice([*b'",\n\r\0', rng.randrange(256)])
        return bytes(changed)
    return data[:place] + data[place:].replace(b",", rng.choice([b",,", b""]), rng.choice([1, 10, 1000]))


@pytest.mark.parametrize("form", ["csv", "csv.gz", "jsonl", "parquet", "xlsx"])
@pytest.mark.parametrize("damages", [2, long_version(10)])
def test_a_damaged_file_gives_a_result_or_a_refusal_and_harms_nothing(fleet, form, damages):
    whole = {
        "csv": lambda: CSV,
        "csv.gz": lambda: gzip.compress(CSV, mtime=0),
        "jsonl": lambda: FRAME.to_json(orient="records", lines=True, date_format="iso").encode(),
        "parquet": FRAME.to_parquet,
        "xlsx": as_workbook,
    }[form]()
    rng = random.Random(form)
    fleet.changes([("Z", 0, "depot"), ("Z", 1, "service")], "log-first.csv")
    fleet.load()
    for _ in range(2 * damages if form == "csv" else damages):
        before = fleet.published()
        (fleet.folder / f"log.{form}").write_bytes(damaged(rng, whole))
        try:
            fleet.load()
        except InputError as error:
            assert f"log.{form}" in str(error)
            assert fleet.published() == before
        else:
            assert fleet.stays("Z")[0] == ("depot", 1)
            assert fleet.sql("SELECT count(*) FROM rejects") == [(fleet.counts()["rejected"],)]
