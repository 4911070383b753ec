"""The secondary share on work orders alone, through the whole pipeline: see docs/methods/repeat-repairs.md.

    python benchmarks/study_work_orders.py [--fleets N] [--first-seed N] [--only TEXT]

Prints Markdown tables. Work orders do not say when buses run, and some are reopened or come several to a visit.
"""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from roadcall.pipelines.analysis.base import Context
from roadcall.pipelines.analysis.failures.analysis import Classified, classify
from roadcall.pipelines.config import load_config
from roadcall.pipelines.history import write_history
from roadcall.pipelines.ingest import ingest
from roadcall.pipelines.publish.tables import RELATIONS
from roadcall.pipelines.run import Run
from roadcall.pipelines.warehouse.folder import OutputFolder, new_run_id

START = pd.Timestamp("2024-01-01")  # a Monday
CONFIG = """
[fleet]
base_state = "service"
[states.service]
[states.repair]
available = false
failure = true
[[sources]]
path = "orders.csv"
vehicle = "bus"
time = "opened"
end = "closed"
state = "repair"
"""
# Days of the year, from and until.
SCHOOL_HOLIDAYS = [
    (0, 3),
    (14, 15),
    (49, 56),
    (91, 102),
    (147, 148),
    (172, 245),
    (301, 306),
    (332, 334),
    (354, 365),
]
TIMETABLES = {
    "weekday peaks": ([(6, 9), (14, 17)], []),
    "school runs": ([(6.75, 8.5), (14.25, 16)], SCHOOL_HOLIDAYS),
}


def independent_failures(
    timetable: str, seed: int, buses: int = 40, failures_a_bus: int = 40
) -> pd.DataFrame:
    """A year of 15-minute stops that come at random while the buses run. Buses differ in their rates."""
    rng, (runs, holidays) = np.random.default_rng(seed), TIMETABLES[timetable]
    minutes = np.arange(365 * 1440)
    day, hour = minutes // 1440, minutes % 1440 / 60
    running = (day % 7 < 5) & np.any([(first <= hour) & (hour < last) for first, last in runs], axis=0)
    for first, last in holidays:
        running &= (day < first) | (day >= last)
    bus = np.repeat(np.arange(buses), rng.poisson(failures_a_bus * rng.lognormal(-0.045, 0.3, buses)))
    opened = START + pd.to_timedelta(rng.choice(minutes[running], len(bus)), unit="min")
    return pd.DataFrame({"bus": bus, "opened": opened, "closed": opened + pd.Timedelta(minutes=15)})


def reopen(orders: pd.DataFrame, share: float, rng: np.random.Generator) -> pd.DataFrame:
    """Close some orders halfway, and open another for the rest 2 to 30 minutes later."""
    length = orders["closed"] - orders["opened"]
    split = (rng.random(len(orders)) < share) & (length > pd.Timedelta(hours=1.5))
    middle = (orders["opened"] + length / 2).dt.round("min")
    again = middle + pd.to_timedelta(rng.integers(2, 31, len(orders)), unit="min")
    return pd.concat(
        [orders.assign(closed=orders["closed"].mask(split, middle)), orders.assign(opened=again)[split]]
    )


def add_other_work(orders: pd.DataFrame, share: float, rng: np.random.Generator) -> pd.DataFrame:
    """Twice over, give that share of the visits one more order, for a component drawn at random."""
    extra = pd.concat([orders[rng.random(len(orders)) < share] for _ in range(2)])
    return pd.concat([orders, extra.assign(component=rng.choice(orders["component"].unique(), len(extra)))])


def classified(orders: pd.DataFrame, settings: str = "") -> Classified:
    """The stages up to the classification, on these orders. `settings` go under [failures]."""
    with tempfile.TemporaryDirectory() as name:
        path = Path(name, "fleet.toml")
        component = 'component = "component"' if "component" in orders else ""
        path.write_text(f"{CONFIG}{component}\n[failures]\n{settings}\n", encoding="utf-8")
        orders.to_csv(Path(name, "orders.csv"), index=False)
        run = Run(path, load_config(path), OutputFolder(Path(name, "out")), new_run_id(), relations=RELATIONS)
        changed_us = ingest(run).changed_us
        with run.connect() as con:
            return classify(Context(write_history(con, run.config, changed_us)))


def raised(outcome: Classified, code: str) -> bool:
    return any(finding.code == code for finding in outcome.findings)


def timetable_rows(seeds: range, only: str) -> None:
    print(
        "\n| timetable | mean share | highest | interval includes 0 | `reopened_orders` |\n|" + " --- |" * 5
    )
    for timetable in (name for name in TIMETABLES if only in name):
        outcomes = [classified(independent_failures(timetable, seed)) for seed in seeds]
        shares = [outcome.secondary.overall.secondary_share for outcome in outcomes]
        estimates = [100 * share.estimate for share in shares]
        print(
            f"| {timetable} | {np.mean(estimates):.1f} | {max(estimates):.1f} "
            f"| {sum(share.lower == 0 for share in shares)} of {len(seeds)} "
            f"| {sum(raised(outcome, 'reopened_orders') for outcome in outcomes)} |",
            flush=True,
        )


Spoil = Callable[[pd.DataFrame, np.random.Generator], pd.DataFrame]
MERGE = "merge_within_hours = 1"
EXPORTS: dict[str, tuple[Spoil, str]] = {
    "one order a visit": (lambda orders, rng: orders, ""),
    "no component column": (lambda orders, rng: orders.drop(columns="component"), ""),
    "30% reopened, not merged": (lambda orders, rng: reopen(orders, 0.3, rng), ""),
    "30% reopened, merged": (lambda orders, rng: reopen(orders, 0.3, rng), MERGE),
    "several orders a visit": (lambda orders, rng: add_other_work(orders, 0.4, rng), ""),
    "several orders, 30% reopened, merged": (
        lambda orders, rng: add_other_work(reopen(orders, 0.3, rng), 0.4, rng),
        MERGE,
    ),
}


def depot_rows(seeds: range, only: str) -> None:
    from depots import independent

    if independent is None:
        return
    print(
        "\n| work orders | truth | share by visit | worst error | covered | `reopened_orders` |\n|"
        + " --- |" * 6
    )
    logs = [independent.simulate(independent.Depot(), 730, seed, log=False).work_orders() for seed in seeds]
    truths = np.array([(log["kind"] == "secondary").mean() for log in logs])
    for name, (spoil, settings) in EXPORTS.items():
        if only not in name:
            continue
        outcomes = [
            classified(spoil(log, np.random.default_rng(seed)), settings)
            for seed, log in zip(seeds, logs, strict=True)
        ]
        shares = [outcome.secondary.by_visit.secondary_share for outcome in outcomes]
        estimates = np.array([share.estimate for share in shares])
        covered = sum(
            share.lower <= truth <= share.upper for share, truth in zip(shares, truths, strict=True)
        )
        print(
            f"| {name} | {100 * truths.mean():.1f} | {100 * estimates.mean():.1f} "
            f"| {100 * np.abs(estimates - truths).max():.1f} | {covered} of {len(seeds)} "
            f"| {sum(raised(outcome, 'reopened_orders') for outcome in outcomes)} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=20, help="fleets a timetable; half as many depots")
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--only", default="", help="only the rows whose name holds this text")
    args = parser.parse_args()
    timetable_rows(range(args.first_seed, args.first_seed + args.fleets), args.only)
    depot_rows(range(args.first_seed, args.first_seed + args.fleets // 2), args.only)


if __name__ == "__main__":
    main()
