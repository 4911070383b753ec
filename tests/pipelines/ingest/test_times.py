import datetime as dt
from zoneinfo import ZoneInfo

import pytest
from fleets import CHANGES, ORDERS, STATES
from hypothesis import given, settings
from hypothesis import strategies as st

from roadcall.models import InputError
from roadcall.pipelines.ingest.judging.stray_years import plausible_days
from roadcall.pipelines.ingest.meaning.clocks import read_clocks
from roadcall.pipelines.ingest.meaning.dates import decide_order, read_date

WARSAW = '[fleet]\ntimezone = "Europe/Warsaw"\nbase_state = "service"\n' + STATES
DURATIONS = WARSAW + ORDERS.replace('end = "end"', 'duration = "end"\nduration_unit = "minutes"')


def times(fleet):
    fleet.load()
    return [text for (text,) in fleet.sql("SELECT time::VARCHAR FROM events ORDER BY file, line")]


def test_one_instant_in_every_spelling(fleet):
    spellings = [
        *(
            "2026-03-14 15:30",
            "2026-03-14T15:30:00",
            " 2026/3/14 15:30:00.000 ",
            "14.03.2026 15:30",
            "14/3/26 3:30 PM",
        ),
        *(
            "2026-03-14T14:30:00Z",
            "2026-03-14 20:00:00+05:30",
            "2026-03-14T09:30-0500",
            "2026-03-14 15:30+01",
        ),
        *(
            "14-Mar-2026 15:30",
            "March 14th, 2026 3:30pm",
            "Sat, 14 Mar 2026 14:30:00 GMT",
            "14 marca 2026 15:30",
        ),
        *(
            "1773498600",
            "1773498600000",
            "46095.645833333",
            "46095,645833333",
            "20260314153000",
            "20260314T143000Z",
        ),
        "2026-03-13 39:30",
    ]
    fleet.configure(WARSAW + CHANGES)
    fleet.write(
        "log.csv", "bus,time,state", [(n, text, "depot") for n, text in enumerate([*spellings, "2026-03-15"])]
    )
    assert times(fleet) == ["2026-03-14 14:30:00"] * len(spellings) + ["2026-03-14 23:00:00"]


def test_date_and_time_apart(fleet):
    fleet.configure(WARSAW + CHANGES.replace('time = "time"', 'time = ["day", "time"]'))
    pairs = [
        ("2026-03-14", "1:10"),
        ("2026-03-13", "25:10:00"),
        ("46095", "0.048611111"),
        ("20260314", "0110"),
    ]
    pairs += [("2026-03-14 00:00:00", "1:10 AM"), ("2026-03-14", "12:00 AM"), ("2026-03-14", "2026-03-14")]
    fleet.write("log.csv", "bus,day,time,state", [(n, *pair, "depot") for n, pair in enumerate(pairs)])
    assert times(fleet) == ["2026-03-14 00:10:00"] * 5 + ["2026-03-13 23:00:00"]
    assert fleet.sql("SELECT line, kind FROM rejects") == [(8, "unreadable time")]


def test_a_given_time_format(fleet):
    fleet.configure(WARSAW + CHANGES + 'time_format = "%H.%M on %d-%m-%Y"')
    fleet.write(
        "log.csv",
        "bus,time,state",
        [("A", "10.15 on 01-02-2026", "depot"), ("A", "11.15 on 01-02-2026", "repair")],
    )
    assert times(fleet) == ["2026-02-01 09:15:00", "2026-02-01 10:15:00"]
    fleet.edit("%H", "%Q")
    with pytest.raises(InputError, match="is no strptime format"):
        fleet.load()


@pytest.mark.parametrize("zone", ["America/Santiago", "Australia/Lord_Howe", "Europe/Warsaw"])
def test_local_times_agree_with_zoneinfo(fleet, zone):
    walls = [dt.datetime(2025, 1, 1) + dt.timedelta(minutes=25 * n) for n in range(21_000)]
    fleet.configure(f'[fleet]\ntimezone = "{zone}"\n' + STATES + CHANGES)
    fleet.write("log.csv", "bus,time,state", [(n % 50, wall, "depot") for n, wall in enumerate(walls)])
    expected = [wall.replace(tzinfo=ZoneInfo(zone)).astimezone(dt.UTC).replace(tzinfo=None) for wall in walls]
    assert times(fleet) == list(map(str, expected))


@pytest.mark.parametrize(
    "cuts", [[(0, 5)], [(0, 3), (3, 5)], [(0, 4), (1, 5)]], ids=["whole", "split", "overlapping"]
)
def test_row_order_decides_the_repeated_hour(fleet, cuts):
    clocks = [
        ("01:00", "depot"),
        ("02:10", "service"),
        ("02:50", "breakdown"),
        ("02:20", "repair"),
        ("03:20", "depot"),
    ]
    rows = [("A", f"2026-10-25 {clock}", state) for clock, state in clocks]
    fleet.configure(WARSAW.replace('base_state = "service"', "") + CHANGES)
    for number, (low, high) in enumerate(cuts):
        fleet.write(f"log{number}.csv", "bus,time,state", rows[low:high])
        fleet.load()
    minutes = [(state, round(hours * 60)) for state, hours in fleet.stays()]
    assert minutes == [("depot", 70), ("service", 40), ("breakdown", 30), ("repair", 60), ("depot+", 0)]


def test_an_end_in_the_repeated_hour_follows_its_start(fleet):
    fleet.configure(WARSAW + ORDERS)
    fleet.write("orders.csv", "bus,time,end,state", [("A", "2026-10-25 02:45", "2026-10-25 02:15", "repair")])
    fleet.load()
    assert fleet.stays()[0] == ("repair", 0.5)


def test_the_order_of_day_and_month_comes_from_all_files(fleet):
    fleet.write("log1.csv", "bus,time,state", [("A", "03/04/2026 10:00", "depot")])
    with pytest.raises(InputError, match=r"log1.csv, line 2: the date '03/04/2026' is ambiguous.*date_order"):
        fleet.load()
    fleet.write("log2.csv", "bus,time,state", [("A", "03/14/2026 10:00", "service")])
    fleet.load()
    fleet.write("log3.csv", "bus,time,state", [("A", "04/05/2026 10:00", "depot")])
    assert times(fleet) == ["2026-03-04 10:00:00", "2026-03-14 10:00:00", "2026-04-05 10:00:00"]
    fleet.write("log4.csv", "bus,time,state", [("A", "15/04/2026 10:00", "depot")])
    with pytest.raises(
        InputError, match=r"log4.csv, line 2 .* is day first, but earlier files were month first"
    ):
        fleet.load()


def test_a_two_digit_year_that_may_come_first_is_ambiguous():
    with pytest.raises(InputError, match='date_order = "ymd" for 13 January 2026'):
        decide_order({("log", f"26-01-{day}"): day for day in range(13, 20)}, None)
    assert decide_order({("log", f"{day}-01-26"): day for day in range(13, 20)}, None) == "dmy"


@settings(max_examples=150)
@given(
    st.dates(dt.date(1971, 1, 1), dt.date(2068, 12, 31)),
    st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%y", "%d %B %Y", "%b %d, %Y", "%A, %d-%b-%y", "%Y%m%d"]),
)
def test_a_written_date_reads_back(day, form):
    assert read_date(day.strftime(form), "dmy") == day


def test_durations_in_every_spelling(fleet):
    spellings = [
        "90",
        "90.0",
        "90,0",
        " 90 ",
        "9e1",
        "1:30",
        "01:30:00",
        "1.5 h",
        "5400 s",
        "90 min",
        "0 days 01:30:00",
    ]
    good = [(n, "2026-01-01 10:00", text, "repair") for n, text in enumerate(spellings * 2)]
    bad = [("X", "2026-01-01 10:00", text, "repair") for text in ("", "-5", "soon", "inf")]
    fleet.configure(DURATIONS)
    fleet.write("orders.csv", "bus,time,end,state", good + bad)
    fleet.load()
    assert fleet.sql("SELECT hours, count(*) FROM sojourns WHERE state = 'repair' GROUP BY 1") == [
        (1.5, len(good))
    ]
    kinds = ["empty duration", "end before start", "unreadable duration", "unreadable duration"]
    assert fleet.sql("SELECT list(kind ORDER BY line) FROM rejects") == [(kinds,)]


def test_a_comma_that_may_be_decimal_or_thousands_stops_the_run(fleet):
    fleet.configure(DURATIONS)
    fleet.write("orders.csv", "bus,time,end,state", [("A", "2026-01-01 10:00", "1,200", "repair")])
    with pytest.raises(InputError, match="orders.csv, line 2: the duration '1,200' is ambiguous"):
        fleet.load()
    fleet.configure(DURATIONS + 'decimal = "."')
    fleet.load()
    assert fleet.stays()[0] == ("repair", 20)


def test_stray_years_are_rejected_and_do_not_stretch_the_window(fleet):
    rows = [("A", f"2026-01-01 {hour:02}:00", ["depot", "service"][hour % 2]) for hour in range(24)]
    strays = [("A", f"{year}-01-01 00:00", "repair") for year in (1900, 1970, 2062, 2099)]
    fleet.write("log.csv", "bus,time,state", rows + strays)
    fleet.load()
    assert fleet.sql("SELECT sum(hours) FROM sojourns") == [(23,)]
    assert fleet.sql("SELECT list(line ORDER BY line) FROM rejects WHERE kind = 'stray year'") == [
        ([26, 27, 28, 29],)
    ]


def test_sparse_or_interrupted_logs_have_no_strays():
    sparse = dict.fromkeys(range(18_000, 20_001, 400), 1)
    interrupted = dict.fromkeys([*range(18_000, 18_100), *range(19_000, 19_300)], 50)
    assert plausible_days(sparse) == (18_000, 20_000)
    assert plausible_days(interrupted) == (18_000, 19_299)
    assert plausible_days(interrupted | {17_600: 1}) == (18_000, 19_299)


def test_whole_number_clocks_take_their_width_from_the_column():
    assert read_clocks(["45", "121", "2359"]) == {
        "45": (2700, None),
        "121": (4860, None),
        "2359": (86340, None),
    }
    assert read_clocks(["4500", "91500"]) == {"4500": (2700, None), "91500": (33300, None)}
    assert read_clocks(["5", "17"]) == {}


def test_ends_past_midnight_and_at_the_end_of_time(fleet):
    shared_date = ORDERS.replace('time = "time"\nend = "end"', 'time = ["day", "from"]\nend = ["day", "to"]')
    fleet.configure(WARSAW + shared_date + ORDERS.replace("orders*", "open*"))
    fleet.write("orders.csv", "bus,day,from,to,state", [("A", "2026-03-28", "22:00", "04:00", "repair")])
    fleet.write(
        "open.csv", "bus,time,end,state", [("B", "2026-03-29 03:00", "9999-12-31 00:00:00", "repair")]
    )
    fleet.load()
    assert (fleet.stays()[0], fleet.stays("B")[-1]) == (("repair", 5), ("repair+", 1))


def test_dates_that_excel_half_swapped_are_refused(fleet):
    days = [f"2026-{day:02}-01 08:00:00" for day in range(9, 13)] + [
        f"{day}/01/2026 08:00" for day in range(13, 17)
    ]
    fleet.write("log.csv", "bus,time,state", [("A", day, "depot") for day in days])
    with pytest.raises(InputError, match="log.csv, line 6: dates after the 12th are text"):
        fleet.load()


def test_a_format_that_contradicts_iso_reads_nothing_else(fleet):
    fleet.configure(WARSAW + CHANGES + 'time_format = "%Y-%d-%m %H:%M"')
    fleet.write(
        "log.csv", "bus,time,state", [("A", f"2026-01-{day} 08:00", "depot") for day in range(10, 16)]
    )
    with pytest.raises(InputError, match="3 of 6 rows are rejected"):
        fleet.load()
