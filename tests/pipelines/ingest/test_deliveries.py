"""What a changed file means: as `delivery` declares, or as its versions show."""

import os
import tarfile

import pytest
from fleets import CHANGES, ORDERS, ROOT, STATES, at

from roadcall.models import InputError
from roadcall.pipelines.run import Withdrawal

BASE = '[fleet]\nbase_state = "service"\n'
DAY = 24


def configure(fleet, keys="", fleet_keys=""):
    fleet.configure(BASE + fleet_keys + STATES + ORDERS + f'id = "no"\n{keys}\n')


def order(number, start=None, hours=5, bus=None):
    """By default, order n opens at 08:00 on day n."""
    start = DAY * number + 8 if start is None else start
    return (bus or f"B{number % 4}", start, hours and start + hours, "repair", f"W{number}")


def export(fleet, rows, name="orders.csv"):
    fleet.orders(rows, name, ",no")


def night(fleet, rows):
    """Export and load. Returns the findings' codes."""
    export(fleet, rows)
    return codes(fleet.load())


def codes(ingested):
    return {finding.code for finding in ingested.findings}


def counted(fleet):
    return set(fleet.sql("SELECT vehicle, time, end_time, record_id FROM events"))


def truth(rows):
    return {(bus, at(start), at(end), number) for bus, start, end, _, number in rows}


def test_open_or_closed_yesterday_loses_nothing_on_a_quiet_night(fleet):
    configure(fleet)
    history = [order(2, hours=None), *map(order, range(3, 28))]
    night(fleet, history)
    night(fleet, [history[0], order(28, hours=None)])
    assert counted(fleet) == truth([*history, order(28, hours=None)])


@pytest.mark.parametrize("keys", ["", 'delivery = "window"'])
def test_closed_in_the_last_days_with_one_long_job(fleet, keys):
    configure(fleet, keys)
    history = [order(0, hours=24 * DAY), *map(order, range(1, 32))]
    for first_day in (10, 11):
        closed = [row for row in history if row[2] >= first_day * DAY]
        found = night(fleet, closed)
    assert (counted(fleet), found) == (truth([history[0], *history[10:]]), set())


def test_changed_yesterday_keeps_the_orders_after_one_sent_again_and_delivery_applies_afterwards(fleet):
    configure(fleet)
    night(fleet, [order(1), order(2), order(3)])
    assert night(fleet, [order(1), order(4)]) == codes(fleet.load()) == {"delivery_unclear"}
    assert counted(fleet) == truth(map(order, [1, 2, 3, 4]))
    for delivery, numbers in (("replace", [1, 4]), ("add", [1, 2, 3, 4])):
        configure(fleet, f'delivery = "{delivery}"')
        assert codes(fleet.load()) == set()
        assert counted(fleet) == truth(map(order, numbers))


def test_an_order_that_leaves_a_list_of_open_ones_has_ended(fleet):
    configure(fleet)
    night(fleet, [order(1, hours=None), order(2, hours=None)])
    assert night(fleet, [order(2, hours=None), order(3, hours=None)]) == {"delivery_unclear"}
    assert counted(fleet) == truth([order(1, hours=2 * DAY), order(2, hours=None), order(3, hours=None)])
    configure(fleet, 'delivery = "open"')
    assert night(fleet, []) == {"ends_assumed"}
    assert fleet.stays("B2") == [("service", DAY), ("repair", DAY), ("service+", 0)]


def test_an_order_that_is_cancelled_while_open_does_not_count(fleet):
    changed = (
        ORDERS.replace("orders*", "changed*") + 'id = "no"\ncodes = { void = "ignore", noted = "ignore" }'
    )
    configure(fleet, f'delivery = "open"\n{changed}')
    cancelled, noted_before, still_open = (order(number, hours=None) for number in (1, 2, 3))

    def coded(row, code):
        return (*row[:3], code, row[4])

    export(fleet, [order(0), coded(noted_before, "noted")], "changed1.csv")
    night(fleet, [cancelled, noted_before, still_open])
    export(fleet, [coded(cancelled, "void"), coded(still_open, "noted"), order(4)], "changed2.csv")
    assert "ends_assumed" in night(fleet, [still_open])

    assert counted(fleet) == truth([order(0), order(2, hours=2 * DAY + 5), still_open, order(4)])
    assert "repair" not in dict(fleet.stays("B1"))


def test_open_beside_closed_with_a_cancelled_order(fleet):
    open_list = ORDERS.replace("orders*", "open*") + 'id = "no"\ndelivery = "open"\n'
    configure(fleet, f'delivery = "add"\n{open_list}')
    export(fleet, [order(1, hours=None), order(2, hours=None)], "open-2026-01-03.csv")
    night(fleet, [order(0)])
    export(fleet, [order(4, hours=None)], "open-2026-01-05.csv")
    night(fleet, [order(1, hours=30), order(5)])
    cancelled = order(2, hours=3 * DAY + 5)
    assert counted(fleet) == truth([order(0), order(1, hours=30), cancelled, order(4, hours=None), order(5)])


@pytest.mark.parametrize(("keys", "cut"), [('delivery = "window"', "between lines"), ("", "in an id")])
def test_a_half_copied_rolling_export_removes_nothing_for_good(fleet, keys, cut):
    configure(fleet, keys)
    path = fleet.folder / "orders.csv"
    night(fleet, sorted(map(order, range(3, 23))))
    export(fleet, sorted(map(order, range(4, 24))))
    os.truncate(path, path.read_text().index("W20") + (4 if cut == "between lines" else 2))
    assert codes(fleet.load()) == {"rows_removed" if cut == "between lines" else "file_cut_short"}
    assert night(fleet, sorted(map(order, range(6, 25)))) == set()
    assert counted(fleet) == truth(map(order, range(3, 25)))


@pytest.mark.parametrize(
    ("keys", "cut_nights"), [("", 1), ('delivery = "add"', 2), ('delivery = "window"', 2)]
)
def test_an_id_that_is_cut_short_displaces_no_order(fleet, keys, cut_nights):
    configure(fleet, keys)
    history, path = [order(number) for number in (1, 2, 5, 6, 7, 8, 15, 25, 26)], fleet.folder / "orders.csv"
    night(fleet, history[:6])
    for last in range(7, 7 + cut_nights):
        export(fleet, history[2:last])
        path.write_bytes(path.read_bytes()[:-2])  # W15 and W25 become W1 and W2
        fleet.load()
    night(fleet, history[2:])
    assert counted(fleet) == truth(history)


def test_an_export_that_never_ends_its_last_line_keeps_an_order_beside_its_sub_order(fleet):
    configure(fleet, 'delivery = "add"')
    history, path = [order(1), (*order(1, hours=9)[:4], "W1-2"), order(2)], fleet.folder / "orders.csv"
    for row in history:
        export(fleet, [row])
        path.write_bytes(path.read_bytes().rstrip())
        fleet.load()
    assert counted(fleet) == truth(history)


def test_nights_that_a_bad_file_stops_are_kept_and_skip_publishes_without_it(fleet):
    configure(fleet)
    night(fleet, [order(0)])
    before = fleet.published()
    (fleet.folder / "orders-empty.csv").touch()
    for number in (1, 2):
        with pytest.raises(InputError, match="orders-empty.csv: is empty"):
            night(fleet, [order(number)])
    assert fleet.published() == before
    configure(fleet, '[run]\non_bad_file = "skip"')
    export(fleet, [order(3)])
    export(fleet, [(*order(9)[:3], "wash", "W9")], "orders-washes.csv")
    for _ in range(2):
        found = [(one.code, one.severity, one.subject) for one in fleet.load().findings]
        assert found == [("bad_file", "serious", name) for name in ("orders-empty.csv", "orders-washes.csv")]
    assert counted(fleet) == truth(map(order, range(4)))
    assert not (fleet.out / "unpublished-rows").exists()


def test_a_refused_version_that_is_overwritten_comes_back_when_the_config_can_read_it(fleet):
    configure(fleet)
    with pytest.raises(InputError, match="unknown code: 'tow'"):
        night(fleet, [order(0), (*order(1)[:3], "tow", "W1")])
    assert night(fleet, [order(2)]) == {"bad_version_left_out"}
    configure(fleet, 'codes = { tow = "repair" }')
    fleet.load()
    assert counted(fleet) == truth(map(order, range(3)))


def test_a_renumbered_vehicle_is_named_until_it_is_renamed(fleet):
    configure(fleet)
    night(fleet, [order(number, bus="412") for number in range(4)])
    export(fleet, [order(number, bus="7412") for number in range(2, 6)])
    (found,) = [one for one in fleet.load().findings if one.code == "vehicle_renumbered"]
    assert 'renamed = { "412" = "7412" }' in found.message
    configure(fleet, fleet_keys='renamed = { "412" = "7412" }\n')
    assert codes(fleet.load()) == set()
    assert counted(fleet) == truth(order(number, bus="7412") for number in range(6))


def test_a_corrected_change_log_may_drop_most_of_its_rows(fleet):
    rows = [("A", hours, ["service", "breakdown"][hours % 2]) for hours in range(101)]
    fleet.configure(STATES + CHANGES)
    fleet.changes(rows)
    fleet.load()
    fleet.changes(rows[:96:2] + rows[-1:])
    assert codes(fleet.load()) == {"rows_removed"}
    assert (fleet.stays(), fleet.counts()["used"]) == ([("service+", 100)], 49)


def test_each_version_of_a_whole_export_is_known_though_its_rows_are_stored_once(fleet):
    configure(fleet, 'delivery = "replace"')
    versions = [sorted(order(n) for n in range(count) if n != count - 3) for count in (8, 10, 12)]
    for rows in versions:
        night(fleet, rows)
    assert fleet.sql("SELECT count(*) FROM store.raw_rows") == [(12,)]
    lines = [[(line, at(row[1])) for line, row in enumerate(rows, 2)] for rows in versions]
    assert sorted(fleet.sql("SELECT line, time FROM replaced_rows")) == sorted(lines[0] + lines[1])
    assert fleet.sql("SELECT line, time FROM events ORDER BY line") == lines[2]
    fleet.load(Withdrawal(fleet.folder / "orders.csv"))
    assert fleet.sql("SELECT line, time FROM events ORDER BY line") == lines[1]


def test_a_named_source_keeps_its_history_when_its_path_and_columns_change(fleet):
    configure(fleet, 'name = "jobs"')
    night(fleet, [order(0)])
    (fleet.folder / "orders.csv").unlink()
    fleet.write("jobs.csv", "unit,time,end,state,no", [("B1", at(32), at(37), "repair", "W1")])
    fleet.edit('"orders*"\nvehicle = "bus"', '"jobs.csv"\nvehicle = "unit"')
    fleet.load()
    assert counted(fleet) == truth([order(0), order(1)])


def test_a_row_that_the_first_release_set_aside_is_judged_anew(fleet):
    with tarfile.open(ROOT / "tests" / "released" / "format-1" / "fleet.tar.xz") as archive:
        archive.extractall(fleet.folder, filter="data")
    dropped = "SELECT count(*) FROM events WHERE record_id = 'W7'"
    assert fleet.sql(dropped) == [(0,)]
    fleet.edit('id = "order"', 'id = "order"\ndelivery = "add"')
    assert (fleet.load().new_files, fleet.sql(dropped)) == (0, [(1,)])
