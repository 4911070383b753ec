"""The next seven days, the vehicles that are down now, and the forecast's record."""

import datetime as dt
from collections.abc import Sequence

from ....estimators.forecast import Forecast, TaskRecord
from ...analysis.forecast.figures import KeptScore
from ...summary import Summary
from ...text.numbers import MISSING, number, plural
from .. import forecast_words as words
from ..blocks import Cell, Column, Panel, Section, table
from ..charts.axes import Axis, linear
from ..charts.colours import BLUE, INK, RED
from ..charts.plot import Plot, Series, level, plot
from ..reading import Reading, quoted


def forecast(summary: Summary) -> Section:
    section, made = Section("forecast", "The next seven days"), summary.forecast
    if made is None:
        return section
    if made.reason:
        section.absent.append(f"There is no forecast of the next seven days. {made.reason}")
        return section
    if Reading(summary).looks_like_delays and not summary.tasks:
        section.absent.append(
            "The forecast is not shown, as the log seems to hold service delays and not workshop time. "
            "`roadcall forecast` prints it."
        )
        return section
    kept = summary.changes.forecasts if summary.changes else ()
    for task in made.tasks:
        about = quoted(task) if summary.tasks else "each morning"
        section.panels.append(_week(summary, made, task, about))
        if record := made.backtest.tasks.get(task):
            section.folded += _record(record, about)
        if scores := [score for score in kept if score.task == task]:
            section.folded.append(_kept(scores, about))
    if made.down:
        section.panels.append(_down(made, Reading(summary)))
    return section


def forecast_chart(forecast: Forecast, task: str) -> Plot:
    """The last four weeks' counts running into the forecast, with the need drawn across."""
    past, week, today = forecast.recent[task], forecast.tasks[task], forecast.as_of.date()

    def day(time: dt.datetime) -> int:
        return (time.date() - today).days

    ticks = [(n, today + dt.timedelta(days=n)) for n in range(-21, 8, 7)]
    x = Axis("Day", -29, 8, [(n, f"{date.day} {date:%b}") for n, date in ticks])
    ends = [(day(one.time), end) for one in week for end in (one.available.lower, one.available.upper)]
    required = week[0].required if week else None
    counts = [required, *(one.available for one in past), *(end for _, end in ends)]
    return plot(
        x,
        linear("Vehicles available", counts, whole=True),
        level("Needed", RED, x, required),
        Series("Counted", "line", INK, [(day(one.time), one.available) for one in past]),
        Series("", "dots", INK, [(day(one.time), one.available) for one in past]),
        Series("95% range", "whiskers", BLUE, ends),
        Series("Forecast", "ring", BLUE, [(day(one.time), one.available.estimate) for one in week]),
    )


def _week(summary: Summary, made: Forecast, task: str, about: str) -> Panel:
    week = made.tasks[task]
    days = table(
        Column("Time", [words.when(one.time) for one in week], "words"),
        Column("Expected", [words.expected(one) for one in week]),
        Column("95% range", [words.likely_range(one) for one in week]),
        Column("Needed", [number(one.required) for one in week]),
        Column("Chance of enough", [words.chance(one.probability) for one in week]),
    )
    stale = [finding.message for finding in summary.findings if finding.code == "forecast_stale"]
    sentences = (
        *(stale or [f"Made from the data up to {words.as_of(made)}."]),
        words.record_sentence(made, task) if week else "The task has no day in these seven.",
        words.method_sentence(week),
    )
    parts = [forecast_chart(made, task), days] if week else []
    return Panel(f"Vehicles available for {about}", " ".join(filter(None, sentences)), parts)


def _down(made: Forecast, reading: Reading) -> Panel:
    down = made.down
    listed = table(
        Column("Vehicle", [one.vehicle for one in down], "words"),
        Column("State", [Cell(reading.label(one.state), one.component) for one in down], "words"),
        Column("Down for", [Cell(words.time_down(one), f"since {words.when(one.since)}") for one in down]),
        Column("Likely back", [words.when(one.likely_back) for one in down]),
        Column("9 in 10 back by", [words.when(one.back_by) for one in down]),
        Column("", [Cell(words.lateness(one), tone="bad" if one.overdue else None) for one in down], "words"),
    )
    note = (
        "Half of the vehicles that had been as long in the same state were back by the likely time. A vehicle is "
        "overdue when fewer than 1 in 50 stays lasted as long. With too few such stays, no time is given."
    )
    return Panel(f"{plural(len(down), 'vehicle')} down on {words.as_of(made)}", note, [listed])


def _record(record: TaskRecord, about: str) -> list[Panel]:
    leads, bands = record.leads, record.calibration
    scores = table(
        Column("Days ahead", [number(lead.lead_days) for lead in leads]),
        Column("Forecasts", [number(lead.forecasts) for lead in leads]),
        Column("Mean error", [f"{lead.absolute_error:.1f}" for lead in leads]),
        Column("Range held", [f"{lead.range_held:.0%}" for lead in leads]),
        Column("CRPS", [f"{lead.crps:.2f}" for lead in leads]),
        Column("Same weekday", [f"{lead.crps_same_weekday:.2f}" for lead in leads]),
        Column("Usual change", [f"{lead.crps_usual_change:.2f}" for lead in leads]),
        Column(
            "Against the better",
            [MISSING if (r := lead.crps_ratio) is None else f"{r:.2f}" for lead in leads],
        ),
    )
    note = (
        "The forecast was made again for past days, from what was known before each. CRPS is "
        "an error in vehicles that judges the range too; lower is better. Beside it is the CRPS of two plain forecasts."
    )
    panels = [Panel(f"Backtest for {about}", note, [scores])]
    if bands:
        calibration = table(
            Column(
                "Chance of a shortfall", [f"{band.lower:.0%} to {band.upper:.0%}" for band in bands], "words"
            ),
            Column("Forecasts", [number(band.forecasts) for band in bands]),
            Column("Mean chance given", [f"{band.forecast_shortfall:.1%}" for band in bands]),
            Column("Shortfall came", [f"{band.observed_shortfall:.1%}" for band in bands]),
        )
        note = (
            "The last two columns should agree. Each day is forecast seven times, so small counts say little."
        )
        panels.append(Panel(f"Were the chances right for {about}?", note, [calibration]))
    return panels


def _kept(scores: Sequence[KeptScore], about: str) -> Panel:
    listed = table(
        Column("Days ahead", [number(score.lead_days) for score in scores]),
        Column("Forecasts", [number(score.forecasts) for score in scores]),
        Column("Mean error", [f"{score.absolute_error:.1f}" for score in scores]),
        Column("Range held", [f"{score.range_held:.0%}" for score in scores]),
    )
    note = (
        "What earlier runs published in the last year, against what came. If this is worse than the backtest, "
        "records may reach the logs late."
    )
    return Panel(f"Published forecasts for {about}", note, [listed])
