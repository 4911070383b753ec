"""Store what a release offers and what it writes: `python tests/released/record.py FOLDER`, on that release.

The fleet is simulated. Its work orders are exported on several nights into one file, which holds those of the
last hundred days, so the oldest are left in the warehouse alone. Orders are open and later closed, one is
corrected and one dropped, and the later runs score the forecasts of the earlier ones.

Beside the fleet's folder, the archive has `expected/`, with every table and what each command printed, and
`next-night/`, with one more night's exports and, in its own `expected/`, what the release made of them.

A stored release is never recorded again. Before the next one, give this fleet whatever that newly stores.
"""

import datetime as dt
import json
import lzma
import random
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).parent.parent))

import interface

from roadcall.pipelines import query

CONFIG = """
[fleet]
name = "Small fleet (simulated)"
timezone = "Europe/Warsaw"
currency = "PLN"
base_state = "service"

[states]
service = { operating = true, cost_per_hour = -40 }
inspection = { available = false, cost_per_hour = 60 }
repair = { available = false, failure = true, unwelcome = true, cost_per_hour = 100, priority = 1 }

[[sources]]
path = "orders.csv"
delivery = "window"
id = "order"
vehicle = "bus"
time = "opened"
end = "closed"
code = "kind"
codes = { FAULT = "repair", PLANNED = "inspection", WASH = "ignore" }
component = "component"
cost = "cost"

[[odometers]]
path = "meters.csv"
vehicle = "bus"
time = "time"
reading = "km"

[roster]
path = "buses.csv"
vehicle = "bus"
group = "garage"
built = "built"
start = "from"
end = "until"

[tasks.peak]
required = 10
target = 0.9
at = "07:30"
days = ["mon", "tue", "wed", "thu", "fri"]

[scenarios.better]
remove_secondary = 0.5
scale_mean = { repair = 0.8 }
annual_cost = 1000

[scenarios.later]
since = 2026-03-10

[thresholds]
least_availability = 0.999

[run]
keep_runs = 1
"""
COMMANDS = {
    "solve": ["solve", "out/model.toml"],
    "solve-published": ["solve", "E"],
    "what-if": ["what-if", "--remove-secondary", "1"],
    "what-if-since": ["what-if", "--since", "2026-02-20"],
    "forecast": ["forecast"],
    "forecast-as-of": ["forecast", "--as-of", "2026-04-07T05:00"],
}
BUSES = [f"{number:03}" for number in range(1, 13)]
COMPONENTS = ["doors", "engine"]
DAY = 24
# In days from 1 January, so the history crosses a change of the clocks.
NIGHTS, NEXT_NIGHT, DAYS_EXPORTED = (100, 104, 109), 112, 100


class Order(NamedTuple):
    opened: float
    closed: float
    bus: str
    kind: str
    component: str = ""
    cost: int = 0


def at(hours):
    return f"{dt.datetime(2026, 1, 1) + dt.timedelta(hours=hours):%Y-%m-%d %H:%M}"


def simulate_orders(rng):
    """By number. A third of the repairs are soon followed by another of the same component."""
    orders = [Order(50 * DAY, 50 * DAY + 1, "002", "WASH")]
    for bus in BUSES:
        free, again = 0, None
        while (opened := free + rng.expovariate(1 / (20 if again else 220))) < NEXT_NIGHT * DAY:
            if not again and rng.random() < 0.2:
                free = opened + rng.uniform(3, 8)
                orders.append(Order(opened, free, bus, "PLANNED", cost=300))
                continue
            free, component = opened + rng.lognormvariate(2.6, 0.9), again or rng.choice(COMPONENTS)
            orders.append(Order(opened, free, bus, "FAULT", component, rng.randrange(100, 2000)))
            if rng.random() < 0.1:  # a second order in the same visit
                (other,) = set(COMPONENTS) - {component}
                orders.append(Order((opened + free) / 2, free, bus, "FAULT", other, rng.randrange(100, 500)))
            again = component if rng.random() < 1 / 3 else None
    return {f"W{number}": order for number, order in enumerate(sorted(orders))}


def simulate_readings(rng):
    """(hours, bus, km) every fourth evening. One reading has a digit too many, and one meter is replaced."""
    readings = []
    for bus in BUSES:
        km, pace = rng.randrange(100_000, 600_000), rng.uniform(700, 900)
        for day in range(0, NEXT_NIGHT, 4):
            km = 150 if (bus, day) == ("007", 60) else km + round(pace * rng.uniform(0.8, 1.2))
            readings.append((day * DAY + 21, bus, 10 * km if (bus, day) == ("003", 40) else km))
    return sorted(readings)


def write(path, header, rows):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def write_roster(folder):
    """The last bus moves to the other garage."""
    rows = [(bus, ["north", "south"][int(bus) % 2], f"{2012 + int(bus) % 7}-05-01") for bus in BUSES]
    *stayed, (bus, garage, built) = rows
    moved = [(bus, garage, built, "", "2026-03-01"), (bus, "south", built, "2026-03-01", "")]
    write(folder / "buses.csv", "bus,garage,built,from,until", [*((*row, "", "") for row in stayed), *moved])


def export(folder, night):
    """The files as they are on that night."""
    rng, now = random.Random(1), night * DAY
    orders, readings = simulate_orders(rng), simulate_readings(rng)
    if night >= NIGHTS[1]:
        orders["W60"] = orders["W60"]._replace(closed=orders["W60"].closed + 2, cost=2500)
        del orders["W80"]
    rows = [
        (number, bus, kind, component, at(opened), *((at(closed), cost) if closed < now else ("", "")))
        for number, (opened, closed, bus, kind, component, cost) in orders.items()
        if now - DAYS_EXPORTED * DAY <= opened < now
    ]
    rows.append(("W999", "001", "FAULT", "doors", "yesterday", "", ""))
    write(folder / "orders.csv", "order,bus,kind,component,opened,closed,cost", rows)
    write(folder / "meters.csv", "bus,time,km", [(bus, at(t), km) for t, bus, km in readings if t < now])


def roadcall(folder, *arguments):
    command = [sys.executable, "-m", "roadcall.pipelines", *arguments, "--json"]
    return json.loads(subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE).stdout)


def play(folder):
    """Returns the last night's summary."""
    (folder / "fleet.toml").write_text(CONFIG, encoding="utf-8")
    write_roster(folder)
    for night in NIGHTS:
        export(folder, night)
        summary = roadcall(folder, "run", "--direct")
    return summary


def store(target, out, tables, printed):
    target.mkdir(parents=True)
    for name in tables:
        # Left plain, they pack smaller in the archive.
        query(f"FROM {name}", out).to_parquet(
            target / f"{name}.parquet", compression=None, use_dictionary=False
        )
    for name, content in printed.items():
        (target / f"{name}.json").write_text(json.dumps(content), encoding="utf-8")


def store_next_night(folder):
    target = folder / "next-night"
    with tempfile.TemporaryDirectory() as temporary:
        copy = shutil.copytree(folder, Path(temporary, "fleet"))
        export(copy, NEXT_NIGHT)
        summary = roadcall(copy, "run", "--direct")
        store(target / "expected", copy / "out", ["events", "forecasts"], {"summary": summary})
    export(target, NEXT_NIGHT)


def pack(folder, path):
    def without_owner(member):
        return member.replace(uid=0, gid=0, uname="root", gname="root", deep=False)

    with tarfile.open(path, "w:xz", preset=9 | lzma.PRESET_EXTREME) as archive:
        archive.add(folder, ".", filter=without_owner)


def record(target):
    target.mkdir()
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        summary = play(folder)
        tables = interface.tables(folder / "out")
        printed = {name: roadcall(folder, *arguments) for name, arguments in COMMANDS.items()}
        store(folder / "expected", folder / "out", tables, printed)
        store_next_night(folder)
        pack(folder, target / "fleet.tar.xz")
    printed["summary"] = summary
    offered = {
        "python": interface.python_names(),
        "commands": interface.commands(),
        "config": dict.fromkeys(interface.config_keys()),
        "tables": tables,
        "arguments": COMMANDS,
        "json": {name: sorted(set(interface.json_keys(content))) for name, content in printed.items()},
    }
    # One entry to a line.
    parts = [
        f'"{part}": {{\n' + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in own.items()) + "\n}"
        for part, own in offered.items()
    ]
    (target / "interface.json").write_text("{" + ",\n".join(parts) + "}\n", encoding="utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
