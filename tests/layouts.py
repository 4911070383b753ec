"""Invented rows for the export layouts in layouts.toml."""

import csv
import datetime as dt
import random
import re
import tomllib
from pathlib import Path

from roadcall.pipelines.drafting.survey import survey_tables
from roadcall.pipelines.drafting.tables import read_tables
from roadcall.pipelines.drafting.writing import config_text

LAYOUTS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
FIRST_DAY = dt.datetime(2025, 1, 6)
WORDS = "door leak noise light replace check front rear left right valve sensor loose worn".split()  # noqa: SIM905


class Empty:
    """The end of an order that is still open."""

    def __format__(self, spec):
        return ""


def hours(count):
    return dt.timedelta(minutes=round(count * 60))


def common_fields(rng, bus, buses, start):
    created = start + hours(rng.uniform(0.05, 0.6))
    return {
        "bus": 401 + bus,
        "other_bus": 401 + rng.randrange(buses),
        "depot": 1 + bus % 3,
        "driver": rng.randrange(100, 160),
        "route": rng.randrange(10, 45),
        "bay": rng.randrange(1, 8),
        "text": " ".join(rng.sample(WORDS, 3)),
        "start": start,
        "created": created,
        "epoch": int(start.replace(tzinfo=dt.UTC).timestamp()),
        "created_epoch": int(created.replace(tzinfo=dt.UTC).timestamp()),
        "odometer": 90_000 + 13_700 * (bus * 7 % buses) + round((start - FIRST_DAY) / hours(1) * 7),
    }


def jobs(rng, buses, days, brief):
    """Work orders; a few overlap another of their bus, and the last is still open."""
    rows = []
    for bus in range(buses):
        day = rng.expovariate(1 / 18)
        while day < days:
            start = FIRST_DAY + hours(24 * int(day) + rng.uniform(5, 21))
            length = rng.lognormvariate(-1.2, 0.6) if brief else rng.lognormvariate(2.3, 1.0)
            end, labour, parts = start + hours(length), length * rng.uniform(0.1, 0.5), rng.expovariate(0.004)
            minutes = round(length * 60)
            rows.append(
                common_fields(rng, bus, buses, start)
                | {"end": end, "hours": minutes / 60, "minutes": minutes, "planned": rng.random() < 0.3}
                | {"clock_length": f"{minutes // 60:02}:{minutes % 60:02}:00"}
                | {"work_start": start + hours(0.3 * length), "work_end": end - hours(0.1 * length)}
                | {"closed": end + hours(rng.uniform(2, 200)), "due": start + hours(rng.choice([24, 72]))}
                | {"labour_hours": labour, "labour_cost": 60 * labour, "parts_cost": parts}
                | {"cost": 60 * labour + parts}
            )
            day += rng.expovariate(1 / 18) + (length / 24 + 1 if rng.random() < 0.95 else 0)
    rows.sort(key=lambda row: row["start"])
    rows[-1] |= dict.fromkeys(("end", "closed", "work_end"), Empty())
    return rows


def changes(rng, buses, days, codes):
    rows = []
    for bus in range(buses):
        previous = "depot"
        for day in range(days):
            broken = [(11, "breakdown"), (13, "repair")] if rng.random() < 0.1 else []
            for hour, state in [(5, "service"), *broken, (20, "depot")]:
                start = FIRST_DAY + hours(24 * day + hour + rng.uniform(0, 1.9))
                named = {"state": codes[state], "previous_state": codes[previous]}
                rows.append(common_fields(rng, bus, buses, start) | named)
                previous = state
    return sorted(rows, key=lambda row: row["start"])


def write_export(layout, path, seed=0, buses=24, headers=None):
    """Write a layout's file, under other `headers` if they are given."""
    rng = random.Random(seed)
    if "changes" in layout:
        rows = changes(rng, buses, 10, layout["changes"])
    else:
        rows = jobs(rng, buses, 240, layout.get("brief"))

    def cell(column, row):
        if isinstance(column, dict):
            column = column["planned" if row["planned"] else "repair"]
        text = rng.choice(column) if isinstance(column, list) else column.format(**row)
        return text.replace(".", layout.get("decimal", ".")) if re.fullmatch(r"\d+\.\d+", text) else text

    with path.open("w", newline="", encoding=layout.get("encoding", "utf-8")) as file:
        writer = csv.writer(file, delimiter=layout.get("delimiter", ","))
        writer.writerow(headers or layout["columns"])
        for index, row in enumerate(rows, 1):
            row |= {"row": index, "number": 5000 + index}
            writer.writerow(cell(column, row) for column in layout["columns"].values())
    return path


def essentials(source):
    """What makes a mapping right: the vehicle, the times, and the kind of log."""
    kind = ("end", "duration") if source.keys() & {"end", "duration"} else ("code",)
    return {key: source[key] for key in ("vehicle", "time", *kind) if key in source}


def drafted(folder, *names):
    """The config that `roadcall init` would try first, for these files or all in the folder."""
    files = {name: folder / name for name in names or sorted(path.name for path in folder.iterdir())}
    return tomllib.loads(config_text(survey_tables(read_tables(files)[0], None), folder, {})[0])
