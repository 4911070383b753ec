"""Fleet tasks: the chance of covering each, against fleet size and against availability."""

from ....estimators.chain.figures import TaskEstimate
from ....models.estimate import Estimate
from ....models.figures import ModelSummary
from ....models.tasks import TaskFigures, cover_probability, required_availability
from ...summary import Summary
from ..badges import TASK_BADGES
from ..blocks import Cell, Column, Panel, Section, badge, estimate, table
from ..charts.axes import Axis, linear
from ..charts.colours import BLUE, GREY, INK, RED
from ..charts.plot import Plot, Series, level, plot
from ..numbers import percent
from ..reading import quoted

_SHOWN, _MOST_DRAWN, _POINTS = 3, 30, 80


def probability_of(task: TaskFigures) -> Estimate:
    """The binomial's probability of cover. A solved model's has no bounds."""
    return task.probability_interval if isinstance(task, TaskEstimate) else Estimate(task.probability)


def size_of(task: TaskFigures) -> Estimate:
    """The binomial's least fleet."""
    if isinstance(task, TaskEstimate):
        return task.required_fleet_size_interval
    return Estimate(task.required_fleet_size)


def tasks(summary: Summary | ModelSummary) -> Section:
    section = Section("tasks", "Fleet tasks")
    if not summary.tasks:
        section.absent.append("Fleet tasks need a table such as [tasks.peak], with the vehicles required.")
        return section
    named = dict(sorted(summary.tasks.items(), key=lambda item: -item[1].required))
    rows = named.values()
    times = {name: task.at for name, task in summary.tasks.items()} if isinstance(summary, Summary) else {}
    overview = table(
        Column("Task", [Cell(name, times.get(name)) for name in named], "words"),
        Column("Vehicles needed", [f"{task.required:,} of {task.fleet_size:,}" for task in rows]),
        Column("Target", [percent(task.target) for task in rows]),
        Column("Model", [estimate(probability_of(task), percent) for task in rows]),
        Column("Observed", [percent(task.observed_probability) for task in rows]),
        Column("Fleet for the target", [estimate(size_of(task)) for task in rows]),
        Column("Or availability", [percent(task.required_availability) for task in rows]),
        Column("Status", [badge(TASK_BADGES[task.status]) for task in rows], "words"),
    )
    note = (
        "The probability that enough vehicles are available at once. The model is binomial: it takes "
        "vehicles as alike and independent, and every hour of the day as the same."
    )
    if isinstance(summary, Summary):
        note += " The observed figure is a plain count in the log, and assumes none of that."
    section.panels.append(Panel("Cover of each task", note, [overview]))
    if (share := summary.availability.estimate) is not None:
        drawn = [_curves(name, task, share) for name, task in list(named.items())[:_MOST_DRAWN]]
        section.panels += drawn[:_SHOWN]
        section.folded += drawn[_SHOWN:]
        if len(named) > _MOST_DRAWN:
            section.absent.append(f"Only the {_MOST_DRAWN} largest tasks have charts.")
    return section


def _curves(name: str, task: TaskFigures, share: float) -> Panel:
    required, size = task.required, task.fleet_size
    marked = [required, size, task.required_fleet_size or size]
    by_size = linear(
        "Vehicles in the fleet", [min(marked), max(marked) + 2 + (max(marked) - required) // 4], whole=True
    )
    first, last = round(by_size.low), round(by_size.high)
    sizes = sorted({*range(first, last + 1, 1 + (last - first) // (4 * _POINTS)), *marked})
    moving = task.default_target
    target = (
        Series("Target", "dashed", GREY, [(n, required / n) for n in sizes if n >= required])
        if moving
        else None
    )
    charts = [_chart(task, by_size, size, sizes, cover_probability(required, sizes, share).tolist(), target)]
    if required <= size:
        rise = required_availability(required, size, [0.02, 0.999]).tolist()
        by_share = linear("Availability per vehicle", [*rise, share, task.required_availability], share=True)
        shares = sorted(
            [
                share,
                *(by_share.low + (by_share.high - by_share.low) * n / _POINTS for n in range(_POINTS + 1)),
            ]
        )
        charts.append(
            _chart(task, by_share, share, shares, cover_probability(required, size, shares).tolist())
        )
    note = f"More vehicles at today's {percent(share)} availability, or better availability with today's {size:,}."
    if moving:
        note += " The target is the default, vehicles needed over fleet size, so it falls as the fleet grows."
    return Panel(f"What would cover {quoted(name)}", note, charts)


def _chart(
    task: TaskFigures,
    x: Axis,
    today: float,
    places: list[int] | list[float],
    cover: list[float],
    target: Series | None = None,
) -> Plot:
    bounds = probability_of(task)
    return plot(
        x,
        linear("Probability of cover", [0, 1], share=True),
        target or level(f"Target, {percent(task.target)}", GREY, x, task.target),
        Series("Model", "line", BLUE, zip(places, cover, strict=True)),
        Series("", "whiskers", INK, [(today, bounds.lower), (today, bounds.upper)]),
        Series("Today", "ring", INK, [(today, task.probability)]),
        Series("Observed", "diamond", RED, [(today, task.observed_probability)]),
    )
