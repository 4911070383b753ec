"""`make bench`, or `make bench BENCH="large huge"` for some parts. Logs are simulated once, into .bench/."""

import json
import os
import platform
import shutil
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from .timing import ROADCALL, Timed, ratio, side_by_side, timed

DATA = Path(".bench").absolute()
BASELINES = (sys.executable, "-m", "benchmarks.baselines")


def fleet(name: str, buses: int, days: int, split: str = "depot", memory: str = "2GB") -> Path:
    # In another process, since a child's peak memory counts from its parent's.
    subprocess.run(
        [sys.executable, "-m", "benchmarks.logs", DATA / name, str(buses), str(days), split, memory],
        check=True,
    )
    return DATA / name


def first_run(
    config: Path, *, flags: tuple[str, ...] = ("--direct",), roadcall: tuple[str, ...] = ROADCALL
) -> Callable[[], Timed]:
    """A run into an empty output folder."""

    def once() -> Timed:
        shutil.rmtree(config.parent / "out", ignore_errors=True)
        return timed(*roadcall, "run", config, *flags)

    return once


def earlier_roadcall() -> tuple[str, ...] | None:
    python = os.environ.get("EARLIER")
    return (python, "-P", *ROADCALL[1:]) if python else None


def describe(folder: Path) -> int:
    """Returns the rows read."""
    data = json.loads((folder / "out" / "summary.json").read_text())["data"]
    size = (folder / "out" / "fleet.duckdb").stat().st_size
    print(f"  {data['rows_read']:,} rows, {data['vehicles']:,} buses, a warehouse of {size / 1e6:,.0f} MB")
    return data["rows_read"]


def large() -> None:
    """Ten million rows beside the baselines; then one more day, nothing new, 500 groups, and work orders.

    The roadcall of the Python that EARLIER names, if it is set, takes turns with today's.
    """
    folder, of_orders = fleet("10m", 4000, 730), fleet("orders", 37_500, 730, "orders")
    log, added = folder / "logs" / "0.csv", folder / "logs" / "next-day.csv"
    added.unlink(missing_ok=True)

    def next_night(roadcall: tuple[str, ...] = ROADCALL) -> Timed:
        shutil.copy(folder / "next-day.csv", added)
        try:
            return timed(*roadcall, "run", folder / "fleet.toml", "--direct")
        finally:
            added.unlink()

    measures = {}
    if earlier := earlier_roadcall():
        measures = {
            "first run, earlier": first_run(folder / "fleet.toml", roadcall=earlier),
            "one more day, earlier": partial(next_night, earlier),
            "work orders, earlier": first_run(of_orders / "fleet.toml", roadcall=earlier),
        }
    *_, floor, analyst, first, night, _, plain, groups, orders = side_by_side(
        {
            **measures,
            "floor (DuckDB alone)": partial(timed, *BASELINES, "floor", log),
            "analyst's script": partial(timed, *BASELINES, "analyst", log),
            "first run": first_run(folder / "fleet.toml"),
            "one more day": next_night,
            "nothing new": next_night,
            "no groups": first_run(folder / "no-groups.toml"),
            "500 groups": first_run(folder / "groups.toml"),
            "work orders": first_run(of_orders / "fleet.toml"),
        }
    )
    row_seconds, order_seconds = first.seconds / describe(folder), orders.seconds / describe(of_orders)
    ratio("the floor, for the first run", first.seconds, floor.seconds)
    ratio("the analyst's script, for the first run", first.seconds, analyst.seconds)
    ratio("the first run, for one more day", night.seconds, first.seconds)
    ratio("no groups, for 500", groups.seconds, plain.seconds)
    ratio("a change-log row, for a work order", order_seconds, row_seconds)


def files() -> None:
    """Ten years in 3,650 daily files, against one file of the same rows."""
    folder, daily = fleet("decade", 80, 3650), fleet("daily", 80, 3650, "day")
    one, many = side_by_side(
        {"one file": first_run(folder / "fleet.toml"), "3,650 files": first_run(daily / "fleet.toml")}
    )
    describe(folder)
    ratio("one file, for 3,650", many.seconds, one.seconds)


def huge() -> None:
    """One, ten and a hundred million rows. The last needs about 15 GB of disk."""
    sizes = (("1m", 400, "2GB"), ("10m", 4000, "2GB"), ("100m", 40_000, "4GB"))
    folders = {
        f"{name} rows in {memory}": fleet(name, buses, 730, memory=memory) for name, buses, memory in sizes
    }
    side_by_side({label: first_run(folder / "fleet.toml") for label, folder in folders.items()})
    for folder in folders.values():
        describe(folder)


def small() -> None:
    """The sample and a log of 25 rows; beside the roadcall of the Python that EARLIER names, if it is set."""
    folder, tiny = demo("sample", ROADCALL), fleet("tiny", 5, 24, "orders")
    (tiny / "fleet.toml").write_text((tiny / "fleet.toml").read_text().replace('built = "built", ', ""))
    side_by_side(
        {
            "sample through Prefect": first_run(folder / "fleet.toml", flags=()),
            "sample, --direct": first_run(folder / "fleet.toml"),
            "--help": partial(timed, *ROADCALL, "--help"),
            "query": partial(
                timed, *ROADCALL, "query", "FROM availability_by_group", "--out", folder / "out"
            ),
            "what-if": partial(timed, *ROADCALL, "what-if", "--remove-secondary", 1, "--out", folder / "out"),
            "a few rows": first_run(tiny / "fleet.toml"),
        }
    )
    describe(tiny)
    if earlier := earlier_roadcall():
        its_own = demo("earlier-sample", earlier)
        few_then, few_now, then, now, todays = side_by_side(
            {
                "a few rows, earlier": first_run(tiny / "fleet.toml", roadcall=earlier),
                "a few rows, today": first_run(tiny / "fleet.toml"),
                "its sample, earlier": first_run(its_own / "fleet.toml", roadcall=earlier),
                "its sample, today": first_run(its_own / "fleet.toml"),
                "today's sample, today": first_run(folder / "fleet.toml"),
            }
        )
        ratio("the earlier one, on a few rows", few_now.seconds, few_then.seconds)
        ratio("the earlier one, on its sample", now.seconds, then.seconds)
        ratio("the earlier one, each on its own sample", todays.seconds, then.seconds)


def demo(name: str, roadcall: tuple[str, ...]) -> Path:
    shutil.rmtree(DATA / name, ignore_errors=True)
    timed(*roadcall, "demo", DATA / name, "--direct")
    return DATA / name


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
