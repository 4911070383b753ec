"""The least fleet and the intervals of availability, risk and cost, on two years of a simulated depot's log.

python benchmarks/study_depots.py [LOGS]

Each depot gives LOGS logs, and twice as many if it is congested and has winters. The first run also simulates the
truths, which takes about ten minutes.
"""

import sys

import numpy as np
import pandas as pd
from depots import CASES, START, STATES, Case, change_log, least_fleet, truth
from four_state_fleet import STATES as FOUR_STATES
from four_state_fleet import Fleet
from replay_logs import down_counts

from roadcall.estimators.chain import estimate_chain, shared_periods, tally
from roadcall.estimators.cover import estimate_cover
from roadcall.models import Task, assess_task
from roadcall.models.estimate import Estimate

DAYS, TARGET = 730, 0.95
FIRST_SEED = 500  # the methods were chosen on other seeds
WORKDAYS = ["mon", "tue", "wed", "thu", "fri"]
FIGURES = {"availability": "availability", "risk": "risk_per_hour", "cost": "cost_per_hour"}
INDEPENDENT = {
    "20 alike": Fleet(vehicles=20),
    "20 unlike": Fleet(vehicles=20, unlike=0.6),
    "50 alike": Fleet(vehicles=50),
    "50 unlike": Fleet(vehicles=50, unlike=0.6),
}
INDEPENDENT_FLEETS_PER_LOG = 30


def holds(interval: Estimate, true: float) -> bool:
    return interval.lower <= true <= (np.inf if interval.upper is None else interval.upper)


def stays_of(case: Case, seed: int) -> pd.DataFrame:
    log = change_log(case.depot, DAYS, seed)
    following = log.groupby("bus")[["time", "state"]].shift(-1)
    end = following["time"].fillna(START + pd.Timedelta(days=DAYS))
    return pd.DataFrame(
        {
            "vehicle": log["bus"],
            "state": log["state"],
            "next_state": following["state"],
            "start_time": log["time"],
            "end_time": end,
            "hours": (end - log["time"]) / pd.Timedelta(hours=1),
            "censored": following["time"].isna(),
        }
    )


def fleet_advice(case: Case, stays: pd.DataFrame) -> dict[str, float]:
    def microseconds(times: pd.Series) -> np.ndarray:
        return times.to_numpy("datetime64[us]").astype(np.int64)

    buses, true = case.depot.buses, least_fleet(case.depot, TARGET)
    down = stays[stays["state"].isin([name for name, state in STATES.items() if not state.available])]
    span = microseconds(pd.Series([START, START + pd.Timedelta(days=DAYS)]))
    counts = down_counts(
        span.tolist(), buses, microseconds(down["start_time"]), microseconds(down["end_time"])
    )
    task = Task(required=case.depot.peak, target=TARGET, at="07:30", days=WORKDAYS)
    cover = estimate_cover(counts, task, buses)
    binomial = assess_task(task, buses, 1 - down["hours"].sum() / stays["hours"].sum()).required_fleet_size
    least, tolerance = cover.required_fleet_size, max(2, 0.02 * true)
    return {
        "error": least.estimate - true,
        "binomial's error": binomial - true,
        "width": least.upper - least.lower,
        "near": abs(least.estimate - true) <= tolerance,
        "binomial near": abs(binomial - true) <= tolerance,
        "holds": holds(least, true),
        "unsettled": cover.doubt is not None,
        "holds or unsettled": holds(least, true) or cover.doubt is not None,
        "cover holds": holds(cover.probability, truth(case.depot).cover),
    }


def interval_coverage(
    stays: pd.DataFrame, states: dict, true: dict[str, float], seed: int
) -> dict[str, bool]:
    sums = tally(stays)
    chain = estimate_chain(sums.totals, states, seed=seed, periods=shared_periods(sums.cells, states))
    plain = estimate_chain(sums.totals, states, seed=seed) if chain.vehicles_move_together else chain
    return {
        **{name: holds(getattr(chain, field), true[name]) for name, field in FIGURES.items()},
        "periods resampled": chain.vehicles_move_together,
        "availability, vehicles alone": holds(plain.availability, true["availability"]),
    }


def show(title: str, rows: list[tuple[str, dict]], counts: tuple[str, ...] = ()) -> None:
    """Each group's percentages; for `counts`, its median."""
    frame = pd.DataFrame([row for _, row in rows], [name for name, _ in rows])
    print(f"| {title} | logs | {' | '.join(frame)} |\n" + "| --- " * (len(frame.columns) + 2) + "|")
    for name, own in [*frame.groupby(level=0), ("all", frame)]:
        cells = [f"{own[c].median():g}" if c in counts else f"{100 * own[c].mean():.1f}" for c in frame]
        print(f"| {name} | {len(own)} | {' | '.join(cells)} |")
    print(flush=True)


def depots(logs: int) -> None:
    advice, intervals = [], []
    for case in CASES:
        long_run = truth(case.depot)
        true = {
            "availability": long_run.availability,
            "risk": long_run.cost_per_hour(risk=True),
            "cost": long_run.cost_per_hour(),
        }
        for number in range(logs * (2 if case.congested and case.winters else 1)):
            # Depots with one seed would share their winters.
            seed = FIRST_SEED + 1000 * CASES.index(case) + number
            stays = stays_of(case, seed)
            intervals.append((case, interval_coverage(stays, STATES, true, seed)))
            if number < logs:
                advice.append((case, fleet_advice(case, stays)))
        print(f"done: {case.name}", file=sys.stderr, flush=True)

    def kind(case: Case) -> str:
        return f"{'congested' if case.congested else 'roomy'}{', winters' * case.winters}"

    counts = ("error", "binomial's error", "width")
    show("depots", [(kind(case), row) for case, row in advice], counts)
    roomy = [(case, row) for case, row in advice if not case.congested]
    show("roomy depots", [(f"{case.simulator} simulator", row) for case, row in roomy], counts)
    show("roomy depots", [(f"{case.depot.buses:3} buses", row) for case, row in roomy], counts)
    show("depots", [(kind(case), row) for case, row in intervals])
    hardest = [
        (f"{case.simulator} simulator", row) for case, row in intervals if case.congested and case.winters
    ]
    show("congested, winters", hardest)


def independent_buses(fleets: int) -> None:
    rows = [
        (name, interval_coverage(fleet.simulate(seed), FOUR_STATES, fleet.truth(), seed))
        for name, fleet in INDEPENDENT.items()
        for seed in range(FIRST_SEED, FIRST_SEED + fleets)
    ]
    show("independent buses", rows)


def main(logs: int = 6) -> None:
    depots(logs)
    independent_buses(INDEPENDENT_FLEETS_PER_LOG * logs)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
