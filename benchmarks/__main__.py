"""`make bench`, or `make bench BENCH="large huge"` for some parts. Logs are simulated once, into .bench/."""

import json
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from .timing import ROADCALL, Timed, median_of_three, ratio, timed

DATA = Path(".bench").absolute()
BASELINES = (sys.executable, "-m", "benchmarks.baselines")


def fleet(name: str, buses: int, days: int, split: str = "depot", memory: str = "2GB") -> Path:
    # In another process, since a child's peak memory counts from its parent's.
    subprocess.run(
        [sys.executable, "-m", "benchmarks.logs", DATA / name, str(buses), str(days), split, memory],
        check=True,
    )
    return DATA / name


def run(
    label: str, config: Path, *, flags: tuple[str, ...] = ("--direct",), roadcall: tuple[str, ...] = ROADCALL
) -> Timed:
    """A first run, into an empty output folder."""

    def once() -> Timed:
        shutil.rmtree(config.parent / "out", ignore_errors=True)
        return timed(*roadcall, "run", config, *flags)

    return median_of_three(label, once)


def command(label: str, *words: object) -> Timed:
    return median_of_three(label, lambda: timed(*words))


def describe(folder: Path) -> int:
    """Returns the rows read."""
    data = json.loads((folder / "out" / "summary.json").read_text())["data"]
    size = (folder / "out" / "fleet.duckdb").stat().st_size
    print(f"  {data['rows_read']:,} rows, {data['vehicles']:,} buses, a warehouse of {size / 1e6:,.0f} MB")
    return data["rows_read"]


def large() -> None:
    """Ten million rows beside the baselines; then one more day, nothing new, 500 groups, and work orders."""
    folder = fleet("10m", 4000, 730)
    log, added = folder / "logs" / "0.csv", folder / "logs" / "next-day.csv"
    added.unlink(missing_ok=True)
    floor = command("floor (DuckDB alone)", *BASELINES, "floor", log)
    analyst = command("analyst's script", *BASELINES, "analyst", log)
    first = run("first run", folder / "fleet.toml")
    row_seconds = first.seconds / describe(folder)
    ratio("the floor", first.seconds, floor.seconds)
    ratio("the analyst's script", first.seconds, analyst.seconds)

    def next_night() -> Timed:
        shutil.rmtree(folder / "night", ignore_errors=True)
        shutil.copytree(folder / "out", folder / "night")
        return timed(*again)

    again = (*ROADCALL, "run", folder / "fleet.toml", "--direct", "--out", folder / "night")
    shutil.copy(folder / "next-day.csv", added)
    ratio("the first run", median_of_three("one more day", next_night).seconds, first.seconds)
    ratio("the first run", command("nothing new", *again).seconds, first.seconds)
    added.unlink()

    plain = run("no groups", folder / "no-groups.toml")
    ratio("no groups", run("500 groups", folder / "groups.toml").seconds, plain.seconds)

    folder = fleet("orders", 37_500, 730, "orders")
    orders = run("work orders", folder / "fleet.toml")
    ratio("a change-log row, for each row", orders.seconds / describe(folder), row_seconds)


def files() -> None:
    """Ten years in 3,650 daily files, against one file of the same rows."""
    folder = fleet("decade", 80, 3650)
    one = run("one file", folder / "fleet.toml")
    describe(folder)
    ratio("one file", run("3,650 files", fleet("daily", 80, 3650, "day") / "fleet.toml").seconds, one.seconds)


def huge() -> None:
    """One, ten and a hundred million rows, once each. The last needs about 15 GB of disk."""
    for name, buses, memory in (("1m", 400, "2GB"), ("10m", 4000, "2GB"), ("100m", 40_000, "4GB")):
        folder = fleet(name, buses, 730, memory=memory)
        shutil.rmtree(folder / "out", ignore_errors=True)
        print(
            f"{name} rows, memory_limit {memory}: {timed(*ROADCALL, 'run', folder / 'fleet.toml', '--direct')}"
        )
        describe(folder)


def small() -> None:
    """The sample and a log of 25 rows; beside the roadcall of the Python that EARLIER names, if it is set."""
    folder = DATA / "sample"
    shutil.rmtree(folder, ignore_errors=True)
    timed(*ROADCALL, "demo", folder)
    prefect = run("sample through Prefect", folder / "fleet.toml", flags=())
    direct = run("sample, --direct", folder / "fleet.toml")
    print(f"  = Prefect adds {prefect.seconds - direct.seconds:.1f} s")
    command("--help", *ROADCALL, "--help")
    command("query", *ROADCALL, "query", "FROM availability_by_group", "--out", folder / "out")
    command("what-if", *ROADCALL, "what-if", "--remove-secondary", 1, "--out", folder / "out")
    print(f"  a report of {(folder / 'out' / 'report.html').stat().st_size / 1e3:,.0f} kB")
    tiny = fleet("tiny", 5, 24, "orders")
    (tiny / "fleet.toml").write_text((tiny / "fleet.toml").read_text().replace('built = "built", ', ""))
    few = run("a few rows", tiny / "fleet.toml")
    describe(tiny)
    if python := os.environ.get("EARLIER"):
        earlier = (python, "-P", *ROADCALL[1:])
        ratio(
            "the earlier one",
            few.seconds,
            run("a few rows, earlier", tiny / "fleet.toml", roadcall=earlier).seconds,
        )
        shutil.rmtree(folder)
        timed(*earlier, "demo", folder, "--direct")
        then = run("its own sample, earlier", folder / "fleet.toml", roadcall=earlier)
        ratio("the earlier one, on today's sample", direct.seconds, then.seconds)
        ratio(
            "the earlier one, on its sample",
            run("that sample, today", folder / "fleet.toml").seconds,
            then.seconds,
        )


def replay() -> None:
    """300,000 jobs through a workshop."""
    subprocess.run([sys.executable, Path(__file__).with_name("replay.py")], check=True)


def forecast() -> None:
    """What the forecast and its backtest add to a run."""
    subprocess.run([sys.executable, "-m", "benchmarks.forecast"], check=True)


def fits() -> None:
    """Fitting and testing distributions, beside surpyval."""
    subprocess.run([sys.executable, "-m", "benchmarks.fits"], check=True)


def solver() -> None:
    """Ten-state models over time."""
    subprocess.run([sys.executable, "-m", "benchmarks.solver"], check=True)


PARTS = {part.__name__: part for part in (small, large, files, replay, forecast, fits, solver, huge)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - PARTS.keys():
        raise SystemExit(f"Unknown parts: {', '.join(unknown)}. Choose from: {', '.join(PARTS)}.")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or PARTS:
        print(f"\n{name}: {PARTS[name].__doc__}", flush=True)
        PARTS[name]()
