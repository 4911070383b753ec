"""Fleet tasks: the binomial figure beside what the stays show."""

from collections.abc import Iterator
from dataclasses import replace

from scipy.special import bdtr, bdtrc

from ....estimators.chain.long_run import estimate_task
from ....models.definitions import Task
from ....models.estimate import Estimate
from ....models.findings import Finding
from ....models.tasks import task_status
from ...config import Config
from ..base import Analysis, Context, Outcome
from ..chain.analysis import Estimated
from ..headcount.analysis import Counted
from . import tables
from .figures import ObservedTask, TasksPart

# The two figures disagree if they are this far apart or on either side of the target and, for a count of
# days, chance does not explain it.
_NOTABLE_GAP = 0.05
_LEVEL = 0.05


def assess_tasks(context: Context) -> Outcome[TasksPart]:
    tasks = {name: _assess(task, context) for name, task in context.config.tasks.items()}
    findings = tuple(finding for name, task in tasks.items() for finding in _findings(name, task))
    return Outcome(figures=TasksPart(tasks=tasks), findings=findings)


def _assess(task: Task, context: Context) -> ObservedTask:
    config, estimated, counted = context.config, context.earlier(Estimated), context.earlier(Counted)
    size, seen = counted.figures.fleet_size, estimated.vehicles
    # An interval log with no roster shows who was down, not who was there: the rest of the fleet was available.
    unseen = size - seen if config.fleet.base_state and not config.roster else 0
    observed, days = counted.headcount.covered(task, unseen)
    if size > seen + unseen and observed != 1:
        observed = days = None  # vehicles that no log shows may have made up the number
    binomial = replace(estimate_task(task, size, estimated.chain.availability), observed_probability=observed)
    assessed = ObservedTask(**vars(binomial), at=task.at and f"{task.at:%H:%M}", observed_days=days)
    if task.required > size or observed is None or binomial.probability is None:
        return assessed
    if not _disagree(binomial.probability, observed, binomial.target, days):
        return assessed
    return replace(assessed, model_disagrees=True, status=task_status(Estimate(observed), binomial.target))


def _findings(name: str, task: ObservedTask) -> Iterator[Finding]:
    if task.required > task.fleet_size:
        message = (
            f"Task '{name}' needs {task.required} vehicles, but the fleet has {task.fleet_size}. "
            "Check fleet.size."
        )
        yield Finding("task_exceeds_fleet", "warning", name, message)
    if task.model_disagrees:
        when = f"of days at {task.at}" if task.observed_days else "of the time"
        message = (
            f"Task '{name}': the binomial gives {task.probability:.1%}, but enough vehicles were in fact available "
            f"{'on ' if task.observed_days else ''}{task.observed_probability:.1%} {when}. The binomial "
            "assumes independent vehicles, a steady fleet and no daily rhythm: prefer the observed figure."
        )
        yield Finding("binomial_disagrees", "note", name, message)


def _disagree(modelled: float, observed: float, target: float, days: int | None) -> bool:
    if abs(modelled - observed) <= _NOTABLE_GAP and (modelled >= target) == (observed >= target):
        return False
    if days is None:
        return True
    hits = round(observed * days)
    return bool(2 * min(bdtr(hits, days, modelled), bdtrc(hits - 1, days, modelled)) < _LEVEL)


def _breaches(config: Config, figures: TasksPart) -> Iterator[str]:
    for name, task in figures.tasks.items():
        if config.thresholds.tasks_met and task.status not in ("met", "probably_met"):
            yield f"Task '{name}' is not met."


TASKS = Analysis("tasks", assess_tasks, tables.RELATIONS, tables.rows, _breaches)
