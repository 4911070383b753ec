"""Replayed gains against the truth of simulated depots, and against the machine-repair queue's closed form.

python benchmarks/study_replay.py [LOGS [FIRST_SEED]]
"""

import datetime as dt
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from depots import CASES, START, STATES, Case, change_log, truth
from gain_truths import STUDIED, true_gains
from replay_logs import (
    MACHINE_REPAIR_STATES,
    MachineRepair,
    down_counts,
    history_of,
    secondary_probabilities,
    stays_of,
)

from roadcall.estimators.cover import DownCounts, estimate_cover
from roadcall.estimators.replay import Changes, History, Prices, Replay, workshop_use
from roadcall.models import Scenario, Task
from roadcall.models.week import WEEKDAYS
from roadcall.models.workshop import Workshop

DAYS = 730
TARGETS = (0.9, 0.95, 0.99)
PRICES = Prices(STATES["service"].cost_per_hour, STATES["depot"].cost_per_hour)


def logged_counts(history: History, vehicles: int) -> DownCounts:
    return down_counts((history.start_us, history.end_us), vehicles, history.stays.start, history.stays.end)


def logged(depot: Any, seed: int) -> tuple[pd.DataFrame, Workshop]:
    """Two years of a depot's stays, and its workshop as a user would describe it."""
    log = change_log(depot, DAYS, seed)
    changes = log.assign(
        vehicle=pd.factorize(log["bus"])[0], hour=(log["time"] - START) / pd.Timedelta(hours=1)
    )
    hours = "{:02}:00-{:02}:00".format(*depot.shift)
    workshop = Workshop(bays=depot.bays, hours=hours, days=WEEKDAYS[:5], work=("repair",), queue=("queue",))
    return stays_of(changes, 24 * DAYS), workshop


def one_more_bay(workshop: Workshop) -> Changes:
    return Changes(workshop=workshop.changed_by(Scenario(bays=workshop.bays + 1)))


def trials(case: Case, seed: int) -> Iterator[dict[str, object]]:
    """One row for each of the three changes, replayed on one log."""
    depot = case.depot
    stays, workshop = logged(depot, seed)
    stays["secondary_probability"], error = secondary_probabilities(stays, STATES)
    replay = Replay(history_of(stays, STATES, depot.peak), workshop, prices=PRICES, secondary_error=error)
    use, counts = workshop_use(replay)[0], logged_counts(replay.history, depot.buses)
    task = Task(required=depot.peak, at=dt.time(7, 30), days=WEEKDAYS[:5])
    for name, levers in {
        "20% less work": Changes(scale_work=0.8),
        "one more bay": one_more_bay(workshop),
        "no secondary failures": Changes(remove_secondary=1),
    }.items():
        true, gain = true_gains(case).loc[name], replay.gain(levers)
        found = gain.availability_change
        cover = estimate_cover(gain.counts(counts), task, depot.buses, brief=True).probability.estimate
        met = [target for target in TARGETS if cover >= target and use.replay_is_near]
        yield {
            "change": name,
            "size": f"{depot.buses} buses",
            "simulator": case.simulator,
            "kind": ("congested" if case.congested else "roomy") + ", winters" * case.winters,
            "replay_error": use.replay_error,
            "withheld": not use.replay_is_near,
            "marked": "marked rough" if gain.is_rough else "not marked",
            "shuffled": gain.shuffled,
            "ratio": found.estimate / true.gain,
            "near": use.replay_is_near and abs(found.estimate - true.gain) <= max(0.3 * true.gain, 0.0015),
            "covered": found.lower <= true.gain <= found.upper,
            "money_near": abs(gain.yearly_gain.estimate - true.money) <= 0.3 * abs(true.money),
            "met": len(met),
            "missed": sum(true.cover < target - 0.03 for target in met),
        }


def depots(logs: int, first_seed: int) -> None:
    """A gain that is withheld counts as a miss."""
    seeds = [(case, first_seed + logs * n + k) for n, case in enumerate(STUDIED) for k in range(logs)]
    rows = pd.DataFrame([row for case, seed in seeds for row in trials(case, seed)])
    shares = {"near": "near", "covered": "interval holds truth", "money_near": "money within 30%"}
    print(f"| | gains | median over truth | {' | '.join(shares.values())} |\n" + "| --- " * 6 + "|")
    keys = ("change", "size", "kind", "simulator", "marked")
    for name, part in [*(group for key in keys for group in rows.groupby(key, sort=False)), ("all", rows)]:
        cells = " | ".join(f"{part[key].mean():.0%}" for key in shares)
        print(f"| {name} | {len(part)} | {part['ratio'].median():.2f} | {cells} |")
    print(f"\nWithheld: {rows['withheld'].sum()}. Not shuffled: {(~rows['shuffled']).sum()}.")
    print(f"Called met: {rows['met'].sum()}. Of them, over 3 points short: {rows['missed'].sum()}.")
    for name, errors in rows.groupby("simulator")["replay_error"]:
        print(
            f"Unchanged replay against the log, {name}: {errors.min():+.1%} to {errors.max():+.1%}",
            flush=True,
        )


def unruly_workshops(first_seed: int, logs: int = 3) -> None:
    """Workshops far from first come, first served: how far off the replay is, and what it would say of a bay."""
    (usual,) = [c.depot for c in CASES if c.name == "own, 100 buses, congested"]
    print(
        "\n| workshop | unchanged replay against the log | gain of a bay over truth | withheld |\n"
        + "| --- " * 4
        + "|"
    )
    for name, depot in {
        "always the shortest job first": replace(usual, short_first=1.0),
        "bays without a mechanic on 5% of days": replace(usual, absence=0.05),
        "on 15% of days": replace(usual, absence=0.15),
    }.items():
        true, rows = truth(replace(depot, bays=depot.bays + 1)).availability - truth(depot).availability, []
        for seed in range(first_seed, first_seed + logs):
            stays, workshop = logged(depot, seed)
            replay = Replay(history_of(stays, STATES, depot.peak), workshop)
            use, gain = workshop_use(replay)[0], replay.gain(one_more_bay(workshop)).availability_change
            rows.append((use.replay_error, gain.estimate / true, not use.replay_is_near))
        error, ratio, withheld = np.mean(rows, axis=0)
        print(f"| {name} | {error:+.0%} | {ratio:.2f} | {withheld:.0%} |", flush=True)


def machine_repair(first_seed: int, logs: int = 8, years: int = 25) -> None:
    print(
        "\n| bays logged | bays asked | replayed cover | its standard error | closed form |\n"
        + "| --- " * 5
        + "|"
    )
    for logged, asked in ((4, 5), (5, 4)):
        before, after, covers = MachineRepair(logged), MachineRepair(asked), []
        for seed in range(first_seed, first_seed + logs):
            history = history_of(before.stays(8760 * years, seed), MACHINE_REPAIR_STATES, before.needed)
            gain = Replay(history, before.workshop).gain(Changes(workshop=after.workshop))
            covers.append(np.mean(gain.down.at(history.service.times) <= before.spares))
        error, exact = np.std(covers, ddof=1) / logs**0.5, after.chances()[: before.spares + 1].sum()
        print(f"| {logged} | {asked} | {np.mean(covers):.4f} | {error:.4f} | {exact:.4f} |", flush=True)


def main(logs: int = 6, first_seed: int = 9000) -> None:
    depots(logs, first_seed)
    unruly_workshops(first_seed)
    machine_repair(first_seed)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
