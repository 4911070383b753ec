"""`make bench`, or `make bench BENCH="large huge"` for some parts. Logs are simulated once, into .bench/."""

import json
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from .timing import ROADCALL, Timed, best_of, ratio, timed

DATA = Path(".bench").absolute()
BASELINES = (sys.executable, "-m", "benchmarks.baselines")


def fleet(name: str, buses: int, days: int, split: str = "depot", memory: str = "2GB") -> Path:
    # In another process, since a child's peak memory counts from its parent's.
    subprocess.run(
        [sys.executable, "-m", "benchmarks.logs", DATA / name, str(buses), str(days), split, memory],
        check=True,
    )
    return DATA / name


def run(label: str, folder: Path, *, fresh: bool = True, flags: tuple[str, ...] = ("--direct",)) -> Timed:
    if fresh:
        shutil.rmtree(folder / "out", ignore_errors=True)
    return timed(label, *ROADCALL, "run", folder / "fleet.toml", *flags)


def describe(folder: Path) -> None:
    data = json.loads((folder / "out" / "summary.json").read_text())["data"]
    size = (folder / "out" / "fleet.duckdb").stat().st_size
    print(f"  {data['rows_read']:,} rows, {data['vehicles']:,} buses, a warehouse of {size / 1e6:,.0f} MB")


def large() -> None:
    """Ten million rows beside the baselines; then one more day, and nothing new."""
    folder = fleet("10m", 4000, 730)
    log, added = folder / "logs" / "0.csv", folder / "logs" / "next-day.csv"
    added.unlink(missing_ok=True)
    floor = min(timed("floor (DuckDB alone)", *BASELINES, "floor", log).seconds for _ in range(2))
    analyst = timed("analyst's script", *BASELINES, "analyst", log)
    first = run("first run", folder)
    describe(folder)
    ratio("the floor", first.seconds, floor)
    ratio("the analyst's script", first.seconds, analyst.seconds)
    shutil.copy(folder / "next-day.csv", added)
    ratio("the first run", run("one more day", folder, fresh=False).seconds, first.seconds)
    ratio("the first run", run("nothing new", folder, fresh=False).seconds, first.seconds)
    added.unlink()


def files() -> None:
    """Ten years in 3,650 daily files, against one file of the same rows."""
    for buses in (80, 800):
        one = run(f"{buses} buses, one file", folder := fleet(f"decade-{buses}", buses, 3650))
        describe(folder)
        many = run(f"{buses} buses, 3,650 files", fleet(f"daily-{buses}", buses, 3650, "day"))
        ratio("one file", many.seconds, one.seconds)


def huge() -> None:
    """One, ten and a hundred million rows. The last needs about 15 GB of disk."""
    for name, buses, memory in (("1m", 400, "2GB"), ("10m", 4000, "2GB"), ("100m", 40_000, "4GB")):
        run(f"{name} rows, memory_limit {memory}", folder := fleet(name, buses, 730, memory=memory))
        describe(folder)


def small() -> None:
    """The sample, with and without Prefect, and the commands that should answer at once."""
    from roadcall.pipelines.report import render_report

    folder = DATA / "sample"
    shutil.rmtree(folder, ignore_errors=True)
    timed("demo (starts Prefect once)", *ROADCALL, "demo", folder)
    prefect = run("sample through Prefect", folder, flags=())
    direct = run("sample, --direct", folder)
    print(f"  = Prefect adds {prefect.seconds - direct.seconds:.1f} s")
    timed("--help", *ROADCALL, "--help")
    timed("query", *ROADCALL, "query", "FROM availability_by_group", "--out", folder / "out")
    timed("what-if", *ROADCALL, "what-if", "--remove-secondary", 1, "--out", folder / "out")
    summary = json.loads((folder / "out" / "summary.json").read_text(encoding="utf-8"))
    best_of("writing the report, with imports", lambda: render_report(summary), 1)
    print(f"  a report of {(folder / 'out' / 'report.html').stat().st_size / 1e3:,.0f} kB")


def fits() -> None:
    """Fitting and testing distributions, beside surpyval."""
    subprocess.run([sys.executable, "-m", "benchmarks.fits"], check=True)


def solver() -> None:
    """Ten-state models over time."""
    subprocess.run([sys.executable, "-m", "benchmarks.solver"], check=True)


PARTS = {part.__name__: part for part in (small, large, files, fits, solver, huge)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - PARTS.keys():
        raise SystemExit(f"Unknown parts: {', '.join(unknown)}. Choose from: {', '.join(PARTS)}.")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or PARTS:
        print(f"\n{name}: {PARTS[name].__doc__}", flush=True)
        PARTS[name]()
