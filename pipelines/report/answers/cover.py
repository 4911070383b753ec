"""Is the peak covered? The task's status says; the log's count and the binomial stand beside it."""

from ....models.tasks import TaskFigures
from ...analysis.tasks.figures import ObservedTask
from ..badges import TASK_BADGES, Badge
from ..numbers import number, percent, plural, with_interval
from ..reading import Reading, quoted
from ..sections.tasks import probability_of, size_of
from .answer import Answer, Figure, figure, since_last_run

_FEW_DAYS = 30


def cover(fleet: Reading) -> Answer:
    tasks, run = fleet.summary.tasks, fleet.run
    if not tasks:
        hint = "Add [tasks.peak] with the number of vehicles required, to learn how many would cover it."
        return Answer("tasks", "Is the peak covered?", [hint], badge=Badge("No task is set"))
    # The task in most trouble speaks for all, so that good news on another cannot hide it.
    trouble = list(TASK_BADGES)
    name = max(tasks, key=lambda n: (trouble.index(tasks[n].status), tasks[n].required))
    task, observed = tasks[name], run and run.tasks[name]
    at = f" at {observed.at}" if observed and observed.at else ""
    sentences = [
        f"It needs {task.required:,} of {plural(task.fleet_size, 'vehicle')}{at}, "
        f"with a target of {percent(task.target)}."
    ]
    if task.required_fleet_size is not None:
        sentences.append(f"For that, the model needs a fleet of {with_interval(size_of(task), number)}.")
    elif task.probability is not None:
        sentences.append("In the model, no fleet size reaches that.")
    if observed and observed.model_disagrees:
        sentences.append("The two disagree: go by the log, and do not size the fleet on the model alone.")
    if observed and observed.observed_days and observed.observed_days < _FEW_DAYS:
        sentences.append("The log has too few days to say much.")
    if task.default_target:
        sentences.append(
            "That target is the default, needed over owned, and falls as the fleet grows: set your own."
        )
    if others := [other.status for key, other in tasks.items() if key != name]:
        sentences.append(f"Other tasks clearly covered: {others.count('met')} of {len(others)}.")
    question = "Is the peak covered?" if name == "peak" else f"Is {quoted(name)} covered?"
    change = since_last_run(run and run.changes and run.changes.tasks.get(name), percent, " by the model")
    return Answer("tasks", question, sentences, _figures(task), TASK_BADGES[task.status], change)


def _figures(task: TaskFigures) -> list[Figure]:
    def against_target(x: float | None, *, extra: int = 0) -> str:
        # 94.96% must not read as 95.0% beside "not covered".
        rounds_to_it = task.probability != task.target and percent(task.probability) == percent(task.target)
        return percent(x, extra=extra + 2 * rounds_to_it)

    figures = []
    if isinstance(task, ObservedTask) and (observed := task.observed_probability) is not None:
        days = task.observed_days
        basis = f"{round(observed * days):,} of {plural(days, 'day')}" if days else "of the time"
        figures.append(Figure(percent(observed), "in the log", basis))
    if task.probability is not None:
        figures.append(figure(probability_of(task), against_target, "by the model"))
    return figures
