"""The forecast in words, for the report, the terminal and Prefect's artifact."""

import datetime as dt
from collections.abc import Mapping

from ...estimators.forecast.results import DownVehicle, Forecast, Method, PullOut
from ..text.numbers import MISSING, plural

METHODS: Mapping[Method, str] = {
    "model": "the fleet model",
    "same_weekday": "the same weekday's past counts",
    "usual_change": "the last count plus the usual change",
}


def when(time: dt.datetime | None) -> str:
    """Such as "Wed 1 Jul 07:30"."""
    return MISSING if time is None else f"{time:%a} {time.day} {time:%b %H:%M}"


def as_of(forecast: Forecast) -> str:
    return f"{forecast.as_of.day} {forecast.as_of:%b %Y %H:%M}"


def chance(probability: float | None) -> str:
    """In whole per cent, since a year of days cannot tell finer ones apart."""
    if probability is None:
        return MISSING
    if 0 < probability < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < probability < 1 else f"{probability:.0%}"


def _count(vehicles: float | None) -> str:
    return MISSING if vehicles is None else f"{vehicles:,.0f}"


def expected(one: PullOut) -> str:
    return _count(one.available.estimate)


def likely_range(one: PullOut) -> str:
    lower, upper = _count(one.available.lower), _count(one.available.upper)
    return f"very likely {lower}" if lower == upper else f"{lower} to {upper}"


def time_down(one: DownVehicle) -> str:
    hours = one.hours_down
    if hours >= 48:
        return plural(round(hours / 24), "day")
    return plural(round(hours), "hour") if hours >= 1 else "under 1 hour"


def lateness(one: DownVehicle) -> str:
    return "Longer than any seen" if one.longest_seen else "Overdue" if one.overdue else ""


def pull_out_sentence(one: PullOut) -> str:
    """Such as "Wed 1 Jul 07:30: 66 available (63 to 68), 63 needed; chance of enough 97%"."""
    told = f"{when(one.time)}: {expected(one)} available ({likely_range(one)})"
    if one.required is None:
        return told
    return f"{told}, {one.required:,} needed; chance of enough {chance(one.probability)}"


def record_sentence(forecast: Forecast, task: str) -> str:
    """How the backtest went, for the forecasts made a day before."""
    record = forecast.backtest.tasks.get(task)
    day_before = next((lead for lead in record.leads if lead.lead_days == 1), None) if record else None
    if day_before is None:
        return "The history is too short to show how good this forecast is."
    return (
        f"Over {plural(day_before.forecasts, 'past day')}, the next-day forecast was off by "
        f"{day_before.absolute_error:,.1f} vehicles on average."
    )


def method_sentence(week: tuple[PullOut, ...]) -> str:
    """Where a plain forecast stands in for the model; empty if nowhere."""
    told = []
    for method, name in METHODS.items():
        if method != "model" and (days := [f"{one.time:%a}" for one in week if one.method == method]):
            told.append(
                f"For {', '.join(days)} a plain forecast is used, as it did better on this fleet: {name}."
            )
    return " ".join(told)
