"""What `roadcall forecast` prints."""

import sys
from collections.abc import Sequence

from ...estimators.forecast import Forecast
from ...models.findings import Finding
from ..report import forecast_words as words
from ..report.lines import labelled
from . import display


def print_forecast(forecast: Forecast, findings: Sequence[Finding], *, as_json: bool) -> None:
    if as_json:
        display.lines(map(labelled, findings), sys.stderr)
        return display.print_json(forecast)
    made = (
        f"As of {words.as_of(forecast)}: {len(forecast.down):,} of {forecast.fleet_size:,} vehicles are down."
    )
    display.lines([made, *map(labelled, findings)])
    if forecast.reason:
        display.lines([f"There is no forecast. {forecast.reason}"])
    for task in forecast.tasks:
        _print_week(forecast, task)
    if forecast.down:
        header = ["vehicle", "state", "component", "since", "likely back", "9 in 10 by", ""]
        rows = (
            [
                one.vehicle,
                one.state,
                one.component or "",
                *map(words.when, (one.since, one.likely_back, one.back_by)),
                words.lateness(one),
            ]
            for one in forecast.down
        )
        display.table("Down", header, rows)


def _print_week(forecast: Forecast, task: str) -> None:
    week = forecast.tasks[task]
    if not week:
        return display.lines([f"\n{task}: the task has no day in the next seven."])
    title, header = task, ["time", "available", "95% range"]
    rows = [[words.when(one.time), words.expected(one), words.likely_range(one)] for one in week]
    if week[0].required is not None:
        title, header = f"{task}: {week[0].required:,} needed", [*header, "chance of enough"]
        rows = [[*row, words.chance(one.probability)] for row, one in zip(rows, week, strict=True)]
    display.table(title, header, rows)
    display.lines(filter(None, [words.record_sentence(forecast, task), words.method_sentence(week)]))
