"""Fleet tasks: cover and least fleet from the log, with the binomial beside them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....estimators.chain.long_run import estimate_task
from ....estimators.cover import FEWEST_DAYS, Cover, cover_findings, estimate_cover, task_times
from ....models.definitions import Task
from ....models.findings import Finding
from ....models.tasks import task_status
from ....models.week import WEEKDAYS
from ...config import Config
from ...history import History
from ..base import Analysis, Context, Outcome
from ..chain.analysis import CHAIN, Estimated
from ..guards.analysis import GUARDS, Guarded
from ..headcount.analysis import HEADCOUNT, Counted
from ..thresholds import Breach
from . import tables
from .figures import ObservedTask, TasksPart

_NOTABLE_GAP, _NOTABLE_VEHICLES = 0.05, 2


def assess_tasks(context: Context) -> Outcome[TasksPart]:
    tasks = {name: _assess(task, context) for name, task in context.config.tasks.items()}
    if context.earlier(Guarded).has_turnover:
        tasks = {name: _never_met(task) for name, task in tasks.items()}
    findings = tuple(
        finding
        for name, task in tasks.items()
        for finding in (*_findings(name, task), *_counts_weekends(name, task, context))
    )
    return Outcome(figures=TasksPart(tasks=tasks), findings=(*findings, *_orders_only(context.history)))


def _orders_only(history: History) -> Iterator[Finding]:
    config = history.config
    only_orders = config.fleet.base_state and all(source.has_intervals for source in config.sources)
    if only_orders and config.tasks and history.down_time_known and not config.workshop:
        message = (
            "Only the down time that the orders show is counted. If they leave out waiting for a bay or for parts, "
            "more vehicles are needed."
        )
        yield Finding("orders_only", "warning", None, message)


def _assess(task: Task, context: Context) -> ObservedTask:
    counted, availability = context.earlier(Counted), context.earlier(Estimated).chain.availability
    size, counts = context.history.fleet_size, counted.down_counts
    observed = days = logged = None
    if context.history.down_time_known:
        observed, days = _plain_count(task, context)
        logged = estimate_cover(counts, task, size, context.config.fleet.zone) if counts.down.any() else None
    assessed = ObservedTask(
        **vars(replace(estimate_task(task, size, availability), observed_probability=observed)),
        at=task.at and f"{task.at:%H:%M}",
        days=task.days,
        observed_days=days,
        logged=logged,
    )
    if logged is None:
        return assessed
    status = task_status(logged.probability, logged.target)
    # A few days cannot show that a fleet is enough, but they can show that it is not.
    if logged.doubt == "too_short" and not (status == "not_met" and assessed.met):
        return assessed
    return replace(assessed, basis="log", status=status)


def _never_met(task: ObservedTask) -> ObservedTask:
    """Vehicles that had left, or not yet come, are counted as ready: that can make a task look met."""
    return replace(
        task,
        met=None if task.met else task.met,
        status="unknown" if task.status in ("met", "probably_met") else task.status,
        logged=replace(task.logged, met=None) if task.logged and task.logged.met else task.logged,
    )


def _plain_count(task: Task, context: Context) -> tuple[float | None, int | None]:
    """The share of the task's times with enough vehicles in fact; and, if it has an hour, how many days those are."""
    config, counted = context.config, context.earlier(Counted)
    counts, size = counted.down_counts, context.history.fleet_size
    times = task_times(counts, task, config.fleet.zone)
    times = times.where(counts.present[times.step] > 0)
    enough = (counts.present - counts.down)[times.step] >= task.required
    days = len(enough) if task.at else None
    if not len(enough):
        return None, days
    if size > max(context.history.vehicles_seen, counts.present.max()) and not enough.all():
        return None, None  # vehicles that no log shows may have made up the number
    return float(np.average(enough, weights=times.weight)), days


def _findings(name: str, task: ObservedTask) -> Iterator[Finding]:
    if task.required > task.fleet_size:
        message = (
            f"Task '{name}' needs {task.required} vehicles, but the fleet has {task.fleet_size}. "
            "Check fleet.size."
        )
        yield Finding("task_exceeds_fleet", "warning", name, message)
    if task.basis == "binomial" and task.probability is not None:
        yield _binomial_leads(name, task.logged)
    if task.logged and task.basis == "log":
        yield from cover_findings(name, task.logged)
        yield from _binomial_disagrees(name, task, task.logged)


def _binomial_leads(name: str, logged: Cover | None) -> Finding:
    cause = (
        f"the log holds {logged.days} of its days, and {FEWEST_DAYS} are needed to count its cover"
        if logged
        else "the log shows no down time, or none of the task's times with at least half of today's fleet"
    )
    message = (
        f"Task '{name}': {cause}. So the answer is the binomial's, which takes vehicles as independent. "
        "They are down together, and its least fleet tends to be too low."
    )
    return Finding("binomial_leads", "warning", name, message)


def _counts_weekends(name: str, task: ObservedTask, context: Context) -> Iterator[Finding]:
    """A peak seldom runs at weekends, and counting them as covered days makes the fleet look better than it is."""
    if task.basis != "log" or task.days or not task.at or task.least_fleet.estimate is None:
        return
    on_workdays = context.config.tasks[name].model_copy(update={"days": WEEKDAYS[:5]})
    counts, zone = context.earlier(Counted).down_counts, context.config.fleet.zone
    cover = estimate_cover(counts, on_workdays, task.fleet_size, zone)
    least = cover and cover.required_fleet_size.estimate
    if least and (more := least - task.least_fleet.estimate) > 0:
        message = (
            f"Task '{name}' has no `days`, so it counts weekends too. From Monday to Friday alone, the least fleet "
            f"is {least:,}, not {task.least_fleet.estimate:,}. List the days on which it runs, such as "
            '`days = ["mon", "tue", "wed", "thu", "fri"]`.'
        )
        yield Finding(
            "task_counts_weekends", "warning" if more >= _NOTABLE_VEHICLES else "note", name, message
        )


def _binomial_disagrees(name: str, task: ObservedTask, logged: Cover) -> Iterator[Finding]:
    """Its probability is outside the log's interval, and far off or on the other side of the target."""
    modelled, cover = task.probability, logged.probability
    if modelled is None or cover.estimate is None or (cover.lower or 0) <= modelled <= (cover.upper or 0):
        return
    if abs(modelled - cover.estimate) > _NOTABLE_GAP or task.met != logged.met:
        message = (
            f"Task '{name}': the binomial gives a cover of {modelled:.1%}, and the log {cover.estimate:.1%}. The "
            "binomial assumes independent vehicles and no daily rhythm: prefer the observed figure, as the "
            "task's status does."
        )
        yield Finding("binomial_disagrees", "note", name, message)


def _breaches(config: Config, figures: TasksPart) -> Iterator[Breach]:
    for name, task in figures.tasks.items():
        if config.thresholds.tasks_met and task.status not in ("met", "probably_met"):
            yield Breach("tasks_met", name, f"Task '{name}' is not met.")


TASKS = Analysis(
    "tasks",
    "the fleet needed",
    assess_tasks,
    tables.RELATIONS,
    tables.rows,
    ["tasks_met"],
    _breaches,
    needs=[GUARDS, CHAIN, HEADCOUNT],
)
