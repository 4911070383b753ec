"""Estimate a task's cover, and the least fleet for it, from the counts of vehicles down."""

import datetime as dt

import numpy as np

from ...models.arrays import Floats, Ints
from ...models.definitions import Task
from ...models.estimate import Estimate
from ...models.week import WEEKDAYS
from .counts import DownCounts, task_times
from .curve import Curve
from .result import Backlog, Cover, Doubt, SizeCover, WeekdayCover

BLOCKS = 8
FEWEST_DAYS = 20
"""With fewer days of a task than four working weeks have, a history is too short to lead."""

_YEAR = np.timedelta64(358, "D")  # from a task's first day to its last, if it falls once a week
_NOTABLE_VEHICLES, _NOTABLE_SHARE = 2, 0.02
_WIDE_VEHICLES, _WIDE_SHARE = 3, 0.03
_CURVE_POINTS = 60
_LEAST_AVAILABILITY = 0.01  # below it, no fleet is named


def estimate_cover(
    counts: DownCounts, task: Task, fleet_size: int, zone: dt.tzinfo = dt.UTC, *, brief: bool = False
) -> Cover | None:
    """Cover and least fleet from a history, or None if it holds none of the task's times.

    The fleet needed at a time is the vehicles required plus those then down. This takes the timetable as given:
    a spare more or fewer does not change how many fail.

    Parameters
    ----------
    counts
        The vehicles down and present over time.
    task
        The vehicles required, the target, and the hour and days on which they are.
    fleet_size
        Today's fleet. Where the history's was another, the vehicles down are scaled in proportion. Times when it
        was under half or over twice this size are left out, as those of another depot.
    zone
        The clock of the task's hour and days.
    brief
        Leaves out the figures by weekday and by fleet size, which take most of the time.
    """
    times = task_times(counts, task, zone)
    present = counts.present[times.step]
    alike = (present > 0) & (fleet_size <= 2 * present) & (present <= 2 * fleet_size)
    times, present = times.where(alike), present[alike]
    if not len(present):
        return None
    down = np.minimum(np.rint(counts.down[times.step] * (fleet_size / present)), fleet_size)
    availability = 1 - float(np.average(down, weights=times.weight)) / fleet_size
    spares = _spares_needed(down, task.required, fleet_size, availability)

    days, rank = np.unique(times.day, return_inverse=True)
    block_of_day, weekday_of_day = np.arange(len(days)) * BLOCKS // len(days), (days.astype(int) + 3) % 7
    fewest, width = int(spares.min()), int(np.ptp(spares)) + 1
    cell = (weekday_of_day * BLOCKS + block_of_day)[rank] * width + spares - fewest
    by_weekday = np.bincount(cell, times.weight, 7 * BLOCKS * width).reshape(7, BLOCKS, width).astype(float)
    weights = by_weekday.sum(axis=0)

    def least_fleet(curve: Curve) -> Estimate:
        return curve.least_fleet() if availability >= _LEAST_AVAILABILITY else Estimate()

    def on_weekday(weekday: int, count: int) -> WeekdayCover:
        curve = Curve.of(task, fewest, by_weekday[weekday], count)
        return WeekdayCover(count, curve.probability(fleet_size), least_fleet(curve))

    curve = Curve.of(task, fewest, weights, len(days))
    probability, least = curve.probability(fleet_size), least_fleet(curve)
    target = task.target or task.required / max(fleet_size, task.required)
    backlog = _backlog(task, fewest, weights, least, days, block_of_day)
    return Cover(
        probability=probability,
        met=(probability.estimate or 0) >= target,
        required_fleet_size=least,
        required_spare_ratio=least.shifted(-task.required).scaled(1 / task.required),
        target=target,
        fleet_size=fleet_size,
        days=len(days),
        smallest_fleet=int(present.min()),
        largest_fleet=int(present.max()),
        mean_fleet=float(np.average(present, weights=times.weight)),
        doubt=_doubt(days, least, fleet_size, backlog),
        backlog=backlog,
        by_weekday={
            WEEKDAYS[weekday]: on_weekday(weekday, count)
            for weekday, count in enumerate(np.bincount(weekday_of_day).tolist())
            if count and not brief
        },
        by_fleet_size=() if brief else _by_fleet_size(curve, fleet_size, least, fewest, width),
    )


def _spares_needed(down: Floats, required: int, fleet_size: int, availability: float) -> Ints:
    """One for each vehicle down. Where the fleet fell short, the vehicles added would have worked, and failed too."""
    shortfall = np.maximum(required - (fleet_size - down), 0)
    return (down + np.rint(shortfall * (1 / max(availability, _LEAST_AVAILABILITY) - 1))).astype(np.int64)


def _backlog(
    task: Task, fewest: int, weights: Floats, least: Estimate, days: np.ndarray, block_of_day: Ints
) -> Backlog | None:
    """The block without which the least fleet would be notably smaller, if there is one."""
    if least.estimate is None or len(days) < FEWEST_DAYS:
        return None
    others = np.cumsum(weights.sum(axis=0) - weights, axis=1)
    sizes = task.required + fewest + np.arange(weights.shape[1])
    without = sizes[np.argmax(others / others[:, -1:] >= (task.target or task.required / sizes), axis=1)]
    if not _notably_more(least.estimate, without.min()):
        return None
    within = days[block_of_day == without.argmin()]
    return Backlog(within[0].item(), within[-1].item(), int(without.min()))


def _doubt(days: np.ndarray, least: Estimate, fleet_size: int, backlog: Backlog | None) -> Doubt | None:
    if len(days) < FEWEST_DAYS:
        return "too_short"
    if least.estimate is not None and least.upper is None:
        return "rare_target"
    if backlog:
        return "one_backlog"
    if least.estimate is not None and _notably_more(least.estimate, fleet_size):
        return "cut_service"
    if days[-1] - days[0] < _YEAR:
        return "under_a_year"
    if (
        least.estimate
        and least.upper
        and least.upper - least.estimate > max(_WIDE_VEHICLES, _WIDE_SHARE * least.estimate)
    ):
        return "wide_interval"
    return None


def _notably_more(fleet: float, other: float) -> bool:
    return fleet - other > max(_NOTABLE_VEHICLES, _NOTABLE_SHARE * fleet)


def _by_fleet_size(
    curve: Curve, fleet_size: int, least: Estimate, fewest: int, width: int
) -> tuple[SizeCover, ...]:
    """The sizes over which cover rises, with today's, one more, and the least fleet and its bounds."""
    first = curve.task.required + fewest
    rising = np.linspace(first, first + width, min(width + 1, _CURVE_POINTS)).round()
    marked = (fleet_size, fleet_size + 1, least.estimate, least.lower, least.upper)
    sizes = sorted({int(size) for size in (*rising, *marked) if size is not None})
    return tuple(SizeCover(size, curve.probability(size)) for size in sizes)
