"""The forecast in a run and on demand: nothing leaks from later, and each night's is kept and scored."""

import datetime as dt
import json
import random

import pytest
from fleets import CHANGES, ORDERS, STATES, Fleet, at, cli

from roadcall.models import InputError
from roadcall.models.serialising import to_json
from roadcall.pipelines import forecast
from roadcall.pipelines.analysis.base import Context
from roadcall.pipelines.analysis.forecast.analysis import forecast_week
from roadcall.pipelines.analysis.forecast.findings import staleness

DAYS, BUSES = 90, 12
TASK = '[tasks.peak]\nrequired = 9\nat = "07:30"\ndays = ["mon", "tue", "wed", "thu", "fri"]\n'
WITH_PARTS = ORDERS + 'component = "part"\n'


def orders(seed):
    """(bus, opened, closed, state, part) in hours. Some overlap, and some buses are first seen late."""
    rng, rows = random.Random(seed), []
    for bus in range(BUSES):
        hour = 24 * (DAYS - 10 * (BUSES - bus)) if bus >= BUSES - 3 else bus
        while (hour := round(4 * hour) / 4) < 24 * DAYS:
            closed = hour + 1 + round(rng.expovariate(1 / 30))
            state, part = rng.choice(["repair", "breakdown"]), rng.choice(["doors", "air"])
            rows.append((f"B{bus}", hour, closed, state, part))
            hour += 1 + rng.expovariate(1 / 100)
    return rows


def cut(rows, hour):
    """The export of that hour."""
    return [
        (bus, start, end if end <= hour else None, *rest) for bus, start, end, *rest in rows if start <= hour
    ]


def fleet_of(folder, rows, *, end=None, keys="", tables=TASK):
    keys += f"\nend = {at(end).isoformat()}" if end else ""
    head = f'[fleet]\nbase_state = "service"\ntimezone = "America/Toronto"\n{keys}\n'
    fleet = Fleet(folder, head + STATES + WITH_PARTS + tables)
    # The clocks skip this hour.
    fleet.orders(
        [row for row in rows if all(not h or h // 1 != 24 * 66 + 2 for h in row[1:3])], extra=",part"
    )
    return fleet


def loaded(fleet):
    """What a run would forecast, without the cost of its other analyses."""
    fleet.load()
    with fleet.opened() as history:
        return forecast_week(Context(history))


def codes(summary):
    return {finding["code"]: finding["severity"] for finding in summary["findings"]}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    thresholds = "[thresholds]\nmost_shortfall_probability = 0.001\n"
    fleet = fleet_of(tmp_path_factory.mktemp("whole"), cut(orders(0), 24 * DAYS), tables=TASK + thresholds)
    fleet.run()
    return fleet


def test_as_of_a_time_equals_a_run_on_the_export_of_that_time(whole, tmp_path):
    rng, rows = random.Random(1), orders(0)
    between_records = rng.randrange(24 * 70, 24 * DAYS) + 0.1
    at_a_record = rng.choice([start for _, start, *_ in rows if 24 * 60 < start < 24 * 66])
    for hour, end in ((between_records, between_records), (at_a_record, None)):
        then = to_json(loaded(fleet_of(tmp_path / str(hour), cut(rows, hour), end=end)).figures.forecast)
        assert len(then["tasks"]["peak"]) == 5 and then["down"]
        assert forecast(whole.out, at(hour)) == then
    assert then["fleet_size"] < whole.summary()["forecast"]["fleet_size"]


def test_as_of_on_a_change_log_with_orders_a_roster_and_silences(tmp_path):
    rng = random.Random(2)
    states = ["service", "depot", "service", "depot", "breakdown"]
    changes = sorted(
        (
            (f"B{bus}", hour, rng.choice(states))
            for bus in range(BUSES)
            for hour in rng.sample(range(24 * DAYS), 150)
        ),
        key=lambda row: row[1],
    )
    roster = '[roster]\npath = "roster.csv"\nvehicle = "bus"\nstart = "from"\nend = "to"\n'
    rules = (
        STATES.replace("priority = 1", "priority = 1\nmax_hours = 20") + CHANGES + WITH_PARTS + roster + TASK
    )
    hour, fleets = 24 * 75, {}
    for end in (24 * DAYS, hour):
        fleet = fleets[end] = Fleet(tmp_path / str(end), f"[fleet]\nend = {at(end).isoformat()}\n{rules}")
        fleet.changes([row for row in changes if row[1] < end])
        fleet.orders(cut(orders(2), end - 0.1), extra=",part")
        dates = [("B0", None, at(24 * 60)), ("B1", at(hour), None), ("B2", None, at(24 * 80))]
        fleet.write("roster.csv", "bus,from,to", dates + [(f"B{bus}", None, None) for bus in range(3, BUSES)])
    fleets[24 * DAYS].run()
    assert forecast(fleets[24 * DAYS].out, at(hour)) == to_json(loaded(fleets[hour]).figures.forecast)


def test_the_backtest_holds_what_was_forecast_then_and_what_came(whole):
    times = "timezone('America/Toronto', timezone('UTC', {}))"
    ((made_at,),) = whole.sql(
        f"SELECT DISTINCT {times.format('made_at')} FROM backtests ORDER BY 1 LIMIT 1 OFFSET 12"
    )
    rows = whole.sql(
        f"SELECT {times.format('time')}, available, lower, upper, probability, observed FROM backtests "
        f"WHERE {times.format('made_at')} = '{made_at}' ORDER BY time"
    )
    week = forecast(whole.out, made_at)["tasks"]["peak"]
    assert [row[1:5] for row in rows] == [(*one["available"].values(), one["probability"]) for one in week]
    for time, *_, observed in rows:
        assert observed == len({bus for bus, start, *_ in orders(0) if at(start) <= made_at}) - len(
            {bus for bus, start, end, *_ in orders(0) if at(start) <= time < at(end)}
        )


def test_the_vehicles_down_are_those_with_open_orders(whole):
    still_open = [row for row in cut(orders(0), 24 * DAYS) if row[2] is None]
    down = {one["vehicle"]: one for one in whole.summary()["forecast"]["down"]}
    assert down.keys() == {row[0] for row in still_open}
    for bus, opened, _, _, part in still_open:
        assert part in down[bus]["component"]
        assert down[bus]["since"][:19] <= at(opened).isoformat()
    assert "no_open_orders" not in codes(whole.summary())
    assert codes(whole.summary())["forecast_fleet_incomplete"] == "warning"


def test_the_command_prints_the_runs_forecast_and_writes_nothing(whole, capsys):
    before = whole.published()
    status, output, errors = cli(capsys, "forecast", "--out", whole.out, "--json")
    assert (status, json.loads(output)) == (0, whole.summary()["forecast"])
    assert "stale" in errors
    status, output, _ = cli(capsys, "forecast", "--out", whole.out, "--as-of", "2026-03-06 05:00")
    assert (status, "stale" in output) == (0, False)
    assert "Fri 6 Mar 07:30" in output and "Mon 9 Mar 07:30" in output
    assert whole.published() == before


@pytest.mark.parametrize(
    ("as_of", "told"),
    [("2025-12-31", "outside the data"), ("2027-01-01T05:00", "outside the data"), ("monday", "no time")],
)
def test_an_impossible_as_of_is_refused(whole, as_of, told):
    with pytest.raises(InputError, match=f"{told}.* 2026-03-31"):
        forecast(whole.out, as_of)


def test_a_likely_shortfall_is_a_breach_and_the_report_shows_the_week(whole):
    (breach,) = whole.summary()["breaches"]
    assert "'peak'" in breach and "2026-04-01" in breach
    page = (whole.out / "report.html").read_text(encoding="utf-8")
    assert "Wed 1 Apr 07:30" in page and "the next-day forecast was off by" in page


def test_each_nights_forecast_is_kept_and_scored_when_its_day_arrives(tmp_path):
    first = fleet_of(tmp_path, cut(orders(0), 24 * 80), keys="size = 15", tables="").run()["forecast"]
    fleet = fleet_of(tmp_path, cut(orders(0), 24 * 83), keys="size = 15", tables="")
    fleet.run()
    unchanged = fleet.run()
    kept = fleet.sql("SELECT available, observed FROM forecasts ORDER BY made_at, time")
    assert len(kept) == 14
    assert [row[0] for row in kept[:7]] == [one["available"]["estimate"] for one in first["tasks"]["morning"]]
    came = [
        15 - len({bus for bus, start, end, *_ in orders(0) if start <= 24 * day + 6 < end})
        for day in (80, 81, 82)
    ]
    assert [row[1] for row in kept] == came + [None] * 11
    errors = [score["absolute_error"] for score in unchanged["changes"]["forecasts"]]
    assert errors == pytest.approx([abs(expected - observed) for expected, observed in kept[:3]], abs=1e-6)
    assert {"no_new_data", "forecast_stale"} <= codes(unchanged).keys()


def test_an_export_without_open_orders_is_named_and_staleness_goes_by_the_clock(tmp_path):
    fleet = Fleet(tmp_path, '[fleet]\nbase_state = "service"\n' + STATES + ORDERS)
    fleet.orders([(f"B{n % 9}", 12 * n, 12 * n + 40, "repair") for n in range(150)])
    made = loaded(fleet)
    assert [(one.code, one.severity) for one in made.findings] == [("no_open_orders", "warning")]
    week = made.figures.forecast
    told = [
        [one.code for one in staleness(week, week.as_of + dt.timedelta(hours=hours))]
        for hours in (-30, 20, 30)
    ]
    assert told == [["forecast_in_future"], [], ["forecast_stale"]]


def test_the_backtest_misses_a_vehicle_that_has_left_only_after_its_silence(tmp_path):
    """Every bus is down from 09:00 to 10:00 each day, but one has no record after day 59."""
    rows = [(f"B{bus}", 24 * day + 9, 24 * day + 10, "repair", "") for day in range(DAYS) for bus in range(4)]
    rows = [row for row in rows if row[0] != "B0" or row[1] < 24 * 60]
    fleet = fleet_of(tmp_path, rows, keys='presence = "first_to_last"', tables="")
    fleet.analyse("forecast")
    days = fleet.sql(
        "SELECT made_at::DATE - DATE '2026-01-01', available, observed FROM backtests WHERE lead_days = 0"
    )
    assert {row[1:] for row in days if 61 <= row[0] <= 72} == {(4, 3)}
    assert {row[1:] for row in days if row[0] >= 74} == {(3, 3)}


def test_a_log_that_shows_few_vehicles_at_its_end_gives_a_reason(tmp_path):
    fleet = Fleet(tmp_path, STATES + ORDERS)
    stays = [(0, 20, "service"), (20, 24, "repair")]
    fleet.orders(
        [
            (f"B{n}", 24 * day + n + a, 24 * day + n + b, s)
            for n in range(5)
            for day in range(60)
            for a, b, s in stays
        ]
    )
    made = loaded(fleet).figures.forecast
    assert ("only 1 of 5 vehicles" in made.reason, made.tasks) == (True, {})
