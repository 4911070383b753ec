"""The sample's logs, saved as people save them, must give the clean files' history."""

import csv
import datetime as dt
import gzip
import io
import json
from zoneinfo import ZoneInfo

import openpyxl
import pandas as pd
import pytest
from fleets import SAMPLE, Fleet, figures

from roadcall.pipelines.readers import text

WARSAW = ZoneInfo("Europe/Warsaw")
HEADER = ["Bus", "Date", "Time", "Event", "Route"]
# Days either side of the spring clock change, and one past the 12th of a month.
DAYS = ("2026-03-28", "2026-03-29", "2026-03-30", "2026-04-01", "2026-04-02")


def sample_rows():
    rows = [
        row
        for month in (3, 4)
        for row in csv.reader((SAMPLE / f"dispatch/2026-0{month}.csv").read_text().splitlines())
    ]
    timed = [
        row
        for row in rows
        if len(row) == 5 and row[1] in DAYS and row[0] and row[2][:2] < "24" and ":" in row[2]
    ]
    # Without leading zeros, so that the ids can be saved as numbers too.
    return [
        (bus.lstrip("0"), dt.datetime.fromisoformat(f"{day} {clock}"), event, route)
        for bus, day, clock, event, route in timed
    ]


ROWS = sample_rows()


def apart(date="%Y-%m-%d", clock="%H:%M:%S"):
    return [HEADER, *([bus, time.strftime(date), time.strftime(clock), *rest] for bus, time, *rest in ROWS)]


def together(spell):
    return [["Bus", "When", "Event"], *([bus, spell(time), event] for bus, time, event, _ in ROWS)]


def as_csv(rows, encoding="utf-8", **dialect):
    buffer = io.StringIO()
    csv.writer(buffer, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return buffer.getvalue().encode(encoding)


def as_workbook(*sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def as_parquet(rows):
    return pd.DataFrame(rows[1:], columns=rows[0]).to_parquet()


def service_day(time):
    day = (time - dt.timedelta(hours=6)).date()
    return [str(day), f"{time.hour + 24 * (day != time.date())}:{time:%M:%S}"]


def zoned(time):
    return time.replace(tzinfo=WARSAW)


def serial(time):
    return (time - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1)


def typed():
    return [HEADER, *([float(bus), time.date(), time.time(), *rest] for bus, time, *rest in ROWS)]


def reordered(rows):
    return [row[::-1] for row in rows]


CLEAN, HALF = apart(), len(ROWS) // 2
FIRST, SECOND = CLEAN[:HALF], [HEADER, *CLEAN[HALF:]]
FORMS = {
    "bom, semicolons, sep line, crlf": lambda: (
        b"\xef\xbb\xbfsep=;\r\n" + as_csv(CLEAN, delimiter=";", lineterminator="\r\n")
    ),
    "utf-16, tabs": lambda: as_csv(CLEAN, "utf-16", delimiter="\t"),
    "utf-16 with no mark, bars, cr": lambda: as_csv(CLEAN, "utf-16-be", delimiter="|", lineterminator="\r"),
    "gzip, all quoted, no last newline": lambda: gzip.compress(as_csv(CLEAN, quoting=csv.QUOTE_ALL).rstrip()),
    "title, blanks, totals, header again": lambda: as_csv(
        [
            ["Dispatch, spring"],
            [],
            *FIRST,
            [],
            [""] * 5,
            *reordered(SECOND),
            [" "],
            ["Total", "", "", len(ROWS), ""],
        ]
    ),
    "quoted newlines": lambda: as_csv([HEADER, *([*row[:4], 'one\n"two", three'] for row in CLEAN[1:])]),
    "case and spaces": lambda: as_csv([[f" {cell.swapcase()}\xa0" for cell in row] for row in CLEAN]),
    "empty last cells left out": lambda: as_csv(
        [row[: 5 - n % 2] if row[4] else row[:4] for n, row in enumerate(CLEAN)]
    ),
    "newest first": lambda: as_csv([HEADER, *CLEAN[:0:-1]]),
    "day first, two-digit years": lambda: as_csv(apart("%d.%m.%y")),
    "month first, am and pm": lambda: as_csv(apart("%m/%d/%Y", "%I:%M:%S %p")),
    "month names": lambda: as_csv(apart("%d %b %Y")),
    "service-day times": lambda: as_csv(
        [HEADER, *([bus, *service_day(time), *rest] for bus, time, *rest in ROWS)]
    ),
    "json lines": lambda: "\n".join(
        json.dumps(dict(zip(HEADER, row, strict=True))) for row in CLEAN[1:]
    ).encode(),
    "workbook of two layouts": lambda: as_workbook(
        typed()[:HALF], [["April"], [], *reordered([HEADER, *typed()[HALF:]])]
    ),
    "typed parquet": lambda: as_parquet(typed()),
    "odd names, other column order, a lock file": lambda: {
        "log[1] ż.csv": as_csv(FIRST),
        "v=9/it's*.csv": as_csv(reordered(SECOND)),
        "~$log.xlsx": b"\x00\x01",
    },
    "partitioned parquet": lambda: {
        f"Date={day}/part-0.parquet": as_parquet([[r[0], *r[2:]] for r in CLEAN if r[1] in ("Date", day)])
        for day in DAYS
    },
    "one column: offsets": lambda: as_csv(together(lambda time: zoned(time).isoformat())),
    "one column: epoch seconds": lambda: as_csv(together(lambda time: int(zoned(time).timestamp()))),
    "one column: epoch milliseconds": lambda: as_csv(
        together(lambda time: int(zoned(time).timestamp()) * 1000)
    ),
    "one column: serials, decimal commas": lambda: as_csv(
        together(lambda t: str(serial(t)).replace(".", ",")), delimiter=";"
    ),
    "one column: parquet with a zone": lambda: as_parquet(together(zoned)),
    "one column: workbook": lambda: as_workbook(together(lambda time: time)),
}


def loaded(folder, files, one_column=False):
    fleet = Fleet(folder)
    config = (SAMPLE / "fleet.toml").read_text(encoding="utf-8").replace('"dispatch/*.csv"', '"logs"')
    config = config[: config.index("# An interval log")]
    fleet.configure(config.replace('["Date", "Time"]', '"When"') if one_column else config)
    for name, content in (files if isinstance(files, dict) else {"log.dat": files}).items():
        (folder / "logs" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "logs" / name).write_bytes(content)
    fleet.load()
    return fleet.history(), fleet.counts()


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    history, counts = loaded(tmp_path_factory.mktemp("clean"), as_csv(CLEAN))
    assert counts["read"] == len(ROWS) > 500
    return history, counts


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_form_gives_the_clean_history(form, clean, tmp_path):
    assert loaded(tmp_path, FORMS[form](), form.startswith("one column")) == clean


@pytest.mark.parametrize(
    "form", ["utf-16, tabs", "quoted newlines", "bom, semicolons, sep line, crlf", "json lines"]
)
def test_chunks_may_end_anywhere(form, clean, tmp_path, monkeypatch):
    monkeypatch.setattr(text, "CHUNK_BYTES", 4099)
    assert loaded(tmp_path, FORMS[form](), form.startswith("one column")) == clean


def test_a_whole_fleet_as_polish_excel_saves_it_gives_the_same_figures(short_run, tmp_path):
    fleet = Fleet.sample(tmp_path / "fleet", short_run.folder)
    orders = pd.read_parquet(fleet.folder / "work_orders.parquet")
    orders.to_csv(
        fleet.folder / "orders.csv", sep=";", encoding="cp1250", index=False, date_format="%d.%m.%Y %H:%M:%S"
    )
    assert not (fleet.folder / "orders.csv").read_bytes().isascii()
    fleet.edit("work_orders.parquet", "orders.csv")
    assert figures(fleet.run()) == figures(short_run.summary)
