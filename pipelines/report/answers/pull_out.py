"""Will there be enough vehicles at the next pull-out?"""

from ....estimators.forecast import Forecast, PullOut
from ...text.numbers import number
from .. import forecast_words as words
from ..badges import Badge
from ..reading import Reading, quoted
from ..sections.forecast import forecast_chart
from .answer import Answer, Figure

_CLEARLY_WORSE = 0.02


def pull_out(fleet: Reading) -> Answer | None:
    run = fleet.run
    if run is None or run.forecast is None or (fleet.looks_like_delays and not run.tasks):
        return None
    forecast = run.forecast
    upcoming = {task: week[0] for task, week in forecast.tasks.items() if week}
    if not upcoming:
        return None
    # Of the tasks on the first day, the one at most risk speaks for all.
    task = min(upcoming, key=lambda name: (upcoming[name].time.date(), upcoming[name].probability or 0))
    first = upcoming[task]
    is_stale = any(finding.code == "forecast_stale" for finding in run.findings)
    made_from = f"data up to {words.as_of(forecast)}"
    if first.required is None:
        question, sentences = f"How many vehicles on {words.when(first.time)}?", []
        shown = Figure(words.expected(first), "available", words.likely_range(first))
    else:
        question = f"Enough vehicles on {words.when(first.time)}?"
        shown = Figure(words.chance(first.probability), "chance of enough")
        sentences = [_expected(first, task if len(forecast.tasks) > 1 else None)]
    worst = _worst_day(forecast, first)
    about = f" (out of date: {made_from})" if is_stale else ""
    return Answer(
        anchor="forecast",
        question=question,
        figure=shown,
        badge=Badge(f"Out of date: {made_from}", "care") if is_stale else None,
        sentences=[*sentences, words.record_sentence(forecast, task)],
        chart=forecast_chart(forecast, task),
        footer=" ".join([*worst, *([] if is_stale else [f"From {made_from}."])]),
        lines=[
            *(
                f"Pull-out{f' for {name}' if run.tasks else ''}, {words.pull_out_sentence(one)}{about}"
                for name, one in upcoming.items()
            ),
            *worst,
        ],
    )


def _worst_day(forecast: Forecast, first: PullOut) -> list[str]:
    """A later pull-out that is clearly at more risk than the first, so that a good morning cannot hide it."""
    week = [one for days in forecast.tasks.values() for one in days]
    worst = min(week, key=lambda one: one.probability or 0)
    if (first.probability or 0) - (worst.probability or 0) < _CLEARLY_WORSE:
        return []
    return [f"Lowest chance this week: {words.chance(worst.probability)} on {words.when(worst.time)}."]


def _expected(one: PullOut, task: str | None) -> str:
    needed = f"{quoted(task)} needs {number(one.required)}" if task else f"{number(one.required)} are needed"
    return f"Expect {words.expected(one)} available ({words.likely_range(one)}); {needed}."
