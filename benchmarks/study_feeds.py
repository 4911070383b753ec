"""How soon a stopped feed is named, and how often a healthy one is. The feeds are simulated."""

import numpy as np

from roadcall.pipelines.analysis.feeds.rhythm import Days, has_stopped

DAYS = np.arange("2024-01-01", "2027-01-01", dtype="datetime64[D]")
NONE = DAYS[:0]
_HOLIDAYS = [
    f"{year}-{day}"
    for year in (2024, 2025, 2026)
    for day in ("01-01", "05-01", "11-11", "12-24", "12-25", "12-26")
]
_EASTERS = ["2024-03-29", "2024-04-01", "2025-04-18", "2025-04-21", "2026-04-03", "2026-04-06"]
HOLIDAYS = np.array(_HOLIDAYS + _EASTERS, "datetime64[D]")
# Rows a day; the share of that at weekends, and on holidays; and the shape of each day's gamma factor.
FEEDS = {
    "3 a day": (3, 1, 1, None),
    "3 a day, none on holidays": (3, 1, 0, None),
    "3 a day, in bursts": (3, 1, 1, 1.5),
    "3 a day, half at weekends": (3, 0.5, 0.5, None),
    "3 a working day": (3, 0, 0, None),
    "1 a day": (1, 1, 1, None),
    "1 a working day": (1, 0, 0, None),
    "1 a week": (1 / 7, 1, 1, None),
    "500 a day, none on holidays": (500, 0.6, 0, None),
}


def active_days(
    rng: np.random.Generator, rate: float, weekend: float, holiday: float, shape: float | None
) -> Days:
    """With a quarter more rows in winter, and a quarter fewer in summer."""
    rates = rate * (1 + 0.25 * np.cos(2 * np.pi * np.arange(len(DAYS)) / 365.25))
    rates *= np.where(np.isin(DAYS, HOLIDAYS), holiday, np.where(np.is_busday(DAYS), 1, weekend))
    if shape:
        rates *= rng.gamma(shape, 1 / shape, len(DAYS))
    return DAYS[rng.poisson(rates) > 0]


def false_alarms(active: Days, first_day: int) -> int:
    """In a year of nightly runs."""
    return sum(
        has_stopped(active[active < today], today, NONE) for today in DAYS[first_day : first_day + 365]
    )


def days_until_named(active: Days, stop: np.datetime64) -> int:
    """How many whole days pass from the one on which the feed stops."""
    before = active[active < stop]
    return next((days for days in range(1, 200) if has_stopped(before, stop + days, NONE)), 200)


def study(name: str, seeds: range) -> tuple[float, list[int]]:
    alarms, delays = 0, []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        active = active_days(rng, *FEEDS[name])
        alarms += false_alarms(active, rng.choice([30, 365, 700]))
        delays += [days_until_named(active, stop) for stop in rng.choice(DAYS[30:-1], 10)]
    return 200 * alarms / (365 * len(seeds)), delays


if __name__ == "__main__":
    print("| feed | false alarms in 200 runs | days until named: median | most |\n| --- | --- | --- | --- |")
    for feed in FEEDS:
        rate, days = study(feed, range(100, 140))
        print(f"| {feed} | {rate:.2f} | {np.median(days):.0f} | {max(days)} |")
