"""Small odd fleets on disk: logs and a config that a seed decides. Nearly all of them are valid input."""

import csv
import datetime as dt
import json
import random
from dataclasses import dataclass
from pathlib import Path

MINUTE, HOUR, DAY = dt.timedelta(minutes=1), dt.timedelta(hours=1), dt.timedelta(days=1)
# The local times at which each zone's skipped and repeated hours begin.
CLOCK_CHANGES = {
    "UTC": [],
    "Asia/Kolkata": [],
    "Europe/Warsaw": ["2025-03-30 02:00", "2025-10-26 02:00"],
    "America/St_Johns": ["2025-03-09 02:00", "2025-11-02 01:00"],
    "America/Havana": ["2025-03-09 00:00", "2025-11-02 00:00"],
    "America/Asuncion": ["2023-10-01 00:00", "2023-03-25 23:00"],  # 1 October has no midnight
    "Australia/Sydney": ["2025-10-05 02:00", "2025-04-06 02:00"],
    "Australia/Lord_Howe": ["2025-10-05 02:00", "2025-04-06 01:30"],  # by half an hour
}
CALENDAR_EDGES = ["2025-01-01", "2024-02-29", "2024-03-01", "2025-07-01", "2025-05-14"]
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
DOWN_STATES = ["breakdown", "queue", "repair"]


@dataclass(frozen=True)
class OddFleet:
    """What was written. `first` and `last` are the local times between which rows start."""

    path: Path
    config: dict
    logs: list[Path]
    first: dt.datetime
    last: dt.datetime


def write_odd_fleet(folder, seed):
    folder.mkdir(parents=True, exist_ok=True)
    draw = _Draw(folder, seed)
    config = draw.config()
    lines = [f"{key} = {_toml(table)}\n" for key, table in config.items() if table]
    (folder / "fleet.toml").write_text("".join(lines), encoding="utf-8")
    logs = [folder / source["path"] for source in config["sources"]]
    return OddFleet(folder / "fleet.toml", config, logs, draw.first, draw.last)


def _toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f'"{key}" = {_toml(inner)}' for key, inner in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return value.isoformat() if isinstance(value, dt.date) else json.dumps(value)


class _Draw:
    """One fleet's choices. All times are local and naive, as in a depot's own exports."""

    def __init__(self, folder, seed):
        self.folder, self.rng = folder, random.Random(seed)
        self.zone = self.pick(*CLOCK_CHANGES)
        self.buses = [f"B{number}" for number in range(1, 1 + self.pick(1, 2, 5, 12, 12))]
        self.span = self.pick(HOUR, 3 * DAY, 3 * DAY, 31 * DAY, 100 * DAY, 150 * DAY)
        self.dates_alone = self.span > DAY and self.chance(0.2)
        self.rows_per_bus = self.pick(1, 3, 10, 40)
        self.kinds = self.pick(
            *(["changes"], ["orders"], ["orders"], ["durations"], ["events"], ["history"]),
            *(["changes", "orders"], ["changes", "durations"], ["orders", "events"]),
        )
        # Each visit passes through one of these lists of states.
        mixed = [["breakdown"], ["repair"], ["breakdown", "repair"], DOWN_STATES, ["depot"]]
        self.visits = self.pick(mixed, mixed, mixed, [DOWN_STATES], [["breakdown"]], [["repair"], ["depot"]])
        self.lengths = self.pick([0, 0.25, 1, 3, 8, 30], [0.5, 2, 5], [0.5, 2, 5], [0], [2], [1, 24, 500])
        self.has_workshop = self.chance(0.35)
        self.place_period()

    def place_period(self):
        """The period starts on an edge of the calendar or the clocks, ends on it, or lies around it."""
        changes = [dt.datetime.fromisoformat(text) for text in CLOCK_CHANGES[self.zone]]
        odd_hours = [change + minutes * MINUTE for change in changes for minutes in (0, 15, 60)]
        calendar = [dt.datetime.fromisoformat(text) for text in CALENDAR_EDGES]
        edge = self.pick(*odd_hours, *odd_hours, *calendar)
        self.first = edge - self.pick(0, 0.5, 1) * self.span
        self.last = self.first + self.span
        midnights = [_midnight(self.first) + days * DAY for days in range(self.span.days + 2)]
        edges = [*odd_hours, *self.rng.sample(midnights, 2), *(day for day in midnights if day.day == 1)]
        self.edges = [self.first, self.last, *(time for time in edges if self.first <= time <= self.last)]

    def pick(self, *options):
        return self.rng.choice(options)

    def chance(self, probability):
        return self.rng.random() < probability

    def some(self, probability, **options):
        """Each of these keys, by this chance."""
        return {key: value for key, value in options.items() if self.chance(probability)}

    def time(self):
        if self.chance(0.2):
            return self.pick(*self.edges)
        return self.first + self.rng.randrange(self.span // MINUTE) * MINUTE

    def date(self):
        """A day in the period, on its edge or outside it."""
        return self.pick(self.time(), self.time(), self.first - 40 * DAY, self.last + 40 * DAY).date()

    def weekdays(self):
        return self.pick(WEEKDAYS, WEEKDAYS[:5], ["sun"])

    def starts(self):
        """(bus, time) of each visit. The period's two ends have one each."""
        counts = {bus: self.rng.randint(0, self.rows_per_bus) for bus in self.buses}
        visits = [(bus, self.time()) for bus, count in counts.items() for _ in range(count)]
        return [(self.buses[0], self.first), *visits, (self.buses[-1], self.last)]

    def stays(self):
        """(bus, start, end, state), visit by visit. Visits of one bus may overlap."""
        stays, ends_on_time = [], self.chance(0.6)
        for bus, start in self.starts():
            for state in self.pick(*self.visits):
                end = start + round(60 * self.pick(*self.lengths)) * MINUTE
                end = min(end, self.last) if ends_on_time else end
                stays.append((bus, start, end, state))
                start = end
        return stays

    def write(self, name, rows):
        """Rows are dicts with the same keys."""
        form = "%Y-%m-%d" if self.dates_alone else "%Y-%m-%d %H:%M"
        with (self.folder / name).open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(rows[0])
            for row in rows:
                writer.writerow(c.strftime(form) if isinstance(c, dt.datetime) else c for c in row.values())
        return name

    def source(self, kind):
        """Each column is named after the key that maps it."""
        rows = sorted(getattr(self, kind)(), key=lambda row: row["time"])
        meter = self.meter()
        extras = {
            "component": lambda row: self.pick("brakes", "brakes", "doors", "engine", ""),
            "cost": lambda row: self.pick(0, 120, 999.5, -80, ""),
            "id": lambda row: self.rng.randrange(20 * len(rows)),
            "group": lambda row: self.pick("north", "north", "south", ""),
            "odometer": lambda row: meter(row["time"]),
        }
        extras = self.some(0.3, **extras)
        rows = [row | {key: cell(row) for key, cell in extras.items()} for row in rows]
        path = self.write(f"{kind}.csv", rows[::-1] if self.chance(0.15) else rows)
        settings = {
            "durations": {"duration_unit": "minutes", "unknown_duration": "count"},
            "events": {"state": "breakdown", "unknown_duration": "count"},
        }
        return {"path": path} | {key: key for key in rows[0]} | settings.get(kind, {})

    def changes(self):
        rows = [{"vehicle": bus, "time": self.first, "code": "service"} for bus in self.buses[1:]]
        stays = self.stays()
        for (bus, start, end, state), following in zip(stays, [*stays[1:], ()], strict=True):
            rows.append({"vehicle": bus, "time": start, "code": state})
            if following[:2] != (bus, end):
                rows.append({"vehicle": bus, "time": end, "code": "service"})
        return rows

    def orders(self):
        open_share = self.pick(0, 0, 0.05, 0.3, 1)
        return [
            {"vehicle": bus, "time": start, "end": "" if self.chance(open_share) else end, "code": state}
            for bus, start, end, state in self.stays()
        ]

    def durations(self):
        unknown_share = self.pick(0, 0, 0.1, 0.7)
        return [
            {"vehicle": bus, "time": start, "code": state}
            | {"duration": "" if self.chance(unknown_share) else (end - start) // MINUTE}
            for bus, start, end, state in self.stays()
        ]

    def events(self):
        return [{"vehicle": bus, "time": time} for bus, time in self.starts()]

    def history(self):
        """Intervals that give every state, with a few gaps."""
        rows, ends = [], {}
        for row in sorted(self.changes(), key=lambda row: row["time"])[::-1]:
            end = ends.get(row["vehicle"], max(self.last, row["time"]))
            ends[row["vehicle"]] = row["time"]
            if not rows or self.chance(0.95):
                rows.append(row | {"end": end})
        return rows[::-1]

    def meter(self):
        """A function from a time to a reading: steady, stuck, or now and then mistyped or empty."""
        pace, slips = self.pick(10, 10, 10, 0), self.pick(0, 0, 0.2)

        def reading(time):
            true = 50_000 + round(pace * ((time - self.first) / HOUR))
            return self.pick(0, 10 * true, "") if self.chance(slips) else true

        return reading

    def odometers(self):
        meter, count = self.meter(), self.pick(1, 2, 20)
        buses = self.pick(self.buses, self.buses, self.buses[:1], [*self.buses, "X9"])
        readings = sorted((self.time(), bus) for bus in buses for _ in range(count))
        rows = [{"vehicle": bus, "time": time, "reading": meter(time)} for time, bus in readings]
        return [{"path": self.write("meters.csv", rows)} | {key: key for key in rows[0]}]

    def roster(self):
        """Buses stay, join, leave, or leave and return, perhaps in another group."""
        rows, columns = [], self.some(0.7, start=1, end=1, group=1, built=1)
        for bus in self.pick(self.buses, [*self.buses, "X1"], self.buses[1:] or self.buses):
            one = _midnight(self.time())
            two = one + self.pick(1, 2, 20) * DAY
            spells = self.pick(*[[("", "")]] * 3, [(one, "")], [("", two)], [("", one), (two, "")])
            built = self.pick(2010, 2018, self.first.year, self.first - DAY, "")
            for start, end in spells:
                row = {"start": start, "end": end, "group": self.pick("diesel", "electric"), "built": built}
                rows.append({"vehicle": bus} | {key: row[key] for key in columns})
        return {"path": self.write("roster.csv", rows)} | {key: key for key in rows[0]}

    def fleet(self):
        fleet = {"timezone": self.zone}
        if "history" not in self.kinds and ("changes" not in self.kinds or self.chance(0.5)):
            fleet["base_state"] = "service"
        quarter = self.span / 4
        return fleet | self.some(
            0.2,
            presence="first_to_last",
            size=len(self.buses) + self.pick(0, 3),
            start=self.pick(self.first, self.first.date(), self.first + quarter, self.first - 20 * DAY),
            end=self.pick(self.last, self.last.date() + DAY, self.last - quarter, self.last + 20 * DAY),
            window_days=self.pick(1, 2, 30, 1000),
        )

    def states(self):
        states = {
            "service": self.some(0.5, operating=True),
            "depot": {},
            "breakdown": {"available": self.chance(0.12), "failure": True, "unwelcome": True},
            "queue": {"available": False},
            "repair": {"available": False} | self.some(0.2, failure=True, unwelcome=True),
        }
        priced = self.chance(0.6)
        for state in states.values():
            state |= self.some(0.7 * priced, cost_per_hour=self.pick(-40, 0, 100))
            state |= self.some(0.2 * priced, cost_per_visit=300)
            state |= self.some(0.1, max_hours=self.pick(0.5, 24, 200), priority=1)
        return states

    def task(self, size):
        """It may need more than the fleet, unless that would contradict a given `size`."""
        count = len(self.buses)
        required = self.pick(1, max(1, count - 2), count, size or count + 5)
        return {"required": required} | self.some(
            0.5,
            target=self.pick(0.5, 0.95, 0.999),
            at=self.pick("00:00", "02:15", "07:30", "23:30"),
            days=self.weekdays(),
            except_dates=[self.date() for _ in range(3)],
        )

    def workshop(self):
        hours = self.pick("06:00-18:00", "22:00-06:00", "00:00-24:00", "02:00-03:00")
        optional = self.some(0.7, hours=hours, days=self.weekdays(), queue=["queue"])
        return {"bays": self.pick(1, 2, 20), "work": ["repair"]} | optional

    def scenario(self):
        if self.chance(0.25):
            return {"since": self.date()}
        levers = {
            "remove_secondary": self.pick(0, 0.6, 1),
            "scale_mean": {self.pick(*DOWN_STATES, "service"): self.pick(0.01, 0.8, 3)},
            "mean_hours": {self.pick(*DOWN_STATES): self.pick(0.1, 50)},
            "scale_rate": {"service -> breakdown": self.pick(0, 0.5, 10)},
            "probability": {self.pick("service -> breakdown", "breakdown -> repair"): self.pick(0, 0.3, 1)},
        }
        if self.has_workshop:
            levers |= {
                "bays": self.pick(1, 5),
                "scale_work": self.pick(0.5, 2),
                "workshop_hours": self.pick("08:00-09:00", "20:00-04:00"),
                "workshop_days": self.weekdays(),
            }
        chosen = self.rng.sample(list(levers), self.pick(1, 1, 2))
        return {lever: levers[lever] for lever in chosen} | self.some(0.3, annual_cost=1000)

    def thresholds(self):
        return self.some(
            0.2,
            least_availability=0.9,
            most_risk_per_hour=1,
            most_shortfall_probability=0.1,
            least_mdbf=1000,
            least_mtbf_hours=100,
            most_mttr_hours=2,
            tasks_met=True,
            feeds_running=True,
        )

    def config(self):
        fleet = self.fleet()
        return {
            "fleet": fleet,
            "states": self.states(),
            "sources": [self.source(kind) for kind in self.kinds],
            "odometers": self.chance(0.3) and self.odometers(),
            "roster": self.chance(0.35) and self.roster(),
            "failures": self.some(0.25, window_days=self.pick(1, 90), merge_within_hours=self.pick(0, 2, 48)),
            "workshop": self.has_workshop and self.workshop(),
            "tasks": {f"task{n}": self.task(fleet.get("size")) for n in range(self.pick(0, 1, 1, 2))},
            "scenarios": {f"change{n}": self.scenario() for n in range(self.pick(0, 1, 3))},
            "thresholds": self.thresholds(),
        }


def _midnight(time):
    return time.replace(hour=0, minute=0)
