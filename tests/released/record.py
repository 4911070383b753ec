"""Store what a release offers and what it writes: `python tests/released/record.py FOLDER`, on that release.

The fleet is simulated. Its history has two runs and a withdrawal: a file is replaced, one is deleted and one
is withdrawn. A stored release is never recorded again.
"""

import datetime as dt
import json
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent))

import interface

from roadcall.pipelines import query, run_fleet

CONFIG = """
[fleet]
name = "Small fleet (simulated)"
timezone = "Europe/Warsaw"
currency = "PLN"

[states]
service = { operating = true, cost_per_hour = -40 }
depot = { cost_per_hour = 4 }
breakdown = { available = false, failure = true, unwelcome = true, cost_per_hour = 400, priority = 1 }
repair = { available = false, unwelcome = true, cost_per_hour = 100 }

[[sources]]
path = "dispatch-*.csv"
vehicle = "bus"
time = "time"
code = "event"
codes = { OUT = "service", IN = "depot", CALL = "breakdown", WASH = "ignore" }

[[sources]]
path = "orders.csv"
id = "order"
vehicle = "bus"
time = "opened"
end = "closed"
state = "repair"
component = "component"

[roster]
path = "buses.csv"
vehicle = "bus"
group = "type"

[tasks.peak]
required = 10
target = 0.9
at = "07:30"

[scenarios.better]
remove_secondary = 0.5
scale_mean = { repair = 0.8 }
annual_cost = 1000

[scenarios.later]
since = 2026-03-25

[thresholds]
least_availability = 0.999
"""
BUSES = [f"{number:03}" for number in range(1, 13)]
COMMANDS = {
    "solve": ["solve", "out/model.toml", "--json"],
    "solve-published": ["solve", "E", "--json"],
    "what-if": ["what-if", "--remove-secondary", "1", "--json"],
}


def at(hours):
    return f"{dt.datetime(2026, 3, 1) + dt.timedelta(hours=hours):%Y-%m-%d %H:%M}"


def simulate():
    """Forty days, across a change of the clocks: (hours, bus, event) and (opened, closed, bus, component)."""
    rng, events, orders = random.Random(1), [], []
    for bus in BUSES:
        free = 0
        for day in range(40):
            out, back = 24 * day + 5 + rng.random(), 24 * day + 19 + 3 * rng.random()
            if out < free:
                continue
            events.append((out, bus, "OUT"))
            if rng.random() < 0.15:
                call = rng.uniform(out + 0.1, back)
                back = call + rng.uniform(0.5, 2)
                free = back + rng.lognormvariate(2, 0.8)
                events.append((call, bus, "CALL"))
                orders.append((back, free, bus, rng.choice(["doors", "engine", "brakes"])))
            events.append((back, bus, "IN"))
    return sorted(events), sorted(orders)


def write(path, header, rows):
    path.write_text("".join(",".join(row) + "\n" for row in [header.split(","), *rows]), encoding="utf-8")


def roadcall(folder, *arguments):
    command = [sys.executable, "-m", "roadcall.pipelines", *arguments]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def play(folder):
    events, orders = simulate()

    def dispatch(name, first_day, end_day, extra=()):
        rows = [(bus, at(t), event) for t, bus, event in events if 24 * first_day <= t < 24 * end_day]
        write(folder / name, "bus,time,event", [*rows, *extra])

    def work_orders(now, voided=None):
        rows = [
            (f"W{number}", bus, at(opened), at(closed) if closed < now else "", component)
            for number, (opened, closed, bus, component) in enumerate(orders)
            if opened < now and number != voided
        ]
        write(folder / "orders.csv", "order,bus,opened,closed,component", rows)

    (folder / "fleet.toml").write_text(CONFIG, encoding="utf-8")
    write(folder / "buses.csv", "bus,type", [(bus, ["diesel", "electric"][int(bus) % 2]) for bus in BUSES])
    dispatch("dispatch-1.csv", 0, 15, [("001", "yesterday", "IN"), ("002", at(100), "WASH")])
    dispatch("dispatch-2.csv", 14, 30)
    work_orders(24 * 30)
    run_fleet(folder / "fleet.toml")

    (folder / "dispatch-1.csv").unlink()
    dispatch("dispatch-3.csv", 30, 40)
    write(folder / "dispatch-other-depot.csv", "bus,time,event", [("900", at(h), "IN") for h in (5, 50)])
    work_orders(24 * 40, voided=7)
    run_fleet(folder / "fleet.toml")
    roadcall(folder, "withdraw", "dispatch-other-depot.csv")


def record(target):
    target.mkdir()
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        play(folder)
        tables = interface.tables(folder / "out")
        stored = folder / "expected"
        stored.mkdir()
        for name in tables:
            query(f"FROM {name}", folder / "out").to_parquet(stored / f"{name}.parquet")
        printed = {name: json.loads(roadcall(folder, *arguments)) for name, arguments in COMMANDS.items()}
        for name, content in printed.items():
            (stored / f"{name}.json").write_text(json.dumps(content), encoding="utf-8")
        printed["summary"] = json.loads((folder / "out" / "summary.json").read_text(encoding="utf-8"))
        shutil.make_archive(str(target / "fleet"), "xztar", folder, owner="root", group="root")
    offered = {
        "python": interface.python_names(),
        "commands": interface.commands(),
        "config": dict.fromkeys(interface.config_keys()),
        "tables": tables,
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
