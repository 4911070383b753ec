"""Deliveries night after night must end in the history of one load."""

import itertools
import random
import shutil

import pandas as pd
import pytest
from fleets import CHANGES, ORDERS, STATES, Fleet, at, figures, long_version, random_changes, random_orders

from roadcall.models import InputError
from roadcall.pipelines import query
from roadcall.pipelines.ingest.fetching import staging
from roadcall.pipelines.run import Withdrawal

DAY_ONE = [("A", 0, "service"), ("A", 5, "breakdown"), ("A", 7, "depot"), ("A", 20, "service")]
DAY_TWO = [("A", 30, "depot"), ("A", 35, "service"), ("A", 40, "depot")]
BOTH_DAYS = [
    ("service", 5),
    ("breakdown", 2),
    ("depot", 13),
    ("service", 10),
    ("depot", 5),
    ("service", 5),
    ("depot+", 0),
]
BASE = '[fleet]\nbase_state = "service"\nstart = 2026-01-01\nend = 2026-01-03\n'
EVERY_ANALYSIS = f"""
[fleet]
base_state = "service"
{STATES}{ORDERS}delivery = "add"
id = "no"
component = "part"
cost = "cost"
[[odometers]]
path = "km.csv"
delivery = "add"
vehicle = "bus"
time = "time"
reading = "km"
[roster]
path = "buses.csv"
vehicle = "bus"
group = "type"
[tasks.peak]
required = 10
at = "07:30"
[scenarios.quicker]
scale_mean = {{ breakdown = 0.8 }}
[scenarios.later]
since = 2026-02-10
"""


def assert_same_figures(nightly, whole):
    """In the summaries of their last runs, and in the views of stays and of failures."""
    summary = whole.summary()
    assert 0 < summary["availability"]["estimate"] < 1
    assert figures(nightly.summary()) == figures(summary)
    for view in ("sojourns", "failures"):
        of_nights, of_one_load = (query(f"FROM {view} ORDER BY ALL", one.out) for one in (nightly, whole))
        assert len(of_one_load) > 100
        pd.testing.assert_frame_equal(of_nights, of_one_load, check_exact=True, obj=view)


@pytest.mark.parametrize("seed", [0, long_version(1), long_version(2), 3])
def test_any_nightly_overlapping_repeated_delivery_gives_one_load(tmp_path, seed):
    rng, hours, nights = random.Random(seed), 240, 5
    changes, orders = random_changes(rng, 40, hours), random_orders(rng, 40, hours)
    states = STATES.replace("[states.depot]", "[states.depot]\nmax_hours = 25")
    config = '[fleet]\nbase_state = "service"\n' * (seed % 2) + states + CHANGES + ORDERS
    whole, nightly = Fleet(tmp_path / "whole", config), Fleet(tmp_path / "nightly", config)
    whole.changes(changes)
    whole.orders(orders)
    edges = [0, *sorted(rng.sample(range(30, hours), nights - 1)), 2 * hours]
    late = []
    for night in range(nights):
        low, high = edges[night] - rng.choice([0, 0, 15, 60]), edges[night + 1]
        rows = [row for row in changes if low <= row[1] < high]
        if late:
            nightly.changes(late, f"log-late{night}.csv")
        # One bus's unit uploads a night late.
        slow = f"B{rng.randrange(40)}" if night < nights - 1 else None
        late = [row for row in rows if row[0] == slow]
        rows = [row for row in rows if row[0] != slow]
        name = "log-latest.csv" if seed >= 2 else f"log{night}.csv"
        nightly.changes(rows, name)
        if rng.random() < 0.4:
            nightly.changes(rows, f"log{night}-copy.csv")
        touched = [row for row in orders if row[1] < high and (row[2] is None or row[2] >= low)]
        still_open = [(b, s, None if e is None or e >= high else e, state) for b, s, e, state in touched]
        nightly.orders(still_open, f"orders{night}.csv")
        nightly.load()
        if rng.random() < 0.5:
            (nightly.folder / name).unlink()
    if seed == 2:
        nightly.run()
        whole.run()
        assert_same_figures(nightly, whole)
    else:
        whole.load()
    assert nightly.history() == whole.history()
    assert nightly.counts()["used"] == whole.counts()["used"]


def simulate_orders(rng, buses, hours):
    """(bus, start, end, state, component, cost, number), in order of time. Some overlap, and some repeat."""
    orders = []
    for bus in buses:
        start, part = rng.randrange(100), "doors"
        while start < hours:
            part = rng.choice([part, "doors", "engine", "brakes"])
            state, length = rng.choice(["breakdown", "breakdown", "repair"]), rng.choice([1, 3, 8, 30, 90])
            orders.append((bus, start, start + length, state, part, rng.randrange(50, 900), len(orders)))
            start += rng.choice([2, 20, 100, 200, 300]) + rng.randrange(24)
    return sorted(orders, key=lambda order: order[1])


@pytest.mark.parametrize("seed", [0, long_version(1), long_version(2)])
def test_a_whole_run_each_night_gives_the_figures_of_one_load(tmp_path, seed):
    """Every night is analysed, so nothing that a run leaves for the next may show in the last one's figures."""
    rng, buses, nights = random.Random(seed), [f"B{n}" for n in range(12)], [24 * 70, 24 * 72, 24 * 80]
    orders = simulate_orders(rng, buses, nights[-1])
    readings = [(buses[h // 8 % len(buses)], h, 9 * h + rng.randrange(200)) for h in range(0, nights[-1], 8)]
    whole, nightly = Fleet(tmp_path / "whole", EVERY_ANALYSIS), Fleet(tmp_path / "nightly", EVERY_ANALYSIS)

    def export_and_run(fleet, rows, since, now):
        # A file whose order in time does not show would have all stays built anew, which hides what was kept.
        rows = sorted(rows, key=lambda order: order[1])
        rows = [(b, s, e if e < now else None, *rest) for b, s, e, *rest in rows if s < now]
        fleet.orders(rows, extra=",part,cost,no")
        fleet.write("km.csv", "bus,time,km", [(b, at(h), km) for b, h, km in readings if since <= h < now])
        fleet.write("buses.csv", "bus,type", [(bus, "ab"[n % 2]) for n, bus in enumerate(buses)])
        return fleet.run()

    # Of the first weeks' orders, one is typed in on the second night, and one has a wrong end until then.
    late, corrected = rng.sample([order for order in orders[:40] if order[3] == "breakdown"], 2)
    mistyped = (*corrected[:2], corrected[2] + 50, *corrected[3:])
    at_first = [mistyped if order == corrected else order for order in orders if order != late]
    for since, now in itertools.pairwise([0, *nights]):
        changed = [order for order in (orders if since else at_first) if order[2] >= since]
        export_and_run(nightly, changed + [late, corrected] * (now == nights[1]), since, now)
    summary = export_and_run(whole, orders, 0, nights[-1])
    assert summary["forecast"]["tasks"]["peak"]
    assert summary["distance"]["between_failures"]["estimate"] > 0
    assert summary["scenarios"]["quicker"]["replayed"]["availability_change"]["estimate"] > 0
    assert_same_figures(nightly, whole)


def test_only_new_content_is_parsed(fleet, monkeypatch):
    parsed, read_file = [], staging.read_file
    monkeypatch.setattr(
        staging, "read_file", lambda path, *rest: parsed.append(path.name) or read_file(path, *rest)
    )
    fleet.changes(DAY_ONE, "log1.csv")
    fleet.load()
    (fleet.folder / "log1.csv").rename(fleet.folder / "log-archived.csv")
    fleet.changes(DAY_TWO, "log2.csv")
    fleet.load()
    assert parsed == ["log1.csv", "log2.csv"]
    assert fleet.stays() == BOTH_DAYS
    assert fleet.sql("SELECT DISTINCT file FROM events ORDER BY 1") == [("log-archived.csv",), ("log2.csv",)]


def test_a_corrected_file_replaces_its_rows_and_they_are_kept(fleet):
    fleet.changes([*DAY_ONE, ("", 8, "depot"), *DAY_TWO])
    fleet.load()
    fleet.changes([row for row in DAY_ONE if row[2] != "breakdown"] + DAY_TWO)
    fleet.load()
    assert fleet.stays()[:2] == [("service", 7), ("depot", 13)]
    assert fleet.counts() == {"read": 6, "used": 6, "duplicate": 0, "ignored": 0, "rejected": 0}
    assert fleet.sql("SELECT count(*) FROM replaced_rows") == [(8,)]
    fleet.changes(DAY_ONE + DAY_TWO)
    fleet.load()
    assert fleet.stays() == BOTH_DAYS


def test_a_late_event_in_a_file_overwritten_nightly_does_not_wipe_out_the_days_between(fleet):
    fleet.changes(DAY_ONE)
    fleet.load()
    fleet.changes([("B", 1, "depot"), *DAY_TWO])
    fleet.load()
    assert fleet.stays() == BOTH_DAYS
    assert fleet.stays("B") == [("depot+", 39)]


def test_a_later_version_of_a_work_order_replaces_the_earlier(fleet):
    fleet.configure(BASE + STATES + ORDERS + 'id = "no"\ncodes = { cancelled = "ignore" }')
    fleet.orders(
        [("A", 2, None, "repair", 1), ("B", 1, 3, "repair", 2), ("B", 30, 31, "repair", 3)],
        "orders9.csv",
        ",no",
    )
    fleet.load()
    assert fleet.stays() == [("service", 2), ("repair+", 46)]
    fleet.orders([("A", 26, 28, "repair", 1), ("B", 1, 3, "cancelled", 2)], "orders1.csv", ",no")
    fleet.load()
    assert fleet.stays() == [("service", 26), ("repair", 2), ("service+", 20)]
    assert fleet.stays("B") == [("service", 30), ("repair", 1), ("service+", 17)]
    assert fleet.counts() == {"read": 5, "used": 2, "duplicate": 2, "ignored": 1, "rejected": 0}


def test_a_new_zone_and_code_map_apply_to_files_since_deleted(fleet):
    fleet.changes(DAY_ONE)
    fleet.load()
    (fleet.folder / "log.csv").unlink()
    fleet.configure(
        '[fleet]\ntimezone = "Asia/Kolkata"\n' + STATES + CHANGES + 'codes = { breakdown = "repair" }'
    )
    assert "rows stored from it still count" in fleet.load().findings[0].message
    assert fleet.stays()[1] == ("repair", 2)
    assert fleet.sql("SELECT min(time)::VARCHAR FROM events") == [("2025-12-31 18:30:00",)]


def test_editing_sources_keeps_their_history(fleet):
    fleet.configure(STATES + CHANGES + ORDERS)
    fleet.changes(DAY_ONE)
    fleet.orders([("A", 8, 9, "repair", "doors")], extra=",part")
    fleet.load()
    before = fleet.stays()
    (fleet.folder / "log.csv").unlink()
    fleet.configure(STATES + ORDERS + 'component = "part"\n' + CHANGES)
    fleet.load()
    assert fleet.stays() == before
    assert fleet.sql("SELECT component FROM events WHERE state = 'repair'") == [("doors",)]
    fleet.configure(STATES + CHANGES)
    assert "no longer names orders.csv" in fleet.load().findings[-1].message
    assert "repair" not in dict(fleet.stays())


def test_a_withdrawn_file_stays_out_until_it_is_put_back(fleet):
    fleet.changes(DAY_ONE + DAY_TWO)
    fleet.load()
    fleet.changes([("A", 0, "repair"), ("A", 40, "depot")])
    fleet.load()
    mistake = fleet.stays()
    fleet.load(Withdrawal(fleet.folder / "log.csv"))
    assert fleet.stays() == BOTH_DAYS != mistake
    assert fleet.load().new_files == 0
    assert fleet.stays() == BOTH_DAYS
    fleet.load(Withdrawal(fleet.folder / "log.csv", undo=True))
    assert fleet.stays() == mistake
    with pytest.raises(InputError, match="is no loaded file. Did you mean 'log.csv'?"):
        fleet.load(Withdrawal(type(fleet.folder)("lgo.csv")))


@pytest.mark.parametrize("export", ["active this week", "changed today"])
def test_an_overwritten_export_of_work_orders_loses_none(tmp_path, export):
    rng, config = random.Random(export), BASE.replace("01-03", "03-01") + STATES + ORDERS + 'id = "no"'
    starts = sorted(rng.sample(range(1000), 150))
    orders = [
        (f"B{n % 20}", s, s + rng.choice([2, 5, 9, 30, 500]), "repair", n) for n, s in enumerate(starts)
    ]
    whole, nightly = Fleet(tmp_path / "whole", config), Fleet(tmp_path / "nightly", config)
    whole.orders(orders, extra=",no")
    whole.load()
    for then, now in itertools.pairwise([0, 300, 400, 500, 800, 1000, 1600]):
        if export == "active this week":
            rows = [row for row in orders if row[1] < now and row[2] >= then - 50]
        else:
            rows = [row for row in orders if then <= row[1] < now or then <= row[2] < now]
        nightly.orders([(b, s, e if e < now else None, *rest) for b, s, e, *rest in rows], extra=",no")
        nightly.load()
    assert nightly.history() == whole.history()


def test_a_rolling_export_with_late_rows_still_corrects_the_days_that_it_covers(fleet):
    rows = [("A", hours, ["service", "depot"][hours % 2]) for hours in range(90)]
    fleet.changes([*rows[:60], ("A", 50.5, "repair")])
    fleet.load()
    fleet.changes([("B", 3, "depot"), *rows[40:]])
    gone, kept = (finding.message for finding in fleet.load().findings)
    assert ("lacks 1 of its earlier rows" in gone, "37 earlier rows" in kept) == (True, True)
    assert fleet.stays() == [(state, 1) for _, _, state in rows[:-1]] + [("depot+", 0)]


def test_an_old_version_of_an_order_does_not_come_back(fleet):
    fleet.configure(BASE + STATES + ORDERS + 'id = "no"')
    january = [("A", 1, 2, "repair", 1), ("A", 5, 20, "repair", 2), ("B", 8, None, "repair", 3)]
    fleet.orders(january, "orders-jan.csv", ",no")
    fleet.orders(
        [("A", 5, 6, "repair", 2), ("B", 8, 30, "repair", 3), ("B", 40, 41, "repair", 4)],
        "orders-feb.csv",
        ",no",
    )
    fleet.load()
    down = "SELECT list(hours ORDER BY start_time) FROM sojourns WHERE state = 'repair'"
    assert fleet.sql(down) == [([1, 1, 22, 1],)]
    fleet.orders(january, "orders-jan-again.csv", ",no")
    fleet.orders([("A", 1, 3, "repair", 1), *january[1:]], "orders-jan.csv", ",no")
    fleet.load()
    assert fleet.sql(down) == [([2, 1, 22, 1],)]
    shutil.rmtree(fleet.out)
    (fleet.folder / "orders-jan.csv").write_bytes((fleet.folder / "orders-jan-again.csv").read_bytes())
    (fleet.folder / "orders-jan-again.csv").rename(fleet.folder / "orders-resent.csv")
    fleet.load()
    assert fleet.sql(down) == [([1, 1, 22, 1],)]


def test_an_order_with_no_id_closes_under_another_component_and_once_ids_are_mapped(fleet):
    fleet.configure(BASE + STATES + ORDERS + 'component = "part"\n')
    fleet.orders(
        [("A", 2, None, "repair", "to be diagnosed", 1), ("B", 1, 3, "repair", "", 2)],
        "orders1.csv",
        ",part,no",
    )
    fleet.orders([("A", 2, 5, "repair", "brakes", 1)], "orders2.csv", ",part,no")
    for addition in ("", 'id = "no"'):
        fleet.configure(fleet.path.read_text() + addition)
        fleet.load()
        assert fleet.stays() == [("service", 2), ("repair", 3), ("service+", 43)]
        (fleet.folder / "orders1.csv").unlink(missing_ok=True)


def test_a_rotated_file_keeps_its_rows_under_its_new_name(fleet):
    fleet.changes(DAY_ONE)
    fleet.load()
    (fleet.folder / "log.csv").rename(fleet.folder / "log.1.csv")
    fleet.changes(DAY_TWO)
    assert fleet.load().new_files == 1
    assert fleet.sql("SELECT file, count(*) FROM events GROUP BY 1 ORDER BY 1") == [
        ("log.1.csv", 4),
        ("log.csv", 3),
    ]
