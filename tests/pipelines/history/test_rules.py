"""Each rule from rows to sojourns, on a log small enough to work out by hand."""

import pytest
from fleets import CHANGES, ORDERS, STATES, at

from roadcall.models import InputError

WINDOW = "[fleet]\nstart = 2026-01-01\nend = 2026-01-02\n"
BASE = WINDOW + 'base_state = "service"\n'


def test_a_change_log(fleet):
    tie = [(2, "service"), (2, "breakdown"), (2, "service")]
    fleet.changes(
        [
            ("A", 0, "depot"),
            *(("A", *row) for row in tie),
            ("A", 3, "service"),
            ("A", 5, "depot"),
            ("A", 5, "depot"),
        ]
        + [("B", 4, "service"), ("B", 9, "breakdown")]
    )
    fleet.load()
    assert fleet.stays() == [("depot", 2), ("service", 0), ("breakdown", 0), ("service", 3), ("depot+", 4)]
    assert fleet.stays("B") == [
        ("service", 5),
        ("breakdown+", 0),
    ]  # the last time recorded is inside the window
    assert fleet.counts() == {"read": 9, "used": 8, "duplicate": 1, "ignored": 0, "rejected": 0}


def test_equal_times_are_reversed_in_a_file_that_runs_newest_first(fleet):
    fleet.changes([("A", 9, "depot"), ("A", 2, "repair"), ("A", 2, "breakdown"), ("A", 0, "service")])
    fleet.load()
    assert fleet.stays() == [("service", 2), ("breakdown", 0), ("repair", 7), ("depot+", 0)]


def test_the_window_cuts_stays(fleet):
    fleet.configure(WINDOW + STATES + CHANGES)
    fleet.changes([("A", -9, "depot"), ("A", -5, "service"), ("A", 3, "depot"), ("A", 24, "service")])
    fleet.load()
    assert fleet.stays() == [("service", 3), ("depot+", 21)]
    assert fleet.sql("SELECT start_seen FROM sojourns ORDER BY position") == [(False,), (True,)]
    fleet.edit("2026-01-0", "2027-01-0")
    with pytest.raises(InputError, match="window holds no data. The logs run from 2025-12-31 15:00"):
        fleet.load()


def test_intervals_go_by_priority_and_then_by_the_later_start(fleet):
    fleet.configure(BASE + STATES + ORDERS)
    fleet.orders(
        [
            *[("A", 1, 6, "repair"), ("A", 2, 3, "depot"), ("A", 4, 8, "breakdown"), ("A", 5, 10, "repair")],
            *[("B", 1, 2, "repair"), ("B", 2, 4, "repair"), ("B", 3, 5, "repair"), ("B", 20, None, "repair")],
            *[("C", 1, 1, "repair"), ("C", 2, 5, "breakdown"), ("C", 3, 3, "repair"), ("C", 5, 5, "repair")],
        ]
    )
    fleet.load()
    assert fleet.stays() == [
        *[("service", 1), ("repair", 1), ("depot", 1), ("repair", 1), ("breakdown", 4), ("repair", 2)],
        ("service+", 14),
    ]
    assert fleet.stays("B") == [("service", 1), ("repair", 4), ("service", 15), ("repair+", 4)]
    assert fleet.stays("C") == [
        *[("service", 1), ("repair", 0), ("service", 1), ("breakdown", 3), ("repair", 0), ("service+", 19)]
    ]


def test_intervals_lie_over_a_change_log(fleet):
    fleet.configure(WINDOW + STATES + CHANGES + ORDERS)
    fleet.changes(
        [
            *[("A", 0, "service"), ("A", 2, "breakdown"), ("A", 4, "service"), ("A", 6, "depot")],
            *[("B", 0, "service"), ("B", 2, "depot")],
            ("C", 10, "service"),
        ]
    )
    fleet.orders(
        [("A", 2, 6, "repair"), ("B", 2, 3, "repair"), ("C", 1, 2, "repair"), ("C", 7, 10, "repair")]
    )
    fleet.load()
    # A road call is still a visit when its work order opens at once; nothing else shows for no time.
    assert fleet.stays() == [("service", 2), ("breakdown", 0), ("repair", 4), ("depot+", 18)]
    assert fleet.stays("B") == [("service", 2), ("repair", 1), ("depot+", 21)]
    # Before the change log begins, only a repair that leads up to it is observed time.
    assert fleet.stays("C") == [("repair", 3), ("service+", 14)]


def test_a_silent_vehicle_is_unobserved_until_its_next_record(fleet):
    fleet.configure(WINDOW + STATES.replace("[states.depot]", "[states.depot]\nmax_hours = 5") + CHANGES)
    fleet.changes([("A", 0, "depot"), ("A", 5, "service"), ("A", 6, "depot"), ("A", 20, "service")])
    fleet.load()
    assert fleet.stays() == [("depot", 5), ("service", 1), ("depot+", 5), ("service+", 4)]


def test_the_roster_says_when_a_vehicle_counts(fleet):
    roster = '[roster]\npath = "roster.csv"\nvehicle = "bus"\nstart = "from"\nend = "to"\n'
    fleet.configure(BASE + STATES + ORDERS + roster)
    fleet.orders([("A", 1, 3, "repair"), ("A", 9, 12, "repair"), ("X", 1, 2, "repair")])
    spells = [("A", 2, 10), ("B", None, None), ("C", 0, 4), ("C", 3, 6), ("C", 20, None)]
    fleet.write("roster.csv", "bus,from,to", [(bus, at(start), at(end)) for bus, start, end in spells])
    fleet.load()
    assert fleet.stays() == [("repair", 1), ("service", 6), ("repair+", 1)]
    assert fleet.stays("B") == [("service+", 24)]
    assert fleet.stays("C") == [("service+", 6), ("service+", 4)]
    assert fleet.stays("X") == [("service", 1), ("repair", 1), ("service+", 22)]
    fleet.write("roster.csv", "bus,from,to", [("A", "soon", "")])
    with pytest.raises(InputError, match="roster.csv, line 2: unreadable start 'soon'"):
        fleet.load()
