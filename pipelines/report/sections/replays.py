"""The changes ranked by their replayed gain, and the workshop that they were replayed through."""

from collections.abc import Sequence

from ....estimators.replay import DownTimePart, WorkshopUse
from ....models.figures import ModelSummary
from ...analysis.scenarios.figures import RankedChange, Replayed
from ...summary import Summary
from ...text.numbers import duration, money, number, percent, rough_percent, signed
from ..badges import TASK_BADGES, Badge
from ..blocks import Cell, Column, Panel, Section, badge, compared, estimate, table
from ..charts.bars import BarScale
from ..reading import Reading, local, quoted

_DOWN_TIME = {
    "waiting": "Waiting for a bay",
    "work": "In a bay, in open hours",
    "closed": "In a bay while the workshop is closed",
}


def replays(summary: Summary) -> Section:
    section = Section("changes", "Changes and the workshop" if summary.workshop else "Changes")
    if summary.ranked_changes:
        section.panels.append(_ranking(summary))
    if summary.workshop and summary.workshop.tells_waiting:
        section.panels += [_workshop(summary.workshop), _down_time(summary, summary.workshop.down_time)]
    else:
        section.absent.append(
            "The workshop's load needs `[workshop]`, and a log that tells waiting from work."
        )
    return section


def _ranking(summary: Summary) -> Panel:
    changes = summary.ranked_changes
    names = [Cell(change.name, _kind(change)) for change in changes]
    rows = [change.replayed for change in changes]
    ranked = table(
        Column("Change", names, "words"),
        *compared("More vehicles available", [row.vehicles_gained for row in rows], 0, signed(_vehicles)),
        rough_column(rows),
        *cover_columns(summary, rows),
        Column(
            f"Gain, {Reading(summary).money_unit('a year')}",
            [estimate(row.yearly_gain, signed(money)) for row in rows],
        ),
    )
    first = local(summary, summary.ranked_from or summary.data.estimated_from)
    note = f"The history from {first.day} {first:%b %Y} on, played again with each change. {cautions(summary, rows)}"
    if any(row.yearly_gain.estimate is not None for row in rows):
        note += " Gains are before the price of the change itself."
    return Panel("Which change gains most", note, [ranked])


def _kind(change: RankedChange) -> str | None:
    if change.adds_vehicles:
        return "The yardstick for the others"
    return change.same_as or ("Your scenario" if change.is_scenario else None)


def _vehicles(x: float | None, *, extra: int = 0) -> str:
    """A ten-thousandth of a vehicle is under an hour a year."""
    return number(x and round(x, 4), extra=extra)


def rough_column(rows: Sequence[Replayed]) -> Column:
    """Marks each gain whose interval is wider than itself."""
    return Column(
        "", [badge(Badge("Rough size only", "care") if row.rough else None) for row in rows], "words"
    )


def cover_columns(summary: Summary, rows: Sequence[Replayed], *, with_status: bool = False) -> list[Column]:
    """The largest task's cover and least fleet under each replay."""
    if not (task := largest_task(summary)):
        return []
    covers = [row.tasks.get(task) for row in rows]
    statuses = [badge(TASK_BADGES[row.statuses[task]] if task in row.statuses else None) for row in rows]
    return [
        Column("Cover", [estimate(cover and cover.probability, rough_percent) for cover in covers]),
        Column("Least fleet", [estimate(cover and cover.required_fleet_size) for cover in covers]),
        *([Column("Target", statuses, "words")] if with_status else []),
    ]


def cautions(summary: Summary, rows: Sequence[Replayed]) -> str:
    """What a reader must know to read a table of replays."""
    sentences = []
    task = largest_task(summary)
    if task and any(row.tasks for row in rows) and (now := summary.tasks[task].logged):
        sentences.append(
            f"Cover is that of {quoted(task)}: today {rough_percent(now.probability.estimate)}, "
            f"with a least fleet of {number(now.required_fleet_size.estimate)}."
        )
    played = [row for row in rows if not row.withheld]
    if left_out := sum(not row.through_workshop for row in played):
        where = "" if left_out == len(played) else " where a scenario sets the wait itself"
        sentences.append(f"Queues are left out{where}, so in a busy workshop the true gains are larger.")
    if any(row.yearly_gain.estimate is not None for row in played):
        sentences.append(
            "A vehicle that is back sooner stands ready, and earns only where service was short."
        )
    return " ".join(sentences)


def largest_task(summary: Summary | ModelSummary) -> str | None:
    return max(summary.tasks, key=lambda name: summary.tasks[name].required, default=None)


def _workshop(use: WorkshopUse) -> Panel:
    facts = {
        "Bays": number(use.bays),
        "Open hours a week": f"{use.weekly_open_hours:.4g}",
        "Jobs": number(use.jobs),
        "Load: open bay hours worked": percent(use.load),
        "Mean wait for a bay, also of jobs that did not wait": duration(use.mean_wait_hours),
        "Mean work on a job": duration(use.mean_work_hours),
        "Hours in the queue and bays, logged": number(use.logged_hours),
        "The same, replayed unchanged": number(use.replayed_hours),
    }
    error = use.replay_error or 0
    nearness = f"is {abs(error):.1%} {'above' if error > 0 else 'below'}" if round(error, 3) else "gives back"
    note = f"Replayed first come, first served with nothing changed, the time in the workshop {nearness} the log's. "
    note += (
        "Gains are taken against that replay."
        if use.replay_is_near
        else "That is too far: gains are withheld."
    )
    listed = table(Column("Figure", list(facts), "words"), Column("Value", list(facts.values())))
    shown = None if use.replay_is_near else Badge("Replay far from the log", "care")
    return Panel("The workshop's load", note, [listed], wide=False, badge=shown)


def _down_time(summary: Summary, parts: Sequence[DownTimePart]) -> Panel:
    fleet, scale = Reading(summary), BarScale([0, *(part.hours for part in parts)])
    kinds = [part.kind for part in parts]
    names = [
        Cell(fleet.label(part.state))
        if part.kind == "other"
        else Cell(_DOWN_TIME[part.kind], fleet.label(part.state) if kinds.count(part.kind) > 1 else None)
        for part in parts
    ]
    listed = table(
        Column("Where", names, "words"),
        Column("", [Cell(bar=scale.stack((part.hours, fleet.colours[part.state]))) for part in parts], "bar"),
        Column("Share", [percent(part.share) for part in parts]),
        Column("Hours", [number(part.hours) for part in parts]),
    )
    return Panel("Where down time goes", "All logged hours out of action.", [listed], wide=False)
