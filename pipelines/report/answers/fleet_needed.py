"""How many vehicles does the peak need? The answer that the task's analysis chose, with its spare ratio."""

from ....models.tasks import TaskFigures
from ...analysis.tasks.figures import ObservedTask
from ...text.numbers import against_target, number, rough_percent
from ..badges import TASK_BADGES, Badge
from ..charts.axes import linear
from ..charts.colours import BLUE, INK
from ..charts.plot import Plot, Series, plot
from ..lines import task_line
from ..reading import Reading, quoted
from ..sections.tasks import DOUBTS, target_line
from .answer import Answer, figure


def fleet_needed(fleet: Reading) -> Answer | None:
    tasks = {name: task for name, task in fleet.summary.tasks.items() if task.cover.estimate is not None}
    if not tasks:
        return None
    # The task in most trouble speaks for all, so that good news on another cannot hide it.
    trouble = list(TASK_BADGES)
    name = max(tasks, key=lambda n: (trouble.index(tasks[n].status), tasks[n].required))
    task, status = tasks[name], TASK_BADGES[tasks[name].status]
    shown = None
    if (least := task.least_fleet.estimate) is not None:
        spare_ratio = rough_percent((least - task.required) / task.required)
        shown = figure(task.least_fleet, number, f"vehicles, a spare ratio of {spare_ratio}")
    others = [other.status for key, other in fleet.summary.tasks.items() if key != name]
    return Answer(
        anchor="tasks",
        question=f"How large a fleet does {'the peak' if name == 'peak' else quoted(name)} need?",
        figure=shown,
        badge=Badge(f"With {task.fleet_size:,}: {status.text.lower()}", status.tone),
        sentences=[_cover(task), *_caution(task)],
        chart=_chart(task),
        footer=f"Other tasks clearly covered: {others.count('met')} of {len(others)}." if others else None,
        lines=[_line(name, task) for name, task in fleet.summary.tasks.items()],
    )


def _chart(task: TaskFigures) -> Plot | None:
    if not isinstance(task, ObservedTask) or task.logged is None or task.basis != "log":
        return None
    points = [(point.fleet_size, point.probability.estimate) for point in task.logged.by_fleet_size]
    sizes = [size for size, _ in points]
    x = linear("Vehicles in the fleet", sizes, whole=True)
    return plot(
        x,
        linear("Cover, by size of fleet", [0, 1], share=True),
        target_line(task, x, sizes),
        Series("From the log", "line", BLUE, points),
        Series("Today's fleet", "ring", INK, [(task.fleet_size, task.cover.estimate)]),
    )


def _cover(task: TaskFigures) -> str:
    cover, target = against_target(task.cover.estimate, task.target)
    when = f"{cover} of the time"
    if isinstance(task, ObservedTask) and task.at:
        when = f"at {task.at} on {cover} of {'service ' if task.days else ''}days"
    default = " default" if task.default_target else ""
    return f"The {task.required:,} needed are available {when}; the{default} target is {target}."


def _caution(task: TaskFigures) -> list[str]:
    if task.least_fleet.estimate is None:
        return ["No fleet size reaches that."]
    if task.basis == "binomial":
        return ["This fleet size tends to be too low, because vehicles are often down together."]
    return _doubt(task)


def _doubt(task: TaskFigures) -> list[str]:
    doubt = task.logged.doubt if isinstance(task, ObservedTask) and task.logged else None
    return [DOUBTS[doubt]] if doubt else []


def _line(name: str, task: TaskFigures) -> str:
    return ". ".join([task_line(name, task), *_doubt(task)])
