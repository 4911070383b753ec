"""Small fleets on disk, for the pipeline's tests."""

import csv
import datetime as dt
import json
import shutil
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pytest

import roadcall.sample_data
from roadcall.models.findings import messages
from roadcall.models.serialising import to_json
from roadcall.pipelines import run_fleet
from roadcall.pipelines.analysis.base import Context
from roadcall.pipelines.analysis.order import ANALYSES, context_for, gather
from roadcall.pipelines.cli import main
from roadcall.pipelines.config import load_config
from roadcall.pipelines.history import History, write_history
from roadcall.pipelines.ingest import ingest
from roadcall.pipelines.publish.tables import RELATIONS, store_newest
from roadcall.pipelines.run import Run, in_turn
from roadcall.pipelines.warehouse.connection import file_reader, literal
from roadcall.pipelines.warehouse.folder import OutputFolder, new_run_id
from roadcall.pipelines.warehouse.schema import open_published

ROOT = Path(__file__).parent.parent
SAMPLE = Path(roadcall.sample_data.__file__).parent
REAL = ROOT.parent / "shared" / "real"
ROADCALL = [sys.executable, "-m", "roadcall.pipelines"]
BY_NAME = {analysis.name: analysis for analysis in ANALYSES}
needs_real_logs = pytest.mark.skipif(
    not REAL.is_dir(), reason="the operators' logs are not in ../shared/real"
)

STATES = """
[states.service]
operating = true
[states.depot]
[states.breakdown]
available = false
failure = true
unwelcome = true
cost_per_hour = 100
priority = 1
[states.repair]
available = false
unwelcome = true
cost_per_hour = 50
"""
CHANGES = '[[sources]]\npath = "log*"\nvehicle = "bus"\ntime = "time"\ncode = "state"\n'
ORDERS = '[[sources]]\npath = "orders*"\nvehicle = "bus"\ntime = "time"\nend = "end"\ncode = "state"\n'
START = dt.datetime(2026, 1, 1)


def long_version(*values):
    """Parameters with which a test runs in `make long-tests` only."""
    return pytest.param(*values, marks=pytest.mark.study)


def at(hours):
    return None if hours is None else START + dt.timedelta(hours=hours)


@dataclass(frozen=True)
class HeldRun(Run):
    """Keeps its warehouse open from the start, as opening it again is a tenth of a small load."""

    held: ExitStack = field(default_factory=ExitStack)

    def begin(self):
        con = super().begin()
        self.held.enter_context(self.connect())
        return con


class Fleet:
    def __init__(self, folder, config=None):
        self.folder, self.path, self.out = folder, folder / "fleet.toml", folder / "out"
        folder.mkdir(parents=True, exist_ok=True)
        if config:
            self.configure(config)

    @classmethod
    def sample(cls, folder, original=SAMPLE):
        shutil.copytree(original, folder, ignore=shutil.ignore_patterns("*.py*", "out"))
        return cls(folder)

    def configure(self, text):
        self.path.write_text(text, encoding="utf-8")

    def edit(self, old, new):
        text = self.path.read_text(encoding="utf-8")
        assert old in text
        self.configure(text.replace(old, new))

    def write(self, name, header, rows):
        with (self.folder / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])

    def changes(self, rows, name="log.csv"):
        """Rows are (bus, hours, state)."""
        self.write(name, "bus,time,state", [(bus, at(hours), state) for bus, hours, state in rows])

    def orders(self, rows, name="orders.csv", extra=""):
        """Rows are (bus, hours, end hours, state, ...)."""
        self.write(name, f"bus,time,end,state{extra}", [(b, at(s), at(e), *rest) for b, s, e, *rest in rows])

    def run(self):
        return run_fleet(self.path)

    def load(self, withdrawal=None):
        """The first two stages alone, which is all that a test of rows and stays needs."""
        return self._run_stages((), withdrawal)[0]

    def analyse(self, *names):
        """The summary's figures and findings, from the first two stages and the named analyses alone."""
        ingested, analysed = self._run_stages(names)
        found = [*ingested.findings, *analysed.findings]
        return to_json(analysed.figures) | {"findings": list(map(vars, found)), "warnings": messages(found)}

    def _run_stages(self, names, withdrawal=None):
        folder, analysed = OutputFolder(self.out), None
        run = HeldRun(self.path, load_config(self.path), folder, new_run_id(), in_turn, withdrawal, RELATIONS)
        with folder.claimed(run.run_id, print):
            with run.held:
                ingested = ingest(run)
                history = write_history(
                    run.held.enter_context(run.connect()), run.config, ingested.changed_us
                )
                if names:
                    analysed = analyse(history, names)
                    store_newest(run.held.enter_context(run.connect()), analysed.outcomes)
            folder.put_in_place(run.scratch, run.run_id)
        return ingested, analysed

    @contextmanager
    def opened(self):
        """The whole history that the last load or run wrote, read-only."""
        with open_published(self.out / "fleet.duckdb") as con:
            yield History.whole(con, load_config(self.path))

    def sql(self, query):
        # Attaching the file takes a quarter of the time of starting a database for it.
        with file_reader() as con:
            con.execute(f"ATTACH {literal(str(self.out / 'fleet.duckdb'))} AS fleet (READ_ONLY); USE fleet")
            try:
                return con.execute(query).fetchall()
            finally:
                con.execute("USE memory; DETACH fleet")

    def stays(self, vehicle="A"):
        """(state, hours) in order, with a + on a censored stay's state."""
        own = f"FROM sojourns WHERE vehicle = '{vehicle}' ORDER BY position"
        return self.sql(f"SELECT state || if(censored, '+', ''), round(hours, 6) {own}")

    def history(self):
        """All that the figures are made from."""
        return self.sql("""
            SELECT vehicle, stays.* EXCLUDE (vehicle_id) FROM store.stays JOIN store.vehicles USING (vehicle_id)
            ORDER BY vehicle, position""")

    def counts(self):
        kinds = ("read", "used", "duplicate", "ignored", "rejected")
        (row,) = self.sql(f"SELECT {', '.join(f'sum(rows_{kind})' for kind in kinds)} FROM files")
        return dict(zip(kinds, row, strict=True))

    def published(self):
        return {path.name: path.read_bytes() for path in self.out.glob("*.*") if path.name != "FAILED.txt"}

    def summary(self):
        return json.loads((self.out / "summary.json").read_text(encoding="utf-8"))


def analyse(history, names=BY_NAME):
    """The named analyses, or all of them, on a scope."""
    outcomes = {}
    for analysis in map(BY_NAME.get, names):
        outcomes[analysis] = analysis.analyse(context_for(analysis, Context(history), outcomes))
    return gather(history, outcomes)


def figures(summary):
    """A summary without what tells of files and runs."""
    apart = ("run_id", "trust", "findings", "warnings", "data", "quality", "provenance", "changes")
    return {key: content for key, content in summary.items() if key not in apart}


def cli(capsys, *arguments):
    """Run a command in this process: (exit status, stdout, stderr)."""
    with pytest.raises(SystemExit) as stopped:
        main([str(argument) for argument in arguments])
    return (stopped.value.code, *capsys.readouterr())


def random_changes(rng, vehicles, hours, step=1):
    """A change log in order of time, with ties and repeated states, but no row twice in a row."""
    rows = []
    for number in range(vehicles):
        time, last = rng.randrange(0, hours // 3), None
        while time < hours:
            row = (f"B{number}", time, rng.choice(["service", "service", "depot", "breakdown", "repair"]))
            if row != last:
                rows.append(last := row)
            time += step * rng.choice([0, 1, 1, 2, 3, 7, 30])
    return sorted(rows, key=lambda row: row[1])


def random_orders(rng, vehicles, hours):
    rows = set()
    for number in range(vehicles):
        for start in rng.sample(range(hours), rng.randrange(0, 8)):
            end = None if rng.random() < 0.03 else start + rng.choice([0, 1, 2, 5, 20])
            rows.add((f"B{number}", start, end, rng.choice(["breakdown", "repair", "depot"])))
    return sorted(rows, key=lambda row: (row[1], row[0]))
