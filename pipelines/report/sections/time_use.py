"""Where the time goes."""

import math

from ....models.figures import ModelSummary, StateFigures
from ...analysis.model.figures import ObservedState
from ...summary import Summary
from ...text.numbers import duration, number, percent
from ..blocks import Cell, Column, Panel, Section, estimate, table
from ..charts.axes import Axis, linear
from ..charts.bars import BarScale
from ..charts.colours import BLUE, GREY, INK, kind_of
from ..charts.plot import Series, level, plot
from ..charts.timeline import timeline
from ..reading import Reading, full_months, local, month_name

_MOST_MONTH_DOTS, _MONTH_LABELS = 36, 4


def time_use(summary: Summary | ModelSummary) -> Section:
    fleet = Reading(summary)
    if fleet.run and not fleet.run.down_time_known:
        needs = (
            "Availability, costs and the semi-Markov model need an `end` or a `duration` for the failures."
        )
        return Section("time", "Where the time goes", absent=[needs])
    section = Section("time", "Where the time goes", [_shares(fleet)])
    if isinstance(summary, ModelSummary):
        return section
    if summary.hours_of_day:
        section.panels.append(_by_hour(summary))
    if len(summary.months) > 1:
        section.panels.append(_by_month(summary))
    elif summary.has("parts"):
        section.absent.append("Availability by month needs a log that reaches into a second month.")
    if (week := summary.timeline) and week.vehicles and week.hours > 0:
        start = local(summary, week.start)
        note = (
            f"From {start.day} {start:%B %Y}. The vehicles that were down most often come first, so this is "
            "no fair sample. Tall blocks are down time, and the shortest are drawn wider than they were."
        )
        chart = timeline(week, start, fleet.states, fleet.colours)
        section.panels.append(Panel("The last week of a few vehicles", note, [chart]))
    return section


def _share(state: StateFigures) -> float:
    observed = state.observed_share if isinstance(state, ObservedState) else None
    return state.share.estimate or observed or 0.0


def largest_first(fleet: Reading) -> list[str]:
    return sorted(fleet.states, key=lambda name: -_share(fleet.states[name]))


def _shares(fleet: Reading) -> Panel:
    states = {name: fleet.states[name] for name in largest_first(fleet)}
    rows = states.values()
    observed = [state for state in rows if isinstance(state, ObservedState)]
    scale = BarScale([0, *map(_share, rows)])
    shares = table(
        Column("State", [Cell(s.label, kind_of(s), fleet.colours[n]) for n, s in states.items()], "words"),
        Column("", [Cell(bar=scale.stack((_share(s), fleet.colours[n]))) for n, s in states.items()], "bar"),
        Column("Model share", [estimate(s.share, percent) for s in rows]),
        Column("Observed share", [percent(s.observed_share) for s in observed]),
        Column("Mean stay", [estimate(s.mean_hours, duration) for s in rows]),
        Column("Stays", [number(s.visits) for s in observed]),
        Column("Share of stays", [percent(s.embedded_probability) for s in rows]),
    )
    note = "The share of a vehicle's hours in each state, in the long run."
    if fleet.run:
        note += " The first screen gives the model's share, which should come close to the observed one."
        note += " Small figures are 95% intervals."
    return Panel("Time in each state", note, [shares])


def _by_hour(summary: Summary) -> Panel:
    points = [(row.hour + 0.5, row.availability) for row in summary.hours_of_day]
    overall = summary.observed_availability
    x = Axis(f"Hour of the day ({summary.timezone})", 0, 24, [(h, f"{h:02}:00") for h in range(0, 25, 6)])
    y = linear("Availability", [overall, *(share for _, share in points)], share=True)
    chart = plot(
        x,
        y,
        level("Observed, all hours", GREY, x, overall),
        Series("", "line", BLUE, points),
        Series("Observed", "dots", BLUE, points),
    )
    low, high = (pick(points, key=lambda point: point[1]) for pick in (min, max))
    note = (
        f"Lowest in the hour from {int(low[0]):02}:00, at {percent(low[1])}; highest from {int(high[0]):02}:00, "
        f"at {percent(high[1])}. The axis is magnified."
    )
    if percent(low[1]) == percent(high[1]):
        note = f"The observed availability is {percent(low[1])} at every hour."
    return Panel("Availability by hour of the day", note, [chart], wide=False)


def _by_month(summary: Summary) -> Panel:
    months = summary.months
    names = [month_name(month.month) for month in months]
    places = [12 * int(month.month[:4]) + int(month.month[5:]) for month in months]
    stride = math.ceil(len(months) / _MONTH_LABELS)
    ticks = list(zip(places, names, strict=True))[::stride]
    x = Axis("Month", places[0] - 0.5, places[-1] + 0.5, ticks)
    rows = list(zip(places, months, strict=True))
    bounded = [
        (at, m.availability) for at, m in rows if None not in (m.availability.lower, m.availability.upper)
    ]
    ends = [(at, end) for at, share in bounded for end in (share.lower, share.upper)]
    observed = [(at, month.observed_availability) for at, month in rows]
    overall = summary.observed_availability
    # The few days of a first or last month must not squeeze the others: their whisker is cut at the axis.
    full = [end for m in full_months(months) for end in (m.availability.lower, m.availability.upper)]
    y = linear("Availability", [overall, *full, *(share for _, share in observed)], share=True)
    chart = plot(
        x,
        y,
        level("Observed, whole period", GREY, x, overall),
        Series("95% interval of the month's model", "whiskers", BLUE, ends),
        Series("Observed", "dots" if len(months) <= _MOST_MONTH_DOTS else "line", INK, observed),
    )
    figures = table(
        Column("Month", names, "words"),
        Column("Model", [estimate(month.availability, percent) for month in months]),
        Column("Observed", [percent(month.observed_availability) for month in months]),
        Column("Vehicle hours", [number(month.observed_hours) for month in months]),
        shown=0,
    )
    note = "Months whose intervals overlap widely may differ by chance alone."
    if y.low > 0:
        note += " The axis is magnified."
    if len(bounded) < len(months):
        note += " A month with no interval had too few stays to give one, and is no surer than the others."
    return Panel("Availability by month", note, [chart, figures], wide=False)
