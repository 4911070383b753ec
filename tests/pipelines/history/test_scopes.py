"""An analysis on a scope gives what it gives on logs that hold only that scope."""

import random
from itertools import pairwise
from types import SimpleNamespace

import pytest
from fleets import CHANGES, ORDERS, STATES, Fleet, analyse, at, long_version

from roadcall.models.instants import to_us
from roadcall.models.serialising import to_json
from roadcall.pipelines.config import load_config
from roadcall.pipelines.history import Scope, open_history
from roadcall.pipelines.publish.tables import RELATIONS

BUSES, HOURS = [f"B{number:02}" for number in range(14)], 24 * 100
CONFIG = f"""
[fleet]
start = {{start}}
end = {{end}}
{{base}}
{STATES}{{changes}}{ORDERS}id = "no"
component = "part"
cost = "cost"
[[odometers]]
path = "km.csv"
vehicle = "bus"
time = "time"
reading = "km"
[roster]
path = "buses.csv"
vehicle = "bus"
group = "type"
built = "built"
start = "from"
end = "until"
[tasks.peak]
required = 7
at = "07:30"
[scenarios.better]
remove_secondary = 0.5
scale_mean = {{{{ repair = 0.8 }}}}
[scenarios.later]
since = 2026-02-20
"""


def simulate(seed, with_dispatch):
    """Orders that overlap and repeat, and that are often under way at midnight, when the meters are read."""
    rng, orders, changes, readings = random.Random(seed), [], [], []
    for bus in BUSES:
        start, part, km = rng.randrange(50), "doors", 1000
        while start < HOURS:
            part = rng.choice([part, "doors", "engine", "brakes"])
            state, length = rng.choice(["breakdown", "breakdown", "repair"]), rng.choice([0, 3, 8, 30, 90])
            orders.append((bus, start, start + length, state, len(orders), part, rng.randrange(50, 900)))
            start += rng.choice([2, 20, 100, 200]) + rng.randrange(1, 24)
        for midnight in range(0, HOURS + 1, 24):
            readings.append((bus, midnight, km := km + rng.randrange(150, 250)))
            changes += [(bus, midnight + rng.choice([0, 5]), "service"), (bus, midnight + 20, "depot")]
    # One bus comes late, one leaves early, and one is away for a month.
    spans = [(bus, None, None) for bus in BUSES[3:]]
    spans += [("B00", 24 * 40, None), ("B01", None, 24 * 60), ("B02", None, 24 * 30), ("B02", 24 * 61, None)]
    return SimpleNamespace(orders=orders, changes=changes * with_dispatch, readings=readings, spans=spans)


def write(folder, logs, buses=BUSES, start=0, end=HOURS, hindsight=True):
    """The rows of these buses that touch the period. Without `hindsight`, orders that close later are open."""
    settings = (
        {"changes": CHANGES, "base": ""}
        if logs.changes
        else {"changes": "", "base": 'base_state = "service"'}
    )
    fleet = Fleet(folder, CONFIG.format(start=at(start).isoformat(), end=at(end).isoformat(), **settings))
    orders = [
        (bus, opened, closed if hindsight or closed < end else None, *rest)
        for bus, opened, closed, *rest in logs.orders
        if bus in buses and opened < end and closed >= start
    ]
    fleet.orders(sorted(orders, key=lambda row: row[1]), extra=",no,part,cost")
    # The day before says what state each bus starts in.
    changes = [row for row in logs.changes if row[0] in buses and start - 24 <= row[1] < end]
    if changes:
        fleet.changes(sorted(changes, key=lambda row: row[1]))
    readings = [
        (bus, at(time), km) for bus, time, km in logs.readings if bus in buses and start <= time <= end
    ]
    fleet.write("km.csv", "bus,time,km", readings)
    roster = [
        (bus, "ab"[int(bus[1:]) % 2], 2010 + int(bus[1:]) % 5, at(joined), at(left))
        for bus, joined, left in logs.spans
        if bus in buses
    ]
    fleet.write("buses.csv", "bus,type,built,from,until", roster)
    fleet.load()
    return fleet


def flattened(content, path=""):
    if isinstance(content, dict | list):
        for key, inner in content.items() if isinstance(content, dict) else enumerate(content):
            yield from flattened(inner, f"{path}.{key}")
    else:
        yield path, content


def differences(one, other):
    for key in one | other:
        own, expected = one.get(key, "absent"), other.get(key, "absent")
        if own != (pytest.approx(expected, rel=1e-6, abs=1e-9) if isinstance(expected, float) else expected):
            yield f"{key}: {own}, not {expected}"


def results(fleet, scope):
    """Every figure of every analysis, but those that count files and rows, which no scope narrows."""
    with open_history(fleet.out / "fleet.duckdb", load_config(fleet.path), scope, RELATIONS) as history:
        analysed = analyse(history)
    figures = to_json(analysed.figures)
    figures["data"] = {key: figure for key, figure in figures["data"].items() if not key.startswith("rows_")}
    for key in ("files", "rows_outside_window"):
        del figures["quality"][key]
    figures["findings"] = [(finding.code, finding.severity, finding.subject) for finding in analysed.findings]
    return dict(flattened(figures))


@pytest.fixture(
    scope="module",
    params=[(0, False), (1, True), *(long_version((seed, seed % 2 == 1)) for seed in range(2, 8))],
    ids=str,
)
def whole(request, tmp_path_factory):
    logs = simulate(*request.param)
    return SimpleNamespace(logs=logs, fleet=write(tmp_path_factory.mktemp("whole"), logs))


def us(hours):
    return to_us(at(hours))


SOME, FROM, UNTIL = BUSES[:11], 24 * 20, 24 * 80


@pytest.mark.parametrize(
    ("scope", "cut"),
    [
        long_version(Scope(vehicles=SOME), {"buses": SOME}),
        long_version(Scope(start_us=us(FROM), end_us=us(UNTIL)), {"start": FROM, "end": UNTIL}),
        (Scope(SOME, us(FROM), us(UNTIL)), {"buses": SOME, "start": FROM, "end": UNTIL}),
        (Scope(SOME, known_us=us(UNTIL)), {"buses": SOME, "end": UNTIL, "hindsight": False}),
    ],
    ids=["vehicles", "period", "vehicles in a period", "vehicles as known"],
)
def test_every_analysis_on_a_scope_equals_that_on_logs_cut_to_it(whole, scope, cut, tmp_path):
    before = whole.fleet.published()
    on_scope, on_cut_logs = results(whole.fleet, scope), results(write(tmp_path, whole.logs, **cut), Scope())
    assert list(differences(on_scope, on_cut_logs)) == []
    for figure in (
        "availability",
        "failures.secondary_share",
        "distance.between_failures",
        "factors.1.rate_ratio",
    ):
        assert on_scope[f".{figure}.estimate"] > 0
    assert on_scope[".scenarios.better.replayed.availability_change.estimate"] > 0
    assert on_scope[".forecast.tasks.peak.0.available.estimate"] > 0
    assert whole.fleet.published() == before


def test_scopes_that_share_out_the_history_add_up_to_it_wherever_they_cut(whole):
    def totals(history):
        return history.con.execute("""
            SELECT (SELECT sum(end_us - start_us) FROM stays), (SELECT sum(end_us - start_us) FROM visit_stays),
                (SELECT count(DISTINCT (vehicle_id, episode)) FROM failures),
                (SELECT sum(end_distance - start_distance) FROM recent_distances)""").fetchall()[0]

    rng = random.Random(0)
    # Cuts fall on the very start of a failure, on a midnight, and within a day.
    failure = rng.choice([order for order in whole.logs.orders if order[3] == "breakdown"])
    edges = sorted(map(us, [0, failure[1], 24 * 31, rng.uniform(0, HOURS), HOURS]))
    with whole.fleet.opened() as history:
        parts = []
        for vehicles in (BUSES[:5], BUSES[5:]):
            with history.within(Scope(vehicles)) as some:
                for start_us, end_us in pairwise(edges):
                    with some.within(Scope(start_us=start_us, end_us=end_us)) as part:
                        parts.append(totals(part))
        assert [sum(x or 0 for x in column) for column in zip(*parts, strict=True)] == pytest.approx(
            totals(history), rel=1e-12
        )
        with pytest.raises(ValueError, match="open_history"), history.within(Scope(known_us=edges[1])):
            pass
