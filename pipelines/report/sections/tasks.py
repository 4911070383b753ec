"""Fleet tasks: the chance of covering each, against fleet size and against availability."""

from ..answers.cover import has_default_target, judge, probability_of, size_of
from ..blocks import Cell, Column, Panel, Section, estimate, table
from ..charts.axes import Axis, linear
from ..charts.colours import BLUE, GREY, INK, RED
from ..charts.plot import Plot, Series, level, plot
from ..numbers import percent
from ..reading import Json, Reading

_SHOWN, _MOST_DRAWN, _POINTS = 3, 30, 80


def tasks(fleet: Reading) -> Section:
    section = Section("tasks", "Fleet tasks")
    if not fleet["tasks"]:
        section.absent.append("Fleet tasks need a table such as [tasks.peak], with the vehicles required.")
        return section
    named = dict(sorted(fleet["tasks"].items(), key=lambda item: -item[1]["required"]))
    rows = named.values()
    overview = table(
        Column("Task", [Cell(name, task.get("at")) for name, task in named.items()], "words"),
        Column("Vehicles needed", [f"{task['required']:,} of {task['fleet_size']:,}" for task in rows]),
        Column("Target", [percent(task["target"]) for task in rows]),
        Column("Model", [estimate(probability_of(task), percent) for task in rows]),
        Column("Observed", [percent(task["observed_probability"]) for task in rows]),
        Column("Fleet for the target", [estimate(size_of(task)) for task in rows]),
        Column("Or availability", [percent(task["required_availability"]) for task in rows]),
        Column("Verdict", [Cell(text, tone=tone) for text, tone in map(judge, rows)], "words"),
    )
    note = (
        "The probability that enough vehicles are available at once. The model is binomial: it takes "
        "vehicles as alike and independent, and every hour of the day as the same."
    )
    if fleet.is_run:
        note += " The observed figure is a plain count in the log, and assumes none of that."
    section.panels.append(Panel("Cover of each task", note, [overview]))
    if fleet["availability"]["estimate"] is not None:
        drawn = [_curves(fleet, name, task) for name, task in list(named.items())[:_MOST_DRAWN]]
        section.panels += drawn[:_SHOWN]
        section.folded += drawn[_SHOWN:]
        if len(named) > _MOST_DRAWN:
            section.absent.append(f"Only the {_MOST_DRAWN} largest tasks have charts.")
    return section


def _curves(fleet: Reading, name: str, task: Json) -> Panel:
    # Imported here, since SciPy is slow to load and a fleet without tasks does not need it.
    from ....models.tasks import cover_probability, required_availability

    share, required, size = fleet["availability"]["estimate"], task["required"], task["fleet_size"]
    marked = [required, size, task["required_fleet_size"] or size]
    by_size = linear(
        "Vehicles in the fleet", [min(marked), max(marked) + 2 + (max(marked) - required) // 4], whole=True
    )
    first, last = round(by_size.low), round(by_size.high)
    sizes = sorted({*range(first, last + 1, 1 + (last - first) // (4 * _POINTS)), *marked})
    moving = has_default_target(fleet, name)
    target = (
        Series("Target", "dashed", GREY, [(n, required / n) for n in sizes if n >= required])
        if moving
        else None
    )
    charts = [_chart(task, by_size, size, sizes, cover_probability(required, sizes, share).tolist(), target)]
    if required <= size:
        rise = required_availability(required, size, [0.02, 0.999]).tolist()
        by_share = linear(
            "Availability per vehicle", [*rise, share, task["required_availability"]], share=True
        )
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
    return Panel(f"What would cover {fleet.quoted(name)}", note, charts)


def _chart(
    task: Json,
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
        target or level(f"Target, {percent(task['target'])}", GREY, x, task["target"]),
        Series("Model", "line", BLUE, zip(places, cover, strict=True)),
        Series("", "whiskers", INK, [(today, bounds.get("lower")), (today, bounds.get("upper"))]),
        Series("Today", "ring", INK, [(today, task["probability"])]),
        Series("Observed", "diamond", RED, [(today, task["observed_probability"])]),
    )
