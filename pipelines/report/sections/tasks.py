"""Fleet tasks: the cover of each, against fleet size and by weekday; and the binomial beside it."""

from collections.abc import Mapping

from ....estimators.chain.figures import TaskEstimate
from ....estimators.cover.result import Cover, Doubt
from ....models.estimate import Estimate
from ....models.figures import ModelSummary
from ....models.tasks import TaskFigures, cover_probability, required_availability
from ....models.week import WEEKDAYS
from ...analysis.tasks.figures import ObservedTask
from ...summary import Summary
from ...text.numbers import percent, plural
from ..badges import TASK_BADGES
from ..blocks import Cell, Column, Panel, Section, Table, badge, compared, estimate, table
from ..charts.axes import Axis, linear
from ..charts.colours import BLUE, GREY, INK, RED
from ..charts.plot import Plot, Series, level, plot
from ..reading import quoted

DOUBTS: Mapping[Doubt, str] = {
    "too_short": "The log has too few days to settle the least fleet.",
    "rare_target": "The log has too few days to show so high a cover, so more vehicles may be needed.",
    "under_a_year": "The log is shorter than a year and may have missed a rare backlog, so more may be needed.",
    "cut_service": "The fleet was often short. A full service would bring more failures, so more may be needed.",
    "wide_interval": "Some periods were much worse than others, so plan on the least fleet's interval.",
    "one_backlog": "The least fleet turns on one backlog, so plan on its interval.",
}
_TOO_LOW = (
    "The binomial takes vehicles as independent, and every hour as the same. Vehicles that share a workshop are "
    "down together, so its least fleet tends to be too low."
)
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
        section.absent.append("Fleet tasks need a table such as `[tasks.peak]`, with the vehicles required.")
        return section
    named: dict[str, TaskFigures] = dict(sorted(summary.tasks.items(), key=lambda item: -item[1].required))
    section.panels.append(_overview(named))
    for place, (name, task) in enumerate(list(named.items())[:_MOST_DRAWN]):
        panels = section.panels if place < _SHOWN else section.folded
        if logged := _leading(task):
            panels += _from_the_log(name, task, logged, summary.availability.estimate)
        elif summary.availability.estimate is not None:
            panels.append(_from_the_binomial(name, task, summary.availability.estimate))
    if len(named) > _MOST_DRAWN:
        section.absent.append(f"Only the {_MOST_DRAWN} largest tasks have charts.")
    if any(task.basis == "log" for task in named.values()):
        section.panels.append(_binomial_beside(named))
    return section


def _leading(task: TaskFigures) -> Cover | None:
    return task.logged if isinstance(task, ObservedTask) and task.basis == "log" else None


def _when(task: TaskFigures) -> str | None:
    """Such as "07:30, Mon to Fri"."""
    if not isinstance(task, ObservedTask):
        return None
    days = [day.title() for day in task.days or ()]
    if (
        task.days
        and len(days) > 2
        and WEEKDAYS.index(task.days[-1]) - WEEKDAYS.index(task.days[0]) < len(days)
    ):
        days = [f"{days[0]} to {days[-1]}"]
    return ", ".join([task.at, *days] if task.at else days) or None


def _overview(named: Mapping[str, TaskFigures]) -> Panel:
    rows = named.values()

    def spare_ratio(task: TaskFigures) -> Cell:
        least = task.least_fleet.estimate
        needed = None if least is None else f"{percent(least / task.required - 1)} needed"
        return Cell(percent(task.spare_ratio), needed)

    def basis(task: TaskFigures) -> Cell:
        logged = _leading(task)
        return Cell("The log", plural(logged.days, "day")) if logged else Cell("The binomial")

    overview = table(
        Column("Task", [Cell(name, _when(task)) for name, task in named.items()], "words"),
        Column("Vehicles needed", [f"{task.required:,} of {task.fleet_size:,}" for task in rows]),
        Column("Target", [percent(task.target) for task in rows]),
        Column("Cover", [estimate(task.cover, percent) for task in rows]),
        Column("Least fleet", [_fleet(task.least_fleet) for task in rows]),
        Column("Spare ratio", [spare_ratio(task) for task in rows]),
        Column("From", [basis(task) for task in rows], "words"),
        Column("Status", [badge(TASK_BADGES[task.status]) for task in rows], "words"),
    )
    note = (
        "Cover is the share of the task's times with enough vehicles available. The least fleet reaches the target. "
        "The spare ratio is spare vehicles over those needed."
    )
    if any(task.basis == "binomial" for task in rows):
        note += f" {_TOO_LOW}"
    return Panel("Cover of each task", note, [overview])


def _fleet(size: Estimate) -> Cell:
    if size.estimate is not None and size.lower is not None and size.upper is None:
        return Cell(f"{size.estimate:,.0f}", f"{size.lower:,.0f} or more")
    return estimate(size)


def _from_the_log(name: str, task: TaskFigures, logged: Cover, availability: float | None) -> list[Panel]:
    note = "From the vehicles that were down at the task's times. The timetable and the workshop stay as they are."
    if logged.doubt:
        note += f" {DOUBTS[logged.doubt]}"
    chart = _logged_chart(task, logged, availability)
    panels = [
        Panel(f"Cover of {quoted(name)} by fleet size", note + _about_target(task), [chart], wide=False)
    ]
    if len(logged.by_weekday) > 1:
        note = "Each day of the week alone, with today's fleet. The upright line is the target."
        panels.append(Panel(f"Cover of {quoted(name)} by weekday", note, [_weekdays(logged)], wide=False))
    return panels


def _logged_chart(task: TaskFigures, logged: Cover, availability: float | None) -> Plot:
    points = logged.by_fleet_size
    sizes = [point.fleet_size for point in points]
    x = linear("Vehicles in the fleet", sizes, whole=True)
    binomial = [] if availability is None else cover_probability(task.required, sizes, availability).tolist()
    bounds = [(p.fleet_size, end) for p in points for end in (p.probability.lower, p.probability.upper)]
    return plot(
        x,
        linear("Cover", [0, 1], share=True),
        target_line(task, x, sizes),
        Series("Binomial", "dashed", RED, zip(sizes, binomial, strict=False)),
        Series("95% interval", "whiskers", GREY, bounds),
        Series("The log", "line", BLUE, [(point.fleet_size, point.probability.estimate) for point in points]),
        Series("Today", "ring", INK, [(task.fleet_size, logged.probability.estimate)]),
    )


def _weekdays(logged: Cover) -> Table:
    days = logged.by_weekday.values()
    return table(
        Column(
            "Day",
            [Cell(day.title(), plural(own.days, "day")) for day, own in logged.by_weekday.items()],
            "words",
        ),
        *compared("Cover", [own.probability for own in days], logged.target, percent),
        Column("Least fleet", [_fleet(own.required_fleet_size) for own in days]),
    )


def _binomial_beside(named: Mapping[str, TaskFigures]) -> Panel:
    rows = named.values()
    figures = table(
        Column("Task", list(named), "words"),
        Column("Binomial cover", [estimate(probability_of(task), percent) for task in rows]),
        Column("Its least fleet", [estimate(size_of(task)) for task in rows]),
        Column(
            "Availability at which today's fleet would do",
            [percent(task.required_availability) for task in rows],
        ),
        Column("Cover counted in the log", [percent(task.observed_probability) for task in rows]),
    )
    return Panel("The binomial, for comparison", _TOO_LOW, [figures])


def _from_the_binomial(name: str, task: TaskFigures, share: float) -> Panel:
    required, size = task.required, task.fleet_size
    marked = [required, size, task.required_fleet_size or size]
    by_size = linear(
        "Vehicles in the fleet", [min(marked), max(marked) + 2 + (max(marked) - required) // 4], whole=True
    )
    first, last = round(by_size.low), round(by_size.high)
    sizes = sorted({*range(first, last + 1, 1 + (last - first) // (4 * _POINTS)), *marked})
    cover = cover_probability(required, sizes, share).tolist()
    charts = [
        _binomial_chart(
            task, by_size, size, list(zip(sizes, cover, strict=True)), target_line(task, by_size, sizes)
        )
    ]
    if required <= size:
        rise = required_availability(required, size, [0.02, 0.999]).tolist()
        x = linear("Availability per vehicle", [*rise, share, task.required_availability], share=True)
        shares = sorted([share, *(x.low + (x.high - x.low) * n / _POINTS for n in range(_POINTS + 1))])
        points = list(zip(shares, cover_probability(required, size, shares).tolist(), strict=True))
        charts.append(_binomial_chart(task, x, share, points, _fixed_target(task, x)))
    note = f"More vehicles at today's {percent(share)} availability, or better availability with today's {size:,}."
    return Panel(f"What would cover {quoted(name)}", note + _about_target(task), charts)


def _binomial_chart(
    task: TaskFigures, x: Axis, today: float, points: list[tuple[float, float]], target: Series
) -> Plot:
    return plot(
        x,
        linear("Probability of cover", [0, 1], share=True),
        target,
        Series("Binomial", "line", BLUE, points),
        Series("", "whiskers", INK, [(today, task.cover.lower), (today, task.cover.upper)]),
        Series("Today", "ring", INK, [(today, task.probability)]),
        Series("Observed", "diamond", RED, [(today, task.observed_probability)]),
    )


def target_line(task: TaskFigures, x: Axis, sizes: list[int]) -> Series:
    """The target against fleet size. The default one falls as the fleet grows."""
    if task.default_target:
        return Series("Target", "dashed", GREY, [(n, task.required / n) for n in sizes if n >= task.required])
    return _fixed_target(task, x)


def _fixed_target(task: TaskFigures, x: Axis) -> Series:
    return level("Target", GREY, x, task.target)


def _about_target(task: TaskFigures) -> str:
    moving = " The target is the default, vehicles needed over fleet size, so it falls as the fleet grows."
    return moving if task.default_target else ""
