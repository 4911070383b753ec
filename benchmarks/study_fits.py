"""Seeded studies of the sojourn fits on simulated durations. docs/methods/fits.md sums up their tables.

    python benchmarks/study_fits.py [--samples 500] [STUDY ...]

The truth comes from scipy.stats and numpy's generators, never from roadcall's own distributions.
"""

import argparse
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import optimize, stats

from roadcall.estimators.fitting import DurationFit, fit_durations, fit_state

Floats = NDArray[np.float64]
Table = list[list[str]]


def mixture(*parts: tuple[float, float, float]) -> Callable[[np.random.Generator, int], Floats]:
    """Lognormal parts, each given as (weight, median, sigma)."""
    weights, medians, sigmas = np.array(parts).T

    def draw(rng: np.random.Generator, n: int) -> Floats:
        part = rng.choice(len(parts), n, p=weights)
        return rng.lognormal(np.log(medians[part]), sigmas[part])

    return draw


# A name begins with its family.
TRUTHS: dict[str, Callable[[np.random.Generator, int], Floats]] = {
    "exponential": lambda rng, n: rng.exponential(2, n),
    "gamma 0.6": lambda rng, n: rng.gamma(0.6, 2, n),
    "gamma 2.2": lambda rng, n: rng.gamma(2.2, 2, n),
    "weibull 0.7": lambda rng, n: 2 * rng.weibull(0.7, n),
    "weibull 1.8": lambda rng, n: 2 * rng.weibull(1.8, n),
    "lognormal 0.8": lambda rng, n: rng.lognormal(0.5, 0.8, n),
    "loglogistic 3": lambda rng, n: np.exp(rng.logistic(0.5, 1 / 3, n)),
    "mixture 2 h, 8 h": mixture((0.4, 2, 0.3), (0.6, 8, 0.2)),
}
TWO_HUMPS = {
    "40% at 2 h, 60% at 8 h": TRUTHS["mixture 2 h, 8 h"],
    "10% at 1 h, 90% at 9 h": mixture((0.1, 1, 0.4), (0.9, 9, 0.25)),
    "half at 3 h, half at 7 h": mixture((0.5, 3, 0.2), (0.5, 7, 0.2)),
    "flat over 1 to 3 h and 6 to 10 h": lambda rng, n: np.where(
        rng.random(n) < 0.5, rng.uniform(1, 3, n), rng.uniform(6, 10, n)
    ),
}


@dataclass(frozen=True)
class Logging:
    """How stays reach the log. `step` is a share of the mean; `clock` rounds both ends, not the duration."""

    censored: float = 0
    step: float = 0
    clock: bool = False


LOGGINGS = {
    "exact": Logging(),
    "10% censored": Logging(censored=0.1),
    "rounded": Logging(step=0.1),
    "clock rounded": Logging(step=0.1, clock=True),
    "censored, rounded": Logging(censored=0.1, step=0.1),
    "70% censored": Logging(censored=0.7),
}


def generator(*labels: object) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(repr(labels).encode()))


@cache
def scales(truth: str, censored: float) -> tuple[float, float]:
    """The mean stay, and the mean of an exponential cut-off time that censors this share."""
    hours = TRUTHS[truth](generator(truth), 100_000)
    if not censored:
        return float(hours.mean()), np.inf
    cutoff: Any = optimize.brentq(lambda mean: 1 - np.exp(-hours / mean).mean() - censored, 1e-3, 1e4)
    return float(hours.mean()), cutoff


def logged(
    truth: str, logging: Logging, n: int, rng: np.random.Generator
) -> tuple[Floats, NDArray[np.bool_]]:
    mean, cutoff = scales(truth, logging.censored)
    stays, cutoffs = TRUTHS[truth](rng, n), cutoff * rng.exponential(1, n)
    hours = np.minimum(stays, cutoffs)
    if step := logging.step * mean:
        start = rng.uniform(0, 1000 * step, n) if logging.clock else np.zeros(n)
        hours = np.round((start + hours) / step) * step - np.round(start / step) * step
    return hours, cutoffs < stays


def fits(truth: str, logging: Logging, n: int, samples: int, **options: Any) -> Iterator[DurationFit]:
    rng = generator(truth, logging, n)
    for seed in range(samples):
        yield fit_durations(*logged(truth, logging, n, rng), seed=seed, **options)


def rejected(p_values: Sequence[float | None]) -> float:
    """The share rejected at 5%. A sample that gave no test counts as rejected, so that none is hidden."""
    return float(np.mean([p is None or p <= 0.05 for p in p_values]))


def false_alarms(truth: str, logging: Logging, n: int, samples: int) -> tuple[float, float]:
    """How often Anderson-Darling and Kolmogorov-Smirnov reject the true family."""
    found = list(fits(truth, logging, n, samples, families=[truth.split()[0]]))
    return rejected([f.gof_p_value for f in found]), rejected([f.ks_p_value for f in found])


def chosen(truth: str, logging: Logging, samples: int) -> float:
    found = fits(truth, logging, 2000, samples, replicates=0)
    return float(np.mean([fit.best_family == truth.split()[0] for fit in found]))


def power(truth: str, logging: Logging, samples: int) -> float:
    found = fits(truth, logging, 500, samples, families=["exponential"])
    return float(
        np.mean([f.exponential_p_value is not None and f.exponential_p_value <= 0.05 for f in found])
    )


def humps(name: str, samples: int) -> Counter[str]:
    rng = generator(name)
    return Counter(fit_durations(TWO_HUMPS[name](rng, 2000), seed=seed).family for seed in range(samples))


SCIPY = {
    "exponential": stats.expon,
    "gamma": stats.gamma,
    "weibull": stats.weibull_min,
    "lognormal": stats.lognorm,
    "loglogistic": stats.fisk,
}


def against_scipy(truth: str, n: int, samples: int) -> tuple[float, float]:
    """The largest relative difference from scipy in shape or mean, and in shape when times are rescaled."""
    family, rng = truth.split()[0], generator(truth, n)
    apart, rescaled = [], [0.0]
    for _ in range(samples):
        hours, censored = logged(truth, Logging(censored=0.2), n, rng)
        theirs = SCIPY[family].fit(stats.CensoredData.right_censored(hours, censored), floc=0)
        ours, *scaled = (
            fit_durations(hours * scale, censored, families=[family], replicates=0).candidates[0]
            for scale in (1, 1e-6, 1e9)
        )
        apart.append(ours.mean_hours / SCIPY[family].mean(*theirs) - 1)
        if ours.shape:
            apart.append(ours.shape / theirs[0] - 1)
            rescaled += [(other.shape or 0) / ours.shape - 1 for other in scaled]
    return float(np.abs(apart).max()), float(np.abs(rescaled).max())


def two_exits(rng: np.random.Generator, n: int, cutoffs: Floats | float) -> pd.DataFrame:
    """30% end by `short` (Weibull, shape 1.8, scale 2 h), the rest by `long` (lognormal, 8 h, 0.5)."""
    short = rng.random(n) < 0.3
    stays = np.where(short, 2 * rng.weibull(1.8, n), rng.lognormal(np.log(8), 0.5, n))
    exits = np.where(short, "short", "long").astype(object)
    exits[cutoffs < stays] = None
    return pd.DataFrame({"next_state": exits, "hours": np.minimum(stays, cutoffs)})


def size_table(samples: int, n: int = 500, loggings: Sequence[str] = tuple(LOGGINGS)) -> Table:
    def cell(truth: str, name: str) -> str:
        return " / ".join(f"{100 * rate:.1f}" for rate in false_alarms(truth, LOGGINGS[name], n, samples))

    return [["truth", *loggings], *([truth, *(cell(truth, name) for name in loggings)] for truth in TRUTHS)]


def large_table(samples: int) -> Table:
    return size_table(max(2 * samples // 5, 1), 50_000, ("rounded", "clock rounded", "censored, rounded"))


def rate_table(rate: Callable[[str, Logging, int], float], truths: Sequence[str], samples: int) -> Table:
    names = ("exact", "10% censored", "rounded")
    rows = ([t, *(f"{100 * rate(t, LOGGINGS[name], samples):.1f}" for name in names)] for t in truths)
    return [["truth", *names], *rows]


def humps_table(samples: int) -> Table:
    rows = [["truth", "mixture", "empirical", "one hump"]]
    for name in TWO_HUMPS:
        used = humps(name, samples)
        rows.append([name, *map(str, (used.pop("mixture", 0), used.pop("empirical", 0), used.total()))])
    return rows


def scipy_table(samples: int) -> Table:
    rows = [["truth", "from scipy, 100 stays", "from scipy, 2,000 stays", "shape when rescaled"]]
    for truth in (name for name in TRUTHS if name.split()[0] in SCIPY):
        few, many = (against_scipy(truth, n, max(samples // 25, 1)) for n in (100, 2000))
        rows.append([truth, f"{few[0]:.3%}", f"{many[0]:.3%}", f"{max(few[1], many[1]):.0e}"])
    return rows


def exits_table(samples: int) -> Table:
    rows = [["cut off", "censored", "exit", "true family chosen", "median shape", "median mean", "rejected"]]
    for label, mean in (("at random, mean 60 h", 60), ("at random, mean 8 h", 8), ("all at 8 h", None)):
        rng, found = generator(label), []
        for seed in range(samples):
            found.append(
                fit_state(two_exits(rng, 3000, rng.exponential(mean, 3000) if mean else 8), seed=seed)
            )
        for name, family in (("short", "weibull"), ("long", "lognormal")):
            right = [fit[name] for fit in found if fit[name].family == family]
            figures = np.median(np.array([(f.censored / 3000, f.shape, f.mean_hours) for f in right]), axis=0)
            share, alarms = len(right) / samples, rejected([fit[name].gof_p_value for fit in found])
            cells = [f"{share:.1%}", f"{figures[1]:.3f}", f"{figures[2]:.3f}", f"{alarms:.1%}"]
            rows.append([label, f"{figures[0]:.0%}", name, *cells])
    return rows


STUDIES: dict[str, Callable[[int], Table]] = {
    "size": size_table,
    "large": large_table,
    "power": lambda samples: rate_table(power, ("lognormal 0.8", "weibull 0.7", "gamma 2.2"), samples),
    "choice": lambda samples: rate_table(chosen, tuple(TRUTHS), samples),
    "humps": humps_table,
    "scipy": scipy_table,
    "exits": exits_table,
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Seeded studies of the sojourn fits on simulated durations.")
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=f"{', '.join(STUDIES)}; default: all")
    parser.add_argument("--samples", type=int, default=500)
    arguments = parser.parse_args()
    if unknown := set(arguments.studies) - set(STUDIES):
        parser.error(f"no study named {', '.join(sorted(unknown))}")
    for name in arguments.studies or STUDIES:
        header, *rows = STUDIES[name](arguments.samples)
        print(f"\n## {name}\n")
        for row in (header, ["---"] * len(header), *rows):
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
