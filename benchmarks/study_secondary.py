"""The simulation study of docs/methods/repeat-repairs.md: the model beside the plain rule, against known truth.

    python benchmarks/study_secondary.py [--fleets N] [--only TEXT]

Prints Markdown tables. The simulator shares no code with the estimator, and most of its fleets break one of
the estimator's assumptions.
"""

import argparse
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from roadcall.estimators.secondary import classify_failures
from roadcall.models.estimate import Estimate

CLOCK_HOURS_PER_OPERATING_HOUR = 2.0
SECONDARY_REPAIR_FACTOR = 1.5
WINDOW_HOURS, SHORT_WINDOW_HOURS = 720.0, 72.0

# Delays with a mean of 1.
DELAYS: dict[str, Callable[[np.random.Generator, int], np.ndarray]] = {
    "exponential": lambda rng, n: rng.exponential(1, n),
    "lognormal": lambda rng, n: rng.lognormal(-0.5, 1, n),
    "gamma 4": lambda rng, n: rng.gamma(4, 1 / 4, n),
    "Weibull 0.6": lambda rng, n: rng.weibull(0.6, n) / 1.5046,
    "two peaks": lambda rng, n: rng.gamma(6, 1 / 6, n) * rng.choice([0.1, 1.9], n),
}


@dataclass(frozen=True)
class Fleet:
    """A simulated fleet. `faulty` is the chance that a repair is faulty, or one for each component.

    Rates differ by a lognormal factor for each vehicle and another for each pair. `season` swings half the
    components' rates over the log, and `ageing` raises all by that factor. `spells` is the sigma of a factor
    drawn afresh for each pair about every 500 hours, and `wear` a Weibull shape for the time since a repair.
    """

    faulty: float | tuple[float, ...] = 0.0
    delay: str = "exponential"
    mean_delay_hours: float | tuple[float, ...] = 24.0
    vehicles: int = 200
    components: int = 8
    operating_hours: float = 4000.0
    vehicle_rate: float = 1 / 125
    vehicle_sigma: float = 0.45
    pair_sigma: float = 0.55
    lemons: bool = False
    season: float = 0.0
    ageing: float = 1.0
    spells: float = 0.0
    wear: float = 1.0
    named: bool = True


def simulate(fleet: Fleet, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Failures, with their true kind in `secondary` and their `gap` in operating hours, and exposure."""
    rng = np.random.default_rng(seed)
    vehicle, component = np.divmod(np.arange(fleet.vehicles * fleet.components), fleet.components)
    total = fleet.operating_hours * rng.uniform(0.7, 1.3, fleet.vehicles)
    factor = _unit_lognormal(rng, fleet.vehicle_sigma, fleet.vehicles)
    if fleet.lemons:
        factor *= np.where(rng.random(fleet.vehicles) < 0.1, 4.0, 2 / 3)
    weights = 1 / np.arange(2, fleet.components + 2)
    rate = fleet.vehicle_rate * factor[vehicle] * (weights / weights.sum())[component]
    rate *= _unit_lognormal(rng, fleet.pair_sigma, len(rate))
    pair, hours, secondary, gap = _failures(fleet, rate, total[vehicle], component, rng)

    mean_down = (3.0 + 2 * (component[pair] % 5)) * np.where(secondary, SECONDARY_REPAIR_FACTOR, 1)
    down = mean_down * _unit_lognormal(rng, 0.7, len(pair))
    failures = pd.DataFrame(
        {
            "vehicle": vehicle[pair],
            "component": pd.Series(component[pair]).map("part {}".format) if fleet.named else None,
            "operating_hours": hours,
            "down_hours": down,
            "cost": 200 + 100 * down,
            "from_state": "service",
            "to_state": "breakdown",
            "secondary": secondary,
            "gap": gap,
        }
    ).sort_values(["vehicle", "operating_hours"], ignore_index=True)
    downtime = failures.groupby("vehicle")["down_hours"]
    start = (
        CLOCK_HOURS_PER_OPERATING_HOUR * failures["operating_hours"]
        + downtime.cumsum()
        - failures["down_hours"]
    )
    failures["clock_hours"] = start
    repaired = (start + failures["down_hours"]).groupby(
        [failures["vehicle"], failures["component"].fillna("")]
    )
    failures["since_repair"] = start - repaired.shift()
    failures["secondary_by_rule"] = failures["since_repair"] <= WINDOW_HOURS
    clock = CLOCK_HOURS_PER_OPERATING_HOUR * total + np.bincount(vehicle[pair], down, fleet.vehicles)
    exposure = pd.DataFrame(
        {"vehicle": range(fleet.vehicles), "operating_hours": total, "clock_hours": clock}
    )
    return failures, exposure


def _unit_lognormal(rng: np.random.Generator, sigma: float, size: int | tuple[int, int]) -> np.ndarray:
    return rng.lognormal(-(sigma**2) / 2, sigma, size)


def _failures(
    fleet: Fleet, rate: np.ndarray, total: np.ndarray, component: np.ndarray, rng: np.random.Generator
) -> list[np.ndarray]:
    """All pairs at once, a failure a round: the sooner of a primary one and the last repair's fault."""
    steps = 48
    position = (np.arange(steps) + 0.5) / steps
    profile = fleet.ageing**position * (
        1 + fleet.season * np.outer(component % 2 == 0, np.sin(2 * np.pi * position))
    )
    profile /= profile.mean(axis=1, keepdims=True)
    spell = ((position + rng.random((len(rate), 1))) * fleet.operating_hours / 500).astype(int)
    profile *= np.take_along_axis(_unit_lognormal(rng, fleet.spells, (len(rate), spell.max() + 1)), spell, 1)
    # All pairs' times lie end to end on one axis, on which the expected primary failures accumulate.
    axis = np.append(0, np.cumsum(np.repeat(total / steps, steps)))
    load = np.append(0, np.cumsum(profile * (rate * total / steps)[:, None]))
    faulty = np.resize(fleet.faulty, fleet.components)[component]
    mean_delay = np.resize(fleet.mean_delay_hours, fleet.components)[component]

    pair, origin, end = np.arange(len(rate)), axis[:-1:steps], axis[steps::steps]
    now, fault, found = origin, np.full(len(rate), np.inf), []
    while len(pair):
        life = rng.weibull(fleet.wear, len(pair))
        if not found:  # The part in place at the start is already partly worn.
            life = rng.random(len(pair)) * rng.gamma(1 + 1 / fleet.wear, size=len(pair)) ** (1 / fleet.wear)
        primary = np.interp(np.interp(now, axis, load) + life, load, axis, right=np.inf)
        time = np.minimum(primary, fault)
        seen = time < end[pair]
        found.append([values[seen] for values in (pair, time - origin[pair], fault < primary, time - now)])
        pair, now = pair[seen], time[seen]
        delay = mean_delay[pair] * DELAYS[fleet.delay](rng, len(pair))
        fault = np.where(rng.random(len(pair)) < faulty[pair], now + delay, np.inf)
    return [np.concatenate(column) for column in zip(*found, strict=True)]


def score(fleet: Fleet, seed: int) -> dict[str, object]:
    """Classify one simulated fleet, and set the result beside its truth."""
    failures, exposure = simulate(fleet, seed)
    result = classify_failures(failures.drop(columns=["secondary", "gap"]), exposure, seed=seed)
    truth, overall, p = failures["secondary"], result.overall, result.probability
    rule, short_rule = failures["secondary_by_rule"], failures["since_repair"] <= SHORT_WINDOW_HOURS
    by_component = truth.groupby(failures["component"].fillna("(none)")).mean()
    secondary, decile = failures[truth], np.minimum((10 * p).astype(int), 9)
    return {
        "failures": len(failures),
        "truth": truth.mean(),
        "model": overall.secondary_share.estimate,
        "interval": overall.secondary_share,
        "rule": rule.mean(),
        "short_rule": short_rule.mean(),
        "chance": (overall.expected_by_chance or 0) / len(failures),
        "brier_model": np.mean((p - truth) ** 2),
        "brier_rule": np.mean(rule != truth),
        "brier_short_rule": np.mean(short_rule != truth),
        "alarm": overall.excess_p_value is not None and overall.excess_p_value < 0.05,
        "warned": any(
            finding.code in ("secondary_share_uncertain", "wear_out") for finding in result.findings
        ),
        "components_covered": np.mean(
            [
                covers(result.components[str(name)].secondary_share, share)
                for name, share in by_component.items()
            ]
        ),
        "hours_covered": covers(overall.hours_lost, secondary["down_hours"].sum()),
        "delay_covered": covers(overall.typical_delay_hours, secondary["gap"].median()),
        "repair_covered": covers(overall.secondary_repair_hours, secondary["down_hours"].mean()),
        "calibration": np.array([np.bincount(decile, weights, 10) for weights in (None, p, truth)]),
    }


def covers(interval: Estimate, truth: float) -> float:
    """1 or 0, or NaN where there is no interval."""
    if interval.lower is None or interval.upper is None:
        return np.nan
    return float(interval.lower <= truth <= interval.upper)


def study(name: str, fleet: Fleet, fleets: int) -> pd.DataFrame:
    """One row a simulated fleet. `covered` is of the long-run share, taken as the mean over the fleets."""
    runs = pd.DataFrame([score(fleet, zlib.crc32(name.encode()) + index) for index in range(fleets)])
    covered = [covers(interval, runs["truth"].mean()) for interval in runs["interval"]]
    return runs.assign(error=runs["model"] - runs["truth"], covered=covered)


CORE = {"no faulty repairs": Fleet()} | {
    f"{share:.0%}, {delay}": Fleet(share * 1.04, delay) for share in (0.1, 0.25, 0.4) for delay in DELAYS
}
VARIANTS = {
    "no component column": Fleet(named=False),
    "300 components": Fleet(components=300, vehicles=1200, vehicle_rate=1 / 800, pair_sigma=1.0),
    "a tenth of buses fail 6× as often": Fleet(lemons=True),
    "delays of 3 to 100 h by component": Fleet(mean_delay_hours=(3, 100, 24)),
    "seasons, ±80%": Fleet(season=0.8),
    "ageing, 4× over the log": Fleet(ageing=4),
    "30 buses": Fleet(vehicles=30, operating_hours=2000),
    "5 buses": Fleet(vehicles=5, operating_hours=12_000),
    "bad spells": Fleet(spells=0.7),
    "wear-out, Weibull 2": Fleet(wear=2),
}
HARD = {
    f"{name}, {label}": replace(fleet, faulty=faulty, delay="lognormal")
    for name, fleet in VARIANTS.items()
    for label, faulty in (("sound", 0.0), ("faulty", 0.27))
}


def print_table(header: str, rows: Iterable[Iterable[str]]) -> None:
    print(f"\n| {header} |\n|" + " --- |" * (header.count("|") + 1))
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)


def _accuracy(name: str, runs: pd.DataFrame) -> list[str]:
    mean = runs.mean(numeric_only=True)
    return [
        name,
        f"{runs['failures'].min():,}",
        *(f"{100 * mean[key]:.1f}" for key in ("truth", "model")),
        f"{100 * runs['error'].abs().max():.1f}",
        *(f"{100 * mean[key]:.1f}" for key in ("rule", "short_rule")),
        " / ".join(f"{mean[key]:.3f}" for key in ("brier_model", "brier_rule", "brier_short_rule")),
        *(f"{runs[key].sum():.0f}" for key in ("covered", "alarm", "warned")),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=15, help="simulated fleets a row")
    parser.add_argument("--only", default="", help="only the rows whose name holds this text")
    args = parser.parse_args()
    header = (
        "fleet | fewest failures | truth | model | worst error | 30-day rule | 3-day rule | "
        "Brier: model / 30-day / 3-day | covered | excess found | warned"
    )
    for cases in (CORE, HARD):
        results = {
            name: study(name, fleet, args.fleets) for name, fleet in cases.items() if args.only in name
        }
        if results:
            print_table(header, (_accuracy(name, runs) for name, runs in results.items()))
        if results and cases is CORE:
            runs = pd.concat(results.values())
            count, predicted, observed = runs["calibration"].sum()
            rows = (
                [
                    f"{i / 10:.1f} to {(i + 1) / 10:.1f}",
                    f"{n:,.0f}",
                    f"{predicted[i] / n:.3f}",
                    f"{observed[i] / n:.3f}",
                ]
                for i, n in enumerate(count)
                if n
            )
            print_table("probability | failures | mean probability | truly secondary", rows)
            covered = runs.filter(like="covered").mean()
            print_table("interval | coverage", ([str(key), f"{value:.1%}"] for key, value in covered.items()))
    if not args.only:
        runs = study("false alarms", Fleet(), 10 * args.fleets)
        mean = runs.mean(numeric_only=True)
        row = [
            str(len(runs)),
            f"{runs['model'].max():.1%}",
            *(f"{mean[k]:.1%}" for k in ("alarm", "rule", "chance")),
        ]
        print_table(
            "sound fleets | highest share | excess found | flagged by the rule | expected by chance", [row]
        )


if __name__ == "__main__":
    main()
