"""The forecast's backtest on simulated depots, and how well it times the return of vehicles that are down.

python benchmarks/study_forecast.py [SEEDS]

The method was worked out on seeds below 200, where these start.
"""

import datetime as dt
import sys
import tempfile
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from depots import CASES, START, STATES, Case, change_log, independent

from roadcall import sample_data
from roadcall.estimators.forecast import OPEN_US, DownStays, History, Membership, Need, forecast_pull_outs
from roadcall.estimators.forecast.returns import vehicles_down
from roadcall.estimators.forecast.scores import calibration, task_record
from roadcall.models.instants import DAY_US, HOUR_US
from roadcall.pipelines import run_fleet

FIRST_SEED = 200
LANL = Path(__file__).absolute().parents[2] / "shared" / "real" / "lanl-nodes" / "fleet.toml"
START_US = START.value // 1000
DOWN = [name for name, state in STATES.items() if not state.available]
LEADS = " | ".join(f"day {lead}" for lead in range(7))


def groups() -> dict[str, list[Case]]:
    found = defaultdict(list)
    for case in CASES:
        found[f"{case.simulator}, {'congested' if case.congested else 'roomy'}"].append(case)
    if independent:
        # The work nearly fills the bays, and a backlog lasts for months.
        depots = {winter: independent.Depot(bays=4, winter=0.3 * winter) for winter in (False, True)}
        found["independent, overloaded"] = [Case("independent", True, *each) for each in depots.items()]
    return dict(sorted(found.items()))


def history_of(log: pd.DataFrame, *, orders: bool) -> History:
    """With `orders`, all that is known is when each work order opened and closed."""
    log = log.assign(vehicle=pd.factorize(log["bus"])[0], state=log["state"].astype(str))
    if orders:
        in_order = log["state"].isin(DOWN) & (log["state"] != "inspection")
        log["state"] = np.where(in_order, "repair", "depot")
    log = log.sort_values("vehicle", kind="stable")
    log = log[log["state"] != log.groupby("vehicle")["state"].shift()]
    vehicle, start = (
        log["vehicle"].to_numpy(),
        log["time"].to_numpy().astype("datetime64[us]").astype(np.int64),
    )
    goes_on, down = np.append(vehicle[1:] == vehicle[:-1], False), log["state"].isin(DOWN).to_numpy()
    end, returned = np.where(goes_on, np.roll(start, -1), OPEN_US), goes_on & ~np.roll(down, -1)
    state = pd.Index(DOWN).get_indexer(log["state"])
    stays = DownStays(
        *(column[down] for column in (vehicle, state, start, end, returned, ~np.roll(down & goes_on, 1)))
    )
    buses = vehicle.max() + 1
    fleet = Membership.constant(buses, START_US)
    names = {number: str(number) for number in range(buses)}
    return History(stays, fleet, names, dict(enumerate(DOWN)), START_US, int(start.max()), ZoneInfo("UTC"))


def returns(history: History) -> list[tuple[float, float, bool]]:
    """For vehicles found down: whether each was back by its likely time, and by its late one; and if overdue."""
    stays, found = history.down, []
    for day in range(365, 640, 30):
        now_us = START_US + day * DAY_US + 5 * HOUR_US
        running = np.flatnonzero((stays.start_us <= now_us) & (now_us < stays.end_us))
        back_us = dict(zip(stays.vehicle[running], stays.end_us[stays.last(running)], strict=True))
        for one in vehicles_down(history.until(now_us)):
            times = (one.likely_back, one.back_by)
            by = [back_us[int(one.vehicle)] <= 1e6 * time.timestamp() if time else np.nan for time in times]
            found.append((*by, one.overdue))
    return found


def scores(runs: list[pd.DataFrame]) -> str:
    records = [task_record(rows) for rows in runs]
    ratios = np.array([[lead.crps_ratio for lead in record.leads] for record in records])
    held = [100 * record.range_held for record in records]
    return (
        f"{len(runs)} | {' | '.join(f'{ratio:.2f}' for ratio in ratios.mean(axis=0))} | {ratios.max():.2f} | "
        f"{(ratios.max(axis=1) <= 1.05).sum()} | {np.mean(held):.1f} ({min(held):.1f} to {max(held):.1f})"
    )


def table(header: str, rows: list[str]) -> None:
    print(f"| {header} |\n" + "| --- " * (header.count("|") + 1) + "|")
    print("".join(f"| {row} |\n" for row in rows), flush=True)


def whole_runs() -> None:
    """The sample and, where it is at hand, a real log of computer repairs, through the whole pipeline."""
    configs = {"the sample": Path(sample_data.__file__).parent / "fleet.toml", "lanl-nodes": LANL}
    rows = []
    for name, config in configs.items():
        if not config.exists():
            print(f"{name} is not at {config}, and is skipped.")
            continue
        with tempfile.TemporaryDirectory() as out:
            for task, record in run_fleet(config, out)["forecast"]["backtest"]["tasks"].items():
                ratios = " | ".join(f"{lead['crps_ratio']:.2f}" for lead in record["leads"])
                rows.append(
                    f"{name}, {task} | {record['days']} | {ratios} | {100 * record['range_held']:.1f}"
                )
    table(f"log | days | {LEADS} | range held, %", rows)


def main(seeds: int = 2) -> None:
    runs, found = {days: defaultdict(list) for days in (730, 182)}, defaultdict(list)
    for name, cases in groups().items():
        for number, case in enumerate(cases):
            for seed in range(seeds):
                log = change_log(case.depot, 730, FIRST_SEED + number * seeds + seed)
                for orders in (False, True):
                    history = history_of(log, orders=orders)
                    found[name] += returns(history)
                    # The need is one that the depot misses now and then, so that there is something to calibrate.
                    down = history.down.count(START_US + np.arange(365) * DAY_US + 15 * HOUR_US // 2)
                    need = Need(
                        dt.time(7, 30),
                        case.depot.buses - int(np.quantile(down, 0.8)),
                        lambda day: day.weekday() < 5,
                    )
                    for days, kept in runs.items():
                        as_of_us = START_US + (days - 1) * DAY_US + 5 * HOUR_US
                        made = forecast_pull_outs(replace(history, as_of_us=as_of_us), {"peak": need})
                        kept[name].append(made.backtests["peak"])
    for days, kept in runs.items():
        kept["all"] = [rows for group in kept.values() for rows in group]
        header = f"{days} days of log | logs | {LEADS} | worst | logs within 1.05 | range held, %"
        table(header, [f"{name} | {scores(group)}" for name, group in kept.items()])
    bands = zip(*(calibration(pd.concat(kept["all"])) for kept in runs.values()), strict=True)
    table(
        "chance of a shortfall | forecasts | mean given | came true | on 182 days: mean given | came true",
        [
            f"{long.lower:.0%} to {long.upper:.0%} | {long.forecasts:,} | "
            + " | ".join(f"{b.forecast_shortfall:.1%} | {b.observed_shortfall:.1%}" for b in (long, short))
            for long, short in bands
        ],
    )
    table(
        "depots | vehicles found down | back by `likely_back` | back by `back_by` | called overdue",
        [
            f"{name} | {len(rows):,} | " + " | ".join(f"{share:.0%}" for share in np.nanmean(rows, axis=0))
            for name, rows in found.items()
        ],
    )


if __name__ == "__main__":
    whole_runs()
    main(*map(int, sys.argv[1:]))
